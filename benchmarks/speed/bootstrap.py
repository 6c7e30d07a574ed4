"""The bootstrap of Y² for a weighted fleet and for each family, beside the Weibull's on `lung`."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import survgof as sg
from benchmarks.speed import Measurement, seconds
from survgof.families.lookup import FAMILIES

FLEET = Path(__file__).parents[2] / "tests" / "data" / "cases" / "fleet_bootstrap.csv"


def bootstrap(fit: sg.Fit, repeats: int) -> float:
    """The time that 999 resamples take."""
    with warnings.catch_warnings(action="ignore", category=sg.ApproximationWarning):
        return seconds(lambda: sg.censored_test(fit, method="bootstrap", rng=1), repeats)


def measure() -> Iterator[Measurement]:
    """Half a million units in 15 rows, then the slowest of the plain families."""
    lung, yardstick = sg.datasets.load("lung"), "the Weibull on lung"
    times = {name: bootstrap(sg.fit("time", "event", name, data=lung), 3) for name in FAMILIES}
    fleet = bootstrap(sg.fit("time", "event", weights="n", data=pd.read_csv(FLEET)), 3)
    yield Measurement("bootstrap Y², a fleet of 500,014", fleet, yardstick, times["weibull"], 5)
    slowest = max(times, key=times.__getitem__)
    work = f"bootstrap Y², lung, the slowest family ({slowest})"
    yield Measurement(work, times[slowest], yardstick, times["weibull"], 20)
