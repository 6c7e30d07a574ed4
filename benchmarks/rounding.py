"""How often the command says "No model fits" of rounded times, into results/rounding.csv."""

import warnings
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import survgof as sg
from benchmarks.chapters import RESULTS, record_commit
from survgof.samples.sample import read_sample
from survgof.tools.rounded import allowing_for_rounding

SIZES, SAMPLES = (300, 5000), {"weibull": 500, "lognormal": 100}
VISITS = np.array([1, 2, 4, 7, 10, 15, 25, 50.0])


def to_figures(digits, t):
    """Times rounded to some significant figures."""
    return np.array([f"{x:.{digits}g}" for x in t], dtype=float)


def heaped(t):
    """Whole numbers, every second one of them given to the nearest ten."""
    return np.where(np.arange(len(t)) % 2, np.rint(5 * t), 10 * np.rint(t / 2))


def next_visit(t):
    """The first of some uneven inspections that is not before each time."""
    return VISITS[np.searchsorted(VISITS, t)]


RECORDS = {
    "rounded up": np.ceil,
    "to the nearest": np.rint,
    "rounded down": np.floor,
    "weeks as years, two decimals": lambda t: np.round(np.ceil(t) / 52, 2),
    "weeks as months, one decimal": lambda t: np.round(np.ceil(t) * 7 / 30.4375, 1),
    "two significant figures": partial(to_figures, 2),
    "one significant figure": partial(to_figures, 1),
    "half to the nearest ten": heaped,
    "half rounded up, half exact": lambda t: np.where(
        np.arange(len(t)) % 2, np.ceil(t), t.round(2)
    ),
    "uneven inspections": next_visit,
}
# In these the censoring times are exact. Each takes the time observed, and the end of follow-up.
FAILURES_ONLY = {
    "failures rounded up": lambda t, end: np.ceil(t),
    "failures at uneven inspections": lambda t, end: next_visit(t),
    "failures at those, or on removal": lambda t, end: np.minimum(next_visit(t), end),
}


def recorded(record, life, end):
    """The times as they are recorded, and the events."""
    time, event = np.minimum(life, end), life <= end
    if record in RECORDS:
        return RECORDS[record](time), event
    return np.where(event, FAILURES_ONLY[record](time, end), time).round(2), event


def rejects(record: str, truth: str, n: int, seed: list[int]) -> bool:
    """Whether the Weibull is rejected. Follow-up ends at one age, or at each unit's own."""
    rng = np.random.default_rng(seed)
    life = 10 * rng.weibull(1.5, n) if truth == "weibull" else rng.lognormal(1.9, 0.8, n)
    end = rng.uniform(0, 50, n) if seed[-1] % 2 else rng.uniform(15, 20)
    time, event = recorded(record, life, end)
    with warnings.catch_warnings(action="ignore"):
        compare = partial(sg.compare, time, event, "weibull", rng=0)
        comparison, _ = allowing_for_rounding(compare, read_sample(time, event))
    return comparison.results["weibull"].pvalue <= 0.05


if __name__ == "__main__":
    designs = product([*RECORDS, *FAILURES_ONLY], SAMPLES, SIZES)
    rows = []
    for j, (record, truth, n) in enumerate(designs):
        calls = (delayed(rejects)(record, truth, n, [j, k]) for k in range(SAMPLES[truth]))
        rows.append((record, truth, n, SAMPLES[truth], np.mean(Parallel(-1)(calls))))
    table = pd.DataFrame(rows, columns=["record", "truth", "n", "samples", "rejected"])
    table.to_csv(RESULTS / "rounding.csv", index=False, float_format="%.3g")
    record_commit("rounding.csv")
