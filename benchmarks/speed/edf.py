"""The EDF test's bootstrap beside SurPyval's."""

from functools import partial

import surpyval

import survgof as sg
from benchmarks.speed import Measurement, seconds


def measure():
    """999 resamples of the lung data. SurPyval's time for all its other checks is subtracted."""
    lung = sg.datasets.load("lung")
    fit = sg.fit("time", "event", data=lung)
    peer = surpyval.Weibull.fit(lung.time.to_numpy(), 1 - lung.event.to_numpy())
    other_checks = seconds(partial(peer.diagnose, n_boot=2, random_state=0), 2)
    theirs = seconds(partial(peer.diagnose, n_boot=999, random_state=0), 1) - other_checks
    ours = seconds(partial(sg.edf_test, fit, rng=0))
    work = "edf_test, Weibull, lung, 999 resamples"
    yield Measurement(work, ours, "the resampling in SurPyval's diagnose", theirs, 0.01)
