import numpy as np
import pytest
from helpers import ignore_cautions
from scipy import stats

import survgof as sg
from survgof.families.lookup import FAMILIES

LUNG = sg.datasets.load("lung")


def prentice(mu, sigma, q):
    k = q**-2
    return stats.gengamma(k, q / sigma, scale=np.exp(mu - sigma * np.log(k) / q))


IN_SCIPY = [
    ("exponential", {"scale": 3}, stats.expon(scale=3)),
    ("weibull", {"scale": 3, "shape": 0.7}, stats.weibull_min(0.7, scale=3)),
    ("lognormal", {"mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=np.e)),
    ("loglogistic", {"scale": 3, "shape": 2}, stats.fisk(2, scale=3)),
    ("gompertz", {"rate": 0.1, "slope": 0.5}, stats.gompertz(0.2, scale=2)),
    ("hyperbolic", {"rate": 2, "slope": 0.5}, stats.lomax(4, scale=2)),
    ("gamma", {"scale": 3, "shape": 0.4}, stats.gamma(0.4, scale=3)),
    ("gamma", {"scale": 3, "shape": 30_000}, stats.gamma(30_000, scale=3)),
    ("inverse-gaussian", {"scale": 3, "shape": 2}, stats.invgauss(0.5, scale=6)),
    ("inverse-gaussian", {"scale": 3, "shape": 500}, stats.invgauss(1 / 500, scale=1500)),
    ("birnbaum-saunders", {"scale": 3, "shape": 0.8}, stats.fatiguelife(0.8, scale=3)),
    ("generalized-gamma", {"mu": 1, "sigma": 0.5, "q": 1.7}, prentice(1, 0.5, 1.7)),
    ("generalized-gamma", {"mu": 1, "sigma": 0.5, "q": -0.6}, prentice(1, 0.5, -0.6)),
    ("generalized-gamma", {"mu": 1, "sigma": 0.5, "q": 0}, stats.lognorm(0.5, scale=np.e)),
    ("normal", {"mu": -1, "sigma": 2}, stats.norm(-1, 2)),
    ("logistic", {"mu": -1, "sigma": 2}, stats.logistic(-1, 2)),
    ("gumbel", {"mu": -1, "sigma": 2}, stats.gumbel_l(-1, 2)),
]


@pytest.mark.parametrize(("dist", "params", "law"), IN_SCIPY)
def test_families_agree_with_scipy(dist, params, law):
    p = np.array([1e-6, 0.01, 0.3, 0.7, 0.99, 1 - 1e-6])
    t = law.ppf(p)
    fit = sg.fit(t, dist=dist, params=params)
    np.testing.assert_allclose(fit.cumhaz(t), -law.logsf(t), rtol=1e-7)
    np.testing.assert_allclose(fit.hazard(t), law.pdf(t) / law.sf(t), rtol=1e-7)
    np.testing.assert_allclose(fit.quantile(p), t, rtol=1e-7)
    assert fit.loglik == pytest.approx(law.logpdf(t).sum(), rel=1e-9)


def test_every_family_is_checked_against_scipy():
    assert {dist for dist, _, _ in IN_SCIPY} == set(FAMILIES)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("weibull", stats.weibull_min),
        ("lognormal", stats.lognorm),
        ("gamma", stats.gamma),
        ("gompertz", stats.gompertz),
        ("inverse-gaussian", "invgauss"),
        ("normal", stats.norm),
        ("gumbel", stats.gumbel_l),
    ],
)
def test_a_scipy_distribution_gives_the_same_fit_and_test(ours, theirs, unit):
    fits = [sg.fit(LUNG.time * unit, LUNG.event, dist) for dist in (ours, theirs)]
    first, second = map(sg.censored_test, fits)
    assert fits[1].loglik == pytest.approx(fits[0].loglik, abs=1e-7)
    assert fits[1].aic == pytest.approx(fits[0].aic, abs=1e-6)
    assert (second.df, second.statistic) == (first.df, pytest.approx(first.statistic, rel=1e-5))


def test_a_frozen_distribution_is_a_simple_hypothesis():
    frozen = sg.censored_test(sg.fit(LUNG.time, LUNG.event, stats.weibull_min(1.3, scale=420)))
    held = sg.censored_test(sg.fit(LUNG.time, LUNG.event, params={"shape": 1.3, "scale": 420}))
    assert (frozen.df, frozen.correction) == (6, 0)
    assert frozen.statistic == pytest.approx(held.statistic, rel=1e-8)


