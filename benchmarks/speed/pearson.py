"""The Y² test for complete samples, beside SciPy's fit and its bootstrap test."""

from functools import partial

import numpy as np
from scipy import stats

import survgof as sg
from benchmarks.speed import Measurement, seconds


def measure():
    """A million Weibull lifetimes, and 999 resamples of 200."""
    x = np.random.default_rng(0).weibull(1.5, 1_000_000)
    ours, theirs = partial(sg.nrr_test, x, "weibull"), partial(stats.weibull_min.fit, x, floc=0)
    name = "nrr_test, Weibull, a million values"
    yield Measurement(name, seconds(ours, 3), "SciPy's weibull_min.fit alone", seconds(theirs, 1))

    ours = partial(sg.nrr_test, x[:200], "weibull", method="bootstrap", rng=0)
    options = {"known_params": {"loc": 0}, "n_mc_samples": 999}
    theirs = partial(stats.goodness_of_fit, stats.weibull_min, x[:200], **options)
    name = "nrr_test, Weibull, 200 values, 999 resamples"
    yield Measurement(name, seconds(ours, 3), "SciPy's goodness_of_fit", seconds(theirs, 1))
