"""Level and power of Pearson's test and of the Nikulin–Rao–Robson test."""

from functools import partial
from types import SimpleNamespace

import numpy as np

import survgof as sg
from benchmarks.calibration import Study
from survgof.core.cells import thin_cell_cautions
from survgof.pearson.data import read_complete_sample
from survgof.pearson.fit import choose_procedure
from survgof.pearson.pvalue import evaluate_stack

SOURCES = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "weibull": lambda rng, shape: rng.weibull(1.5, shape),
    "gamma": lambda rng, shape: rng.gamma(2, size=shape),
    "logistic": lambda rng, shape: rng.logistic(size=shape),
    "poisson": lambda rng, shape: rng.poisson(3, shape),
    "negative-binomial": lambda rng, shape: rng.negative_binomial(2, 1 / 3, shape),
    "lognormal": lambda rng, shape: rng.lognormal(0, 0.7, shape),
    "geometric": lambda rng, shape: rng.geometric(0.3, shape) - 1,
    "binomial": lambda rng, shape: rng.binomial(5, 0.3, shape),
    "poisson, mean 0.5": lambda rng, shape: rng.poisson(0.5, shape),
    "negative-binomial, mean 1": lambda rng, shape: rng.negative_binomial(3, 0.75, shape),
    "Student's t on 4 df": lambda rng, shape: rng.standard_t(4, shape),
    "variance 1.5 times the mean": lambda rng, shape: rng.negative_binomial(6, 2 / 3, shape),
}
PROCEDURES = [
    ("nrr_test", {}),
    ("nrr_test", {"estimator": "moments"}),
    ("pearson_test", {}),
    ("pearson_test", {"estimator": "min-chi2"}),
    ("pearson_test", {"estimator": "mle"}),
]


class Stacked:
    """An experiment that tests its samples 250 at a time, by the path that the bootstrap takes.

    The test suite holds that path to the public functions, which are ten times slower.
    """

    def __init__(self, test, dist, source, n, estimator=None):
        self.corrected, self.dist, self.source, self.n = test == "nrr_test", dist, source, n
        self.estimator = estimator or ("mle" if self.corrected else "grouped-mle")
        self.waiting = []

    @np.errstate(all="ignore")
    def __call__(self, rng):
        """The next sample's p-value and cautions."""
        if not self.waiting:
            values = SOURCES[self.source](rng, (250, self.n)).astype(float)
            params = {"n": 5} if self.dist == "binomial" else None
            sample = read_complete_sample(values[0], self.dist, None, params, None, None)
            procedure = choose_procedure(sample.null, self.corrected, self.estimator)
            found = evaluate_stack(sample.null, sample, procedure, values)
            self.waiting = list(zip(found.pvalue, found.expected, strict=True))
        pvalue, expected = self.waiting.pop()
        if np.isnan(pvalue):
            raise sg.FitError("The sample has no estimate, or too few cells.")
        return SimpleNamespace(pvalue=pvalue, cautions=thin_cell_cautions(expected[expected > 0]))


def one_by_one(test, dist, source, n, options, rng):
    """Simulate one sample and give it to the public function."""
    return getattr(sg, test)(SOURCES[source](rng, n), dist, rng=rng, **options)


def study(test, options, model, n, truth="", n_samples=4000):
    """One row of the results."""
    design = test, model.partition(",")[0], truth or model, n
    run = (
        partial(one_by_one, *design, options)
        if "method" in options
        else Stacked(*design, **options)
    )
    written = ", ".join(f"{name}={value!r}" for name, value in options.items())
    return Study(test, model, n, 0, run, written, truth, n_samples)


def studies():
    """Six families with every estimator; then other designs, the bootstrap, and power."""
    models = list(SOURCES)
    for procedure in PROCEDURES:
        for model in models[:6]:
            yield study(*procedure, model, 50, n_samples=10_000)
            yield study(*procedure, model, 500)
    for procedure in (PROCEDURES[0], PROCEDURES[2]):
        for model in ("weibull", "poisson", *models[6:11]):
            for n in (30, 1000) if model in models[:6] else (30, 100, 1000):
                yield study(*procedure, model, n, n_samples=2000 if n == 1000 else 4000)
    resampled = {"method": "bootstrap", "n_resamples": 99}
    yield study("nrr_test", resampled, "weibull", 15, n_samples=1000)
    yield study("pearson_test", resampled, "poisson", 20, n_samples=1000)
    for model, truth in (("normal", models[11]), ("weibull", "lognormal"), ("poisson", models[12])):
        for procedure in PROCEDURES:
            yield study(*procedure, model, 100, truth, 1000)
