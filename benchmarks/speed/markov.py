"""Fitting and testing a million stays, beside one sort of a million numbers."""

from functools import partial

import numpy as np

import survgof as sg
from benchmarks.speed import Measurement, megabytes, seconds

RATES = {("well", "ill"): 0.3, ("ill", "well"): 0.6, ("well", "dead"): 0.05, ("ill", "dead"): 0.2}


def simulate(count):
    """Exactly `count` stays, with states named by strings, in order of unit and time."""
    return sg.simulate_markov(RATES, count // 3, censor=12, rng=0).iloc[:count].copy()


def fit_and_test(stays, **options):
    """All the work from the table to the p-value, input checks included."""
    fit = sg.fit_markov("source", "target", "start", "stop", data=stays, id="id")
    return sg.markov_test(fit, **options)


def measure():
    """Time against `numpy.argsort`, and the growth of time and memory with the number of stays."""
    large, small = simulate(1_000_000), simulate(100_000)
    assert len(large) == 10 * len(small) == 1_000_000
    sort = partial(np.argsort, np.random.default_rng(0).random(1_000_000))
    for case, work in {
        "": partial(fit_and_test, large),
        ", rows shuffled": partial(fit_and_test, large.sample(frac=1, random_state=0)),
        ", sojourn clock by previous state": partial(
            fit_and_test, large, clock="sojourn", by="previous"
        ),
    }.items():
        name = f"Markov fit and Y², a million stays{case}"
        yield Measurement(name, seconds(work), "argsort of a million floats", seconds(sort), 10)

    name, tenth = "Markov fit and Y², a million stays", "a tenth of the stays"
    on_large, on_small = partial(fit_and_test, large), partial(fit_and_test, small)
    yield Measurement(name, seconds(on_large), tenth, seconds(on_small), 13)
    name, peak = f"{name}, peak memory", megabytes(on_large)
    yield Measurement(name, peak, tenth, megabytes(on_small), 13, "MB")
    yield Measurement(name, peak, "the input's arrays", large.memory_usage().sum() / 1e6, 10, "MB")