def test_a_held_threshold_shifts_the_data():
    shifted = sg.fit(LUNG.time + 50, LUNG.event, stats.weibull_min, params={"loc": 50})
    plain = sg.censored_test(sg.fit(LUNG.time, LUNG.event))
    assert sg.censored_test(shifted).statistic == pytest.approx(plain.statistic, rel=1e-6)


def test_a_support_that_moves_is_named():
    with pytest.raises(sg.FitError, match=r"support.*scale"):
        sg.fit(LUNG.time, dist=stats.uniform)
    with pytest.warns(sg.ApproximationWarning, match="support of genextreme"):
        sg.censored_test(sg.fit(LUNG.time, LUNG.event, stats.genextreme))


class LinearHazard(sg.Family):
    parameters = {"a": "positive", "b": "non-negative"}

    def hazard(self, t, a, b):
        return a + b * t

    def cumhaz(self, t, a, b):
        return a * t + b * t**2 / 2


class OwnGompertz(sg.Family):
    parameters = {"log_rate": "real", "slope": "positive"}

    def hazard(self, t, log_rate, slope):
        return np.exp(log_rate + slope * t)

    def cumhaz(self, t, log_rate, slope):
        return np.exp(log_rate) * np.expm1(slope * t) / slope


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_an_own_family_gets_its_degrees_of_freedom_from_its_formulas(unit):
    linear = sg.censored_test(sg.fit(LUNG.time * unit, LUNG.event, LinearHazard))
    in_days = sg.censored_test(sg.fit(LUNG.time, LUNG.event, LinearHazard))
    assert (linear.df, linear.pvalue) == (5, pytest.approx(in_days.pvalue, rel=1e-6))
    own, built_in = (
        sg.censored_test(sg.fit(LUNG.time * unit, LUNG.event, dist))
        for dist in (OwnGompertz(), "gompertz")
    )
    assert (own.df, own.statistic) == (built_in.df, pytest.approx(built_in.statistic, rel=1e-6))


@pytest.mark.parametrize("model", ["aft", "ph"])
def test_an_own_family_works_in_regression(model):
    own, built_in = (
        sg.fit("time", "event", dist, data=LUNG, covariates="age + sex", model=model)
        for dist in (OwnGompertz(), "gompertz")
    )
    assert own.params["age"] == pytest.approx(built_in.params["age"], rel=1e-5)
    assert sg.censored_test(own).pvalue == pytest.approx(
        sg.censored_test(built_in).pvalue, rel=1e-5
    )


@pytest.mark.parametrize("covariates", [None, "sex"])
def test_slips_in_an_own_family_are_reported(covariates):
    class Mismatched(LinearHazard):
        def cumhaz(self, t, a, b):
            return 2 * a * t + b * t**2

    class Redundant(sg.Family):
        parameters = {"a": "positive", "b": "positive"}

        def hazard(self, t, a, b):
            return a * b

        def cumhaz(self, t, a, b):
            return a * b * t

    class Unfinished(sg.Family):
        parameters = {"a": "positive"}

    class Misspelt(LinearHazard):
        parameters = {"a": "positve", "b": "real"}

    for family, error, message in [
        (Mismatched, sg.InputError, "not the integral"),
        (Redundant, sg.FitError, "do not identify 'a' and 'b'"),
        (Unfinished, sg.InputError, "must define hazard"),
        (Misspelt, sg.InputError, "Did you mean 'positive'"),
        (sg.Family, sg.InputError, "parameters"),
    ]:
        with pytest.raises(error, match=message):
            sg.fit("time", "event", family, data=LUNG, covariates=covariates)


@ignore_cautions
@pytest.mark.parametrize(
    "dist",
    [stats.burr12, stats.exponweib, stats.nakagami, stats.halfnorm, stats.invweibull, stats.t],
)
def test_other_scipy_distributions_reach_scipys_own_maximum(dist):
    shapes = [2.0] * dist.numargs
    time = dist.rvs(*shapes, scale=40, size=300, random_state=np.random.default_rng(1))
    fit = sg.fit(time, dist=dist)
    best = dist.fit(time, *shapes, scale=40, **({"floc": 0} if dist.a == 0 else {}))
    assert fit.loglik >= dist.logpdf(time, *best).sum() - 1e-6
    assert fit.loglik == pytest.approx(dist.logpdf(time, **fit.params).sum())
    assert sg.censored_test(fit).pvalue > 1e-3
