"""Every short cut that is taken for speed must give the answer of the general path."""

import numpy as np
import pytest

import survgof as sg
from survgof.models import estimation, information, likelihood
from survgof.models.result import estimate_of
from survgof.models.simulation import simulator

LUNG = sg.datasets.load("lung")


@pytest.mark.parametrize(
    ("dist", "options"),
    [
        ("weibull", {"entry": LUNG.time // 4 * (LUNG.age > 60), "weights": 1 + LUNG.index % 2}),
        ("weibull", {"params": {"shape": 2}}),
        ("weibull", {"params": {"age": 0.03}}),
        ("weibull", {"params": {"scale": 900}}),
        ("weibull", {"covariates": None}),
        ("exponential", {}),
    ],
)
def test_proportional_hazards_through_the_twin(dist, options, monkeypatch):
    def run():
        arguments = {"data": LUNG, "covariates": "age + sex", "model": "ph"} | options
        fit = sg.fit("time", "event", dist, **arguments)
        source = simulator(estimate_of(fit))
        refitted = estimation.refit(source.fitted, source.draw(np.random.default_rng(0), 3))[0]
        stacked = information.expected_moments(refitted, slice(None), np.tile([0, np.inf], (3, 1)))
        statistics = [fit.loglik, sg.censored_test(fit, bins=5).statistic]
        free = np.outer(refitted.free, refitted.free)
        return fit.params, fit.stderr, statistics, refitted.theta, stacked[3][:, free]

    tuned = run()
    for module in (estimation, information, likelihood):
        monkeypatch.setattr(module, "twin_of", lambda model: None)
    for ours, general in zip(tuned, run(), strict=True):
        np.testing.assert_allclose(ours, general, rtol=1e-6)


def test_the_twin_has_the_right_hessian_away_from_the_maximum(monkeypatch):
    fitted = estimate_of(sg.fit("time", "event", data=LUNG, covariates="age + sex", model="ph"))

    def run():
        evaluate = likelihood.objective(fitted.model, fitted.sample, fitted.scale / 10, fitted.free)
        return evaluate(1.1 * fitted.theta[None], np.arange(1))

    tuned = run()
    monkeypatch.setattr(likelihood, "twin_of", lambda model: None)
    for ours, general in zip(tuned, run(), strict=True):
        np.testing.assert_allclose(ours, general, rtol=1e-7)
