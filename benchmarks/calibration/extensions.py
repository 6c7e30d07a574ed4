"""Level and power of the likelihood-ratio test, and the level of Y² with shape covariates."""

from functools import partial

import numpy as np

import survgof as sg
from benchmarks.calibration import Study

UNITS = 200


def censored(life, rng):
    """Times and events under a uniform watch, which censors about 30% of the units."""
    limit = rng.uniform(0, 3.2, len(life))
    return np.minimum(life, limit), life <= limit


def exponential_within(dist, shape, rng):
    """Test the exponential distribution against `dist`, on Weibull lifetimes of this shape."""
    sample = censored(rng.weibull(shape, UNITS), rng)
    return sg.nested_test(sg.fit(*sample, "exponential"), sg.fit(*sample, dist))


def shape_regression(rng):
    """Y² for a true Weibull regression whose shape depends on a group and on a measurement."""
    x = np.column_stack([rng.normal(size=UNITS), np.arange(UNITS) % 2])
    life = rng.weibull(np.exp(x @ [0.2, 0.6])) * np.exp(x @ [0.3, 0.1])
    return sg.censored_test(sg.fit(*censored(life, rng), covariates=x, shape_covariates=x))


def studies():
    """The hyperbolic hazard has the exponential on the bound of its slope."""
    yield Study("censored_test", "weibull, shape covariates", UNITS, 30, shape_regression)
    for dist in ("weibull", "hyperbolic"):
        row = ("nested_test", f"exponential in {dist}", UNITS, 30)
        yield Study(*row, partial(exponential_within, dist, 1))
        run = partial(exponential_within, dist, 0.8)
        yield Study(*row, run, truth="weibull, shape 0.8", n_samples=200)
