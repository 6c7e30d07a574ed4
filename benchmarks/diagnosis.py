"""`diagnose` on three faults and a true model, beside SurPyval's, into results/diagnosis.csv."""

import time
import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import survgof as sg
from benchmarks.calibration._lifetimes import censor, horizon
from benchmarks.chapters import RESULTS, record_commit

N, SAMPLES, PEER_SAMPLES, TIMED = 300, 300, 25, 2
MORE_SAMPLES = {"a square term left out": 2000}  # too near 80% for 300 samples to tell
TRUE = "the model"
FAULTS = {
    "a square term left out": "form",
    "the shape differs by arm": "time",
    "lognormal errors": "baseline",
}


def lifetimes(truth: str, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Lifetimes, and a normal and a binary covariate."""
    x, arm = rng.normal(size=n), np.arange(n) % 2
    noise = rng.weibull(np.where(arm, 2, 1.2) if truth == "the shape differs by arm" else 1.5, n)
    if truth == "lognormal errors":
        noise = rng.lognormal(-0.35, 0.7, n)
    eta = 0.3 * x + 0.5 * arm + 0.15 * x**2 * (truth == "a square term left out")
    return noise * np.exp(eta), np.column_stack([x, arm])


@cache
def limit(truth: str) -> float:
    """The end of the range of censoring times that censors 30%."""
    return horizon(lifetimes(truth, 100_000, np.random.default_rng(0))[0], 30)


def draw(truth: str, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Times, events and covariates."""
    times, x = lifetimes(truth, N, rng)
    return *censor(times, limit(truth), rng), x


def ours(times: Any, event: Any, x: Any, n_resamples: int = 399) -> tuple[bool, str]:
    """Whether a Weibull AFT model is rejected, and its strongest check."""
    found = sg.diagnose(sg.fit(times, event, covariates=x), n_resamples=n_resamples)
    return found.pvalue <= 0.05, found._columns["check"][0]  # the table would also work out advice


def theirs(times: Any, event: Any, x: Any) -> tuple[bool, bool]:
    """Whether any of SurPyval's checks fails, and whether any fails or warns."""
    import surpyval

    with warnings.catch_warnings(action="ignore"):
        verdicts = set(surpyval.WeibullAFT.fit(x=times, Z=x, c=1 - event).diagnose().table.verdict)
    return "fail" in verdicts, bool(verdicts & {"fail", "warn"})


def study(truth: str, rng: np.random.Generator) -> dict[str, Any]:
    """One row of the results. SurPyval is slower, and sees only the first of the samples."""
    samples = [draw(truth, rng) for _ in range(MORE_SAMPLES.get(truth, SAMPLES))]
    rejected, first = map(np.array, zip(*(ours(*sample) for sample in samples), strict=True))
    by_y2 = [sg.censored_test(sg.fit(t, e, covariates=x)).pvalue <= 0.05 for t, e, x in samples]
    fails, flags = np.mean([theirs(*sample) for sample in samples[:PEER_SAMPLES]], axis=0)
    clock = [time.process_time()]
    for run in (lambda *sample: ours(*sample, n_resamples=999), theirs):
        for sample in samples[:TIMED]:
            run(*sample)
        clock.append(time.process_time())
    seconds, peer_seconds = np.diff(clock) / TIMED
    return {
        "truth": truth,
        "censored": 1 - np.mean([sample[1] for sample in samples]),
        "samples": len(samples),
        "censored_test": np.mean(by_y2),
        "diagnose": rejected.mean(),
        "right_first": np.mean(first[rejected] == FAULTS[truth]) if truth in FAULTS else np.nan,
        "shared_samples": PEER_SAMPLES,
        "diagnose_shared": rejected[:PEER_SAMPLES].mean(),
        "surpyval_fails": fails,
        "surpyval_fails_or_warns": flags,
        "seconds": seconds,
        "surpyval_seconds": peer_seconds,
    }


if __name__ == "__main__":
    rows = [study(truth, np.random.default_rng(j)) for j, truth in enumerate([TRUE, *FAULTS])]
    pd.DataFrame(rows).to_csv(RESULTS / "diagnosis.csv", index=False, float_format="%.3g")
    record_commit("diagnosis.csv")
