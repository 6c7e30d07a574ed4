"""Power of the Y², divergence and EDF tests against the same alternatives."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

import survgof as sg
from benchmarks.calibration import Study
from benchmarks.calibration._lifetimes import censor, horizon

N, CENSORED = 100, 30


# The family under test and what generates the data.
ALTERNATIVES: dict[tuple[str, str], Callable[[np.random.Generator, int], Any]] = {
    ("exponential", "Weibull, shape 1.3"): lambda r, n: r.weibull(1.3, n),
    ("weibull", "lognormal"): lambda r, n: r.lognormal(0, 0.7, n),
    ("lognormal", "Weibull"): lambda r, n: r.weibull(1.5, n),
    ("loglogistic", "Weibull"): lambda r, n: r.weibull(1.5, n),
    ("weibull", "bathtub hazard"): lambda r, n: np.minimum(r.weibull(4, n), r.exponential(5, n)),
    ("weibull", "20% weak units"): lambda r, n: (
        r.weibull(2.5, n) * np.where(r.random(n) < 0.2, 0.2, 1)
    ),
    ("weibull", "20% fail in a burst"): lambda r, n: np.where(
        r.random(n) < 0.2, r.normal(0.8, 0.04, n), r.weibull(1.5, n)
    ),
}
TESTS: dict[tuple[str, str], Callable[[sg.Fit, np.random.Generator], Any]] = {
    ("censored_test", ""): lambda fit, rng: sg.censored_test(fit),
    ("divergence_test", ""): lambda fit, rng: sg.divergence_test(fit),
    **{
        ("edf_test", f'statistic="{name}"'): (
            lambda fit, rng, name=name: sg.edf_test(fit, name, n_resamples=99, rng=rng)
        )
        for name in ("ad", "cvm", "ks")
    },
}


@cache
def limit(case: tuple[str, str]) -> float:
    """The end of the censoring range that gives the intended share."""
    return horizon(ALTERNATIVES[case](np.random.default_rng(0), 50_000), CENSORED)


def experiment(case: tuple[str, str], test: tuple[str, str], rng: np.random.Generator) -> Any:
    """Fit the wrong family to one sample, and test it."""
    sample = censor(ALTERNATIVES[case](rng, N), limit(case), rng)
    return TESTS[test](sg.fit(*sample, case[0]), rng)


def studies() -> Iterator[Study]:
    """Every test against every alternative."""
    for case, test in product(ALTERNATIVES, TESTS):
        run = partial(experiment, case, test)
        yield Study(test[0], case[0], N, CENSORED, run, test[1], case[1], n_samples=1000)
