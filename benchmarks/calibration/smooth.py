"""Level and power of `smooth_test` and `diagnose`."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

import survgof as sg
from benchmarks.calibration import Study
from benchmarks.calibration._lifetimes import censor, censored_sample, horizon
from benchmarks.calibration.power import ALTERNATIVES, CENSORED, N
from benchmarks.calibration.power import limit as power_limit
from benchmarks.calibration.regression import baseline_time

# A bootstrap test has almost the same level with 99 resamples as with 999, and a little less power.
RESAMPLES = 99


def regression(
    dist: str, model: str, width: int, n: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Lifetimes and `width` covariates, which are in turn lognormal, binary and normal."""
    x = rng.normal(size=(n, width))
    x[:, ::3], x[:, 1::3] = np.exp(x[:, ::3]), x[:, 1::3] > 0
    eta, e = -0.5 * x.sum(axis=1) / np.sqrt(width), rng.standard_exponential(n)
    if model == "aft":
        return baseline_time(dist, e) * np.exp(eta), x
    return baseline_time(dist, e * np.exp(eta)), x


@cache
def limit(dist: str, model: str, width: int, percent: int) -> float:
    """The end of the censoring range that gives the intended share."""
    return horizon(regression(dist, model, width, 50_000, np.random.default_rng(0))[0], percent)


def true_model(test: str, dist: str, model: str, width: int, n: int, percent: int, rng: Any) -> Any:
    """Fit and test a true model."""
    if not width:
        fit = sg.fit(*censored_sample(dist, n, percent, rng), dist)
    else:
        times, x = regression(dist, model, width, n, rng)
        sample = censor(times, limit(dist, model, width, percent), rng)
        fit = sg.fit(*sample, dist, covariates=x, model=model)
    return getattr(sg, test)(fit, n_resamples=RESAMPLES)


def wrong_family(case: tuple[str, str], rng: np.random.Generator) -> Any:
    """Fit the wrong family to one sample, and test it."""
    sample = censor(ALTERNATIVES[case](rng, N), power_limit(case), rng)
    return sg.smooth_test(sg.fit(*sample, case[0]), n_resamples=RESAMPLES)


# The test, family, structure, covariates, units, percentage censored and samples. The largest
# samples lie just beyond the point at which method="auto" stops simulating.
LEVELS = [
    ("smooth_test", "weibull", "aft", 0, 30, 30, 1000),
    ("smooth_test", "lognormal", "aft", 0, 30, 30, 1000),
    ("smooth_test", "weibull", "aft", 0, 100, 70, 1000),
    ("smooth_test", "weibull", "aft", 0, 470, 30, 2000),
    ("smooth_test", "lognormal", "aft", 0, 470, 30, 2000),
    ("smooth_test", "weibull", "aft", 10, 30, 30, 600),
    ("smooth_test", "weibull", "ph", 1, 30, 30, 600),
    ("diagnose", "weibull", "aft", 1, 30, 30, 1000),
    ("diagnose", "lognormal", "aft", 3, 30, 30, 600),
    ("diagnose", "weibull", "aft", 10, 30, 30, 1000),
    ("diagnose", "weibull", "ph", 1, 30, 30, 600),
    ("diagnose", "weibull", "ph", 10, 30, 30, 1000),
    ("diagnose", "weibull", "aft", 3, 100, 70, 600),
    ("diagnose", "weibull", "aft", 1, 620, 30, 1000),
    ("diagnose", "weibull", "ph", 3, 620, 30, 1000),
    ("diagnose", "weibull", "aft", 10, 1050, 30, 1000),
]


def studies() -> Iterator[Study]:
    """True models from 30 units up, then the alternatives of the study of power."""
    for test, dist, model, width, n, percent, count in LEVELS:
        name = f"{dist} {model}, {width} covariate{'s' * (width > 1)}" if width else dist
        run = partial(true_model, test, dist, model, width, n, percent)
        yield Study(test, name, n, percent, run, n_samples=count)
    for case in ALTERNATIVES:
        run = partial(wrong_family, case)
        yield Study("smooth_test", case[0], N, CENSORED, run, truth=case[1], n_samples=1000)
