"""A fit and test of interval-censored data beside lifelines' fit alone."""

import numpy as np
from lifelines import WeibullFitter

import survgof as sg
from benchmarks.calibration.intervals import bounds, own_visits
from benchmarks.speed import Measurement, seconds


def measure():
    """A million units, each with visits of its own."""
    rng, n = np.random.default_rng(0), 1_000_000
    lower, upper = bounds(rng.weibull(1.5, n), own_visits(rng, n))
    ours = seconds(lambda: sg.censored_test(sg.fit(lower, upper=upper)), 3)
    theirs = seconds(lambda: WeibullFitter().fit_interval_censoring(lower, upper), 2)
    work = "Weibull fit and G², a million interval-censored rows"
    yield Measurement(work, ours, "lifelines' fit alone", theirs, 0.5)
