"""A fit and test of interval-censored data beside lifelines' fit alone."""

import numpy as np
import pandas as pd
from lifelines import WeibullFitter

import survgof as sg
from benchmarks.calibration.intervals import bounds, own_visits
from benchmarks.speed import Measurement, growth, seconds


def fit_and_test(frame):
    """All the work from the table to the p-value."""
    return sg.censored_test(sg.fit("lower", upper="upper", data=frame))


def measure():
    """A million units, each with visits of its own."""
    rng, n = np.random.default_rng(0), 1_000_000
    lower, upper = bounds(rng.weibull(1.5, n), own_visits(rng, n))
    frame = pd.DataFrame({"lower": lower, "upper": upper})
    ours = seconds(lambda: fit_and_test(frame), 3)
    theirs = seconds(lambda: WeibullFitter().fit_interval_censoring(lower, upper), 2)
    work = "Weibull fit and G², a million interval-censored rows"
    yield Measurement(work, ours, "lifelines' fit alone", theirs, 0.5)
    yield from growth(work, ours, fit_and_test, frame)
