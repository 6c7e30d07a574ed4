import pickle

import numpy as np
import pytest
from helpers import ignore_cautions
from scipy import stats

import survgof as sg
from benchmarks import scipy_sweep

TIME = np.abs(np.random.default_rng(0).normal(size=100))
newer_interface = pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")


@pytest.mark.parametrize("test", ["censored_test", "nrr_test"])
@pytest.mark.parametrize("frozen", [False, True])
@pytest.mark.parametrize("name", ["chi", "cauchy", "gumbel_r", "maxwell"])
def test_a_slice_of_the_sweep(name, frozen, test):
    assert scipy_sweep.run(name, frozen, test)["pvalue"] > 1e-3


@ignore_cautions
@pytest.mark.parametrize(
    "dist", [stats.truncnorm(0, np.inf), stats.truncweibull_min(2, 0, 3), stats.foldnorm(0)]
)
def test_a_shape_frozen_at_the_end_of_its_range(dist):
    time = dist.rvs(100, random_state=np.random.default_rng(0))
    fit = sg.fit(time, dist=dist)
    assert fit.loglik == pytest.approx(dist.logpdf(time).sum())
    assert sg.censored_test(fit).pvalue > 1e-3 and sg.nrr_test(time, dist).pvalue > 1e-3


def test_the_rest_is_estimated_beside_such_a_shape():
    fit = sg.fit(TIME, dist=stats.foldnorm, params={"c": 0})
    assert fit.params["scale"] == pytest.approx(np.sqrt(np.mean(TIME**2)))


@newer_interface
def test_an_object_of_the_newer_interface_is_a_simple_hypothesis():
    gamma = stats.make_distribution(stats.gamma)(a=1.5) * 0.5
    for newer, classic in [
        (stats.Normal(mu=0.8, sigma=0.6), stats.norm(0.8, 0.6)),
        (gamma, stats.gamma(1.5, scale=0.5)),
    ]:
        for test in (
            lambda d: sg.censored_test(sg.fit(TIME, dist=d)),
            lambda d: sg.nrr_test(TIME, d),
        ):
            assert test(newer).statistic == pytest.approx(test(classic).statistic, rel=1e-6)
    fit = sg.fit(TIME, dist=stats.Normal(mu=0.8, sigma=0.6))
    assert pickle.loads(pickle.dumps(fit)).sf(1) == fit.sf(1)


@newer_interface
def test_a_class_of_the_newer_interface_is_refused():
    for dist in (stats.Normal, stats.make_distribution(stats.gamma)):
        with pytest.raises(sg.InputError, match="class of SciPy's newer interface"):
            sg.fit(TIME, dist=dist)


@pytest.mark.parametrize(
    ("dist", "error", "cause"),
    [
        (stats.erlang, sg.InputError, "whole number"),
        (stats.levy_stable, sg.InputError, "too slow"),
        (stats.truncnorm(2, 1), sg.InputError, "does not allow"),
        (stats.uniform(0, 1), sg.FitError, "no density"),
    ],
)
def test_a_refusal_gives_the_cause(dist, error, cause):
    with pytest.raises(error, match=cause):
        sg.fit(TIME, dist=dist)


def test_a_corner_is_named_and_holding_it_works():
    time = TIME[:99]
    with pytest.raises(sg.FitError, match="has a corner"):
        sg.fit(time, dist=stats.laplace)
    fit = sg.fit(time, dist=stats.laplace, params={"loc": 0.7})
    assert fit.params["scale"] == pytest.approx(np.abs(time - 0.7).mean())


@pytest.mark.parametrize("name", ["anglit", "cosine", "semicircular"])
def test_a_support_that_starts_inside_the_first_cell_is_integrated(name):
    assert scipy_sweep.run(name, False, "censored_test")["pvalue"] > 1e-3


def test_the_size_of_a_circle_must_be_held():
    angles = stats.vonmises.rvs(4, size=100, random_state=np.random.default_rng(0))
    with pytest.raises(sg.InputError, match="circle"):
        sg.nrr_test(angles, stats.vonmises)
    assert sg.nrr_test(angles, stats.vonmises, params={"scale": 1}).pvalue > 1e-3
