"""Level and power of the Markov Y² test."""

from functools import cache, partial

import numpy as np
from scipy import linalg, optimize

import survgof as sg
from benchmarks.calibration import Study

DUPLEX, STANDBY = sg.duplex_model(), sg.standby_model(4)
RECOVERY = {
    ("well", "ill"): 0.3,
    ("ill", "well"): 0.6,
    ("well", "dead"): 0.05,
    ("ill", "dead"): 0.2,
}
MODELS = {
    "free intensities": (None, RECOVERY),
    "duplex": (DUPLEX, DUPLEX.intensities(p1=0.6, p2=0.7, rate=1.0)),
    "warm stand-by": (STANDBY, STANDBY.intensities(main=1.0, spare=0.3)),
}
# Patients who have recovered fall ill half as fast again, and are recorded as well.
RELAPSE = {
    ("ill", "well"): 0,
    ("ill", "cured"): 0.6,
    ("cured", "ill"): 0.45,
    ("cured", "dead"): 0.05,
}
TRUTHS = {
    "": ({}, {}),
    "rates drift by 5% a year": ({}, {"drift": 0.05}),
    "Weibull stays of shape 1.2": ({}, {"shape": 1.2}),
    "relapse after recovery": (RELAPSE, {}),
}


@cache
def longest_watch(model, censored):
    """The end of the uniform censoring law that leaves this percentage of units unabsorbed."""
    rates = MODELS[model][1]
    states = list(dict.fromkeys(source for source, _ in rates))
    q = np.array([[rates.get((a, b), 0.0) for b in states] for a in states])
    q -= np.diag([sum(rate for (a, _), rate in rates.items() if a == state) for state in states])

    def excess(end):
        mean_survival = linalg.solve(q * end, linalg.expm(q * end) - np.eye(len(q)))[0].sum()
        return mean_survival - censored / 100

    return optimize.brentq(excess, 1e-3, 1e3)


def experiment(model, n, censored, truth, late, options, rng):
    """Simulate, fit and test one sample."""
    (hypothesis, rates), (changes, departure) = MODELS[model], TRUTHS[truth]
    censor = rng.uniform(0, longest_watch(model, censored), n) if censored else np.inf
    if late:
        entry = rng.uniform(0, 10, n)
        censor = entry + censor
        departure = {**departure, "entry": entry, "initial": rng.choice(["well", "ill"], n)}
    stays = sg.simulate_markov(rates | changes, n, censor=censor, rng=rng, **departure)
    source, target = stays.source, stays.target
    if changes:
        source, target = (
            np.where(states == "cured", "well", states) for states in (source, target)
        )
    fit = sg.fit_markov(source, target, stays.start, stays.stop, id=stays.id, model=hypothesis)
    return sg.markov_test(fit, rng=rng, **options)


def study(model, n, censored, truth="", late=False, n_samples=2000, **options):
    """One row of the results."""
    run = partial(experiment, model, n, censored, truth, late, options)
    written = ", ".join(f"{name}={value!r}" for name, value in options.items())
    name = f"{model}, late entry" if late else model
    return Study("markov_test", name, n, censored, run, written, truth, n_samples)


def studies():
    """The three models on both clocks; then other designs, the bootstrap, and power."""
    free = "free intensities"
    for model in MODELS:
        for n in (30, 100, 1000):
            yield study(model, n, 30)
            yield study(model, n, 30, clock="sojourn")
    for censored in (0, 60):
        yield study(free, 100, censored)
        yield study("duplex", 100, censored)
    for n in (100, 1000):
        yield study(free, n, 30, by="previous")
        yield study("duplex", n, 30, variance="observed")
    yield study(free, 100, 30, late=True)
    yield study(free, 100, 30, late=True, clock="sojourn")
    resampled = {"method": "bootstrap", "n_resamples": 99}
    yield study("duplex", 30, 60, bins=4, **resampled)
    yield study(free, 30, 30, late=True, clock="sojourn", bins=6, **resampled)
    for truth in list(TRUTHS)[1:]:
        for options in ({}, {"clock": "sojourn"}, {"by": "previous", "bins": 1}):
            yield study(free, 100, 30, truth, n_samples=400, **options)
