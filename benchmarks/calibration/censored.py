"""Level of the censored Y² test for one sample, in every built-in family."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import survgof as sg
from benchmarks.calibration import Study
from benchmarks.calibration._lifetimes import LAWS, censored_sample


def experiment(law: str, n: int, percent: int, rng: np.random.Generator, **options: Any) -> Any:
    """Test one sample against the family that it came from."""
    fit = sg.fit(*censored_sample(law, n, percent, rng), law)
    return sg.censored_test(fit, rng=rng, **options)


def studies() -> Iterator[Study]:
    """Every family over n and censoring; the paper's variance; the bootstrap in small samples."""
    for law, n, percent in product(LAWS, (30, 50, 200, 1000), (0, 30, 60)):
        yield Study("censored_test", law, n, percent, partial(experiment, law, n, percent))
    for law, n in product(("weibull", "lognormal"), (50, 200, 1000)):
        run = partial(experiment, law, n, 30, variance="observed")
        yield Study("censored_test", law, n, 30, run, options='variance="observed"')
    small = [(law, 15, 30) for law in ("weibull", "lognormal")]
    small += [(law, 30, 60) for law in ("weibull", "lognormal", "normal", "logistic")]
    for law, n, percent in small:
        run = partial(experiment, law, n, percent, method="bootstrap", n_resamples=99)
        yield Study("censored_test", law, n, percent, run, options='method="bootstrap"')
