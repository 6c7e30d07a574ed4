"""The cure, threshold, mixture and spline families."""

import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ignore_cautions, reference
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import survgof as sg
from benchmarks import maxima
from survgof.core.derivatives import Dual
from survgof.families.base import to_working
from survgof.families.extension import weighted_quantiles
from survgof.families.lookup import FAMILIES, FLEXIBLE, find_family

DATA = Path(__file__).parents[1] / "data"
KINDS = ("weibull-cure", "weibull-threshold", "weibull-mixture", "spline-2")


def sample(dist, n=200):
    """Censored lifetimes that suit the family, with a covariate that stretches them by e^0.4."""
    rng = np.random.default_rng(0)
    other, x, limit = rng.random(n) < 0.35, rng.integers(2, size=n), rng.uniform(0, 900, n)
    life = {
        "weibull-cure": np.where(other, np.inf, 100 * rng.weibull(1.5, n)),
        "weibull-threshold": 50 + 100 * rng.weibull(2.5, n),
        "weibull-mixture": np.where(other, 20 * rng.weibull(2, n), 200 * rng.weibull(4, n)),
        "spline-2": rng.lognormal(4.5, 0.8, n),
    }[dist] * np.exp(0.4 * x)
    return pd.DataFrame({"time": np.minimum(life, limit), "event": life <= limit, "x": x})


def fit_to(data, dist, **options):
    return sg.fit("time", "event", dist, data=data, **options)


@pytest.mark.parametrize("row", list(reference("flexible").itertuples()))
def test_the_reference_maxima(row):
    dist = sg.Spline(int(row.knots)) if row.dist == "spline" else row.dist
    assert fit_to(sg.datasets.load(row.data), dist).loglik == pytest.approx(row.loglik, abs=1e-5)


def test_two_weibulls_are_found_and_ordered():
    fit = sg.fit(pd.read_csv(DATA / "cases" / "two_weibulls.csv").time, dist="weibull-mixture")
    assert fit.loglik == pytest.approx(-1034.088, abs=5e-4)
    assert fit.params["scale1"] < fit.params["scale2"]


@pytest.mark.parametrize("dist", ["weibull", "lognormal"])
def test_a_threshold_matches_scipy(dist):
    rng = np.random.default_rng(0)
    life = 50 + 100 * (rng.weibull(2.5, 200) if dist == "weibull" else rng.lognormal(0, 0.5, 200))
    peer = stats.weibull_min if dist == "weibull" else stats.lognorm
    best = peer.logpdf(life, *peer.fit(life, 2 if dist == "weibull" else 0.4, loc=30, scale=100))
    assert sg.fit(life, dist=f"{dist}-threshold").loglik == pytest.approx(best.sum(), abs=1e-4)


@ignore_cautions
@pytest.mark.parametrize("case", maxima.flexible_cases()[3::13], ids=lambda x: " ".join(x[:3]))
def test_a_slice_of_the_stress_study_of_flexible_families(case):
    verdict = maxima.run(case)["verdict"]
    assert verdict == "reached" or verdict.startswith("no maximum")


EXTENDED = [f"{base}-{suffix}" for base in FAMILIES for suffix in ("cure", "mixture")]
EXTENDED += [f"{name}-threshold" for name, base in FAMILIES.items() if base.lower == 0]


@pytest.mark.parametrize("dist", [*EXTENDED, "spline-2"])
def test_derivatives_and_inverse_agree_with_the_curve(dist):
    time, event = sample("spline-2").time.to_numpy() / 100, np.arange(200) % 4 > 0
    family = find_family(dist)[0].for_sample(time, event * 1.0)
    theta = to_working(family.parameters, family.starts(time, event * 1.0, np.ones(200))[-1])
    theta = theta + 0.02 * np.arange(1, len(theta) + 1)
    levels = np.array([0.02, 0.1, 0.4, 1.2])
    point = [family.inverse(levels, *theta[:, None]), *theta[:, None]]
    curves = family.curve(*(Dual(x, {j: 1.0}) for j, x in enumerate(point)))
    np.testing.assert_allclose(curves[1].value, levels, rtol=1e-7)
    np.testing.assert_allclose(curves[1].partials[0], np.exp(curves[0].value), rtol=1e-8)
    for j in range(len(point)):
        above, below = (
            family.curve(*(Dual(x + step * (k == j)) for k, x in enumerate(point)))
            for step in (1e-7, -1e-7)
        )
        for exact, a, b in zip(curves, above, below, strict=True):
            slope = (a.value - b.value) / 2e-7
            np.testing.assert_allclose(slope, exact.partials.get(j, 0) + 0 * slope, 1e-4, 1e-6)


@pytest.mark.parametrize("dist", KINDS)
@settings(max_examples=3)
@given(power=st.integers(-6, 8), seed=st.integers(0, 99))
def test_unit_order_and_weights_do_not_matter(dist, power, seed):
    data = sample(dist, 120).assign(count=np.arange(120) % 2 + 1)
    first = fit_to(data, dist, weights="count")
    data = data.loc[data.index.repeat(data["count"])].sample(frac=1, random_state=seed)
    second = fit_to(data.assign(time=data.time * 10.0**power), dist)
    shift = data.event.sum() * power * np.log(10)
    assert second.loglik + shift == pytest.approx(first.loglik, abs=1e-6)
    assert second.quantile(0.2) == pytest.approx(first.quantile(0.2) * 10.0**power, rel=1e-5)


@pytest.mark.parametrize("dist", KINDS)
def test_split_rows_and_narrow_intervals_give_the_same_fit(dist):
    data = sample(dist).assign(entry=0.0)
    whole = fit_to(data, dist)
    halves = [data.assign(time=data.time / 2, event=False), data.assign(entry=data.time / 2)]
    split = fit_to(pd.concat(halves, ignore_index=True), dist, entry="entry")
    assert split.loglik == pytest.approx(whole.loglik, abs=1e-6)
    narrow = sg.fit(data.time - 1e-4, dist=dist, upper=data.time.where(data.event))
    np.testing.assert_allclose(narrow.params, whole.params, rtol=1e-3)


@ignore_cautions
def test_no_cell_ends_before_the_threshold():
    data = sample("weibull-threshold", 400).query("x == 0")
    fit = sg.fit(20 * np.ceil(data.time / 20), data.event, "weibull-threshold", step=20)
    assert (sg.censored_test(fit).table.expected > 0).all()


@pytest.mark.parametrize("dist", KINDS)
def test_coarse_intervals_give_nearly_the_same_curve(dist):
    data, ages = sample(dist), [60, 120, 240]
    rounded = sg.fit(10 * np.ceil(data.time / 10), data.event, dist, step=10)
    np.testing.assert_allclose(rounded.sf(ages), fit_to(data, dist).sf(ages), atol=0.02)


@ignore_cautions
@pytest.mark.parametrize("dist", KINDS)
def test_a_regression_goes_through_every_test(dist):
    fit = pickle.loads(pickle.dumps(fit_to(sample(dist), dist, covariates="x")))
    assert abs(fit.params["x"] - 0.4) < 3 * fit.stderr["x"]
    assert fit.quantile(0.3, {"x": 1}) / fit.quantile(0.3, {"x": 0}) == pytest.approx(
        np.exp(fit.params["x"])
    )
    results = [sg.censored_test(fit), sg.divergence_test(fit)]
    results += [test(fit, n_resamples=9, rng=0) for test in (sg.edf_test, sg.smooth_test)]
    results.append(sg.diagnose(fit, method="asymptotic"))
    assert all(result.pvalue > 0.001 for result in results)
    assert fit.plot().lines and len(fit.simulate(0)) == 200
    again = fit_to(sample(dist), dist, covariates="x", params=fit.params.to_dict())
    assert again.loglik == pytest.approx(fit.loglik)


@pytest.mark.parametrize("dist", KINDS)
def test_proportional_hazards_raise_survival_to_a_power(dist):
    fit = fit_to(sample(dist), dist, covariates="x", model="ph")
    baseline, other = fit.sf([150, 400], {"x": [0, 1]})
    np.testing.assert_allclose(other, baseline ** np.exp(fit.params["x"]))


@pytest.mark.parametrize("model", ["aft", "ph"])
def test_a_spline_does_not_depend_on_a_covariates_origin(model):
    data = sample("spline-2")
    fits = [
        fit_to(data.assign(x=data.x + c), "spline", covariates="x", model=model) for c in (0, 9)
    ]
    assert fits[0].loglik == pytest.approx(fits[1].loglik, abs=1e-7)


def test_a_cure_model_has_a_plateau():
    fit = fit_to(sample("weibull-cure"), "weibull-cure")
    assert fit.sf(1e9) == pytest.approx(fit.params["cure"])
    assert fit.quantile(0.9) == fit.mean() == np.inf


@pytest.mark.parametrize("suffix", ["cure", "threshold"])
def test_an_estimate_of_zero_is_the_base_family(suffix):
    lung = sg.datasets.load("lung")
    fit, base = fit_to(lung, f"lognormal-{suffix}"), fit_to(lung, "lognormal")
    assert fit.params[suffix] == 0 and fit.summary().note[suffix] == "on its bound"
    assert "estimated as 0" in repr(fit) and fit.loglik == pytest.approx(base.loglik)
    assert sg.censored_test(fit).pvalue == pytest.approx(sg.censored_test(base).pvalue, rel=1e-4)


def test_nobody_is_cured_in_a_complete_sample_with_an_outlier():
    life = np.append(np.random.default_rng(0).exponential(size=300), 80)
    fit = sg.fit(life, dist="exponential-cure")
    assert fit.params["cure"] == 0 and fit.params["scale"] == pytest.approx(life.mean())


def test_a_mixture_of_one_part_says_so():
    life = np.random.default_rng(1).weibull(2, 200)
    with pytest.warns(sg.ApproximationWarning, match="little evidence of two parts.*'weibull'"):
        assert "Caution" in repr(sg.fit(life, dist="weibull-mixture"))
    with pytest.raises(sg.FitError, match=r"only one part.*'exponential'"):
        sg.fit(life, dist="exponential-mixture")


@pytest.mark.parametrize("shape", [150, np.inf])
def test_a_mixture_does_not_collapse_on_a_heap(shape):
    rng = np.random.default_rng(0)
    life = np.append(rng.weibull(2, 60), 0.7 * rng.weibull(shape, 40))
    with pytest.raises(sg.FitError, match="collapses"):
        sg.fit(life, dist="weibull-mixture")


def test_a_held_value_stays_with_its_part():
    fit = fit_to(sample("weibull-mixture"), "weibull-mixture", params={"scale1": 250})
    assert fit.params["scale1"] == pytest.approx(250) and fit.params["scale2"] < 50


@pytest.mark.parametrize("dist", ["weibull-threshold", "exponential-threshold"])
def test_a_threshold_with_no_interior_maximum_can_be_held(dist):
    life = 50 + 100 * np.random.default_rng(0).weibull(0.7, 100)
    with pytest.raises(sg.FitError, match="no interior maximum"):
        sg.fit(life, dist=dist)
    shifted = sg.fit(life - 50, dist=dist.removesuffix("-threshold"))
    assert sg.fit(life, dist=dist, params={"threshold": 50}).loglik == pytest.approx(shifted.loglik)
    with pytest.raises(sg.FitError, match="failed by the threshold"):
        sg.fit(life, dist=dist, params={"threshold": 60})


def test_a_negative_hazard_is_refused_and_the_advice_fits():
    rng = np.random.default_rng(0)
    life = np.append(rng.weibull(5, 100), 1000 * rng.weibull(5, 100))
    with pytest.raises(sg.FitError, match="hazard is negative") as caught:
        sg.fit(life, dist="spline-3")
    assert 2 < float(re.search(r"t = ([\d.]+)", str(caught.value))[1]) < 400
    assert "'weibull-mixture'" in str(caught.value)
    assert sg.fit(life, dist="weibull-mixture").params["share"] == pytest.approx(0.5)


def test_a_spline_is_not_modified_and_without_knots_is_weibull():
    lung, spline = sg.datasets.load("lung"), sg.Spline(knots=[100, 400])
    before = dict(vars(spline))
    assert "knots are at 5, 100, 400, 883" in repr(fit_to(lung, spline))
    assert vars(spline) == before
    assert fit_to(lung, sg.Spline(0)).loglik == pytest.approx(fit_to(lung, "weibull").loglik)


@pytest.mark.parametrize("knots", [-1, 1.5, 21, "two", None, [3, 2], [0], [np.nan], [900], 19])
def test_bad_knots_are_refused(knots):
    with pytest.raises(sg.InputError, match=r"^knots"):
        sg.fit(np.arange(40) % 8 + 1, dist=sg.Spline(knots))


@pytest.mark.parametrize(
    ("dist", "params", "message"),
    [
        ("normal-threshold", None, "whole line"),
        ("weibul-cure", None, "Did you mean 'weibull-cure'"),
        ("weibull-cure", {"cure": 1}, r"in \[0, 1\)"),
    ],
)
def test_bad_names_and_values_are_refused(dist, params, message):
    with pytest.raises(sg.InputError, match=message):
        fit_to(sample("spline-2"), dist, params=params)


@given(st.lists(st.tuples(st.floats(0, 9), st.integers(1, 4)), min_size=1), st.floats(0, 1))
def test_weighted_quantiles_are_those_of_the_repeats(rows, share):
    x, weights = map(np.array, zip(*rows, strict=True))
    expected = np.quantile(np.repeat(x, weights), share)
    assert weighted_quantiles(x, weights, np.array([share]))[0] == pytest.approx(expected, abs=1e-9)


@ignore_cautions
@pytest.mark.parametrize("dist", KINDS)
def test_a_life_table_gives_nearly_the_same_curve(dist):
    data, edges = sample(dist, 600), np.arange(0, 421, 15)
    table = sg.fit_life_table(sg.LifeTable.from_sample(data.time, data.event, edges), dist)
    np.testing.assert_allclose(table.survival, fit_to(data, dist).sf(edges[1:]), atol=0.03)


@pytest.mark.parametrize("dist", KINDS)
def test_nrr_works_or_gives_the_cause(dist):
    life = sample(dist).query("event and x == 0").time
    causes = {"weibull-cure": "none is cured", "weibull-threshold": "Hold it fixed"}
    if dist in causes:
        with pytest.raises(sg.InputError, match=causes[dist]):
            sg.nrr_test(life, dist)
    if dist != "weibull-cure":
        held = {"threshold": 50} if dist in causes else None
        assert sg.nrr_test(life, dist, params=held).pvalue > 0.001


def test_the_diagnosis_advises_a_flexible_family_that_fits():
    colon = sg.datasets.load("colon")
    advice = sg.diagnose(sg.fit("time", "event", data=colon)).table.advice.iloc[0]
    better = eval(advice, {"sg": sg, "data": colon})
    assert better.dist in FLEXIBLE and sg.diagnose(better).pvalue > 0.05


@pytest.mark.parametrize("test", [sg.smooth_test, sg.diagnose, sg.divergence_test])
def test_every_asymptotic_test_doubts_an_abrupt_threshold(test):
    fit = sg.fit(1 + np.random.default_rng(0).weibull(1.4, 400), dist="weibull-threshold")
    with pytest.warns(sg.ApproximationWarning, match="abruptly"):
        test(fit, method="asymptotic")
    assert not test(fit, method="bootstrap", n_resamples=19, rng=0).cautions


def test_an_abrupt_threshold_advises_the_bootstrap():
    rng = np.random.default_rng(0)
    abrupt, gentle = (sg.fit(1 + rng.weibull(k, 200), dist="weibull-threshold") for k in (1.4, 3.5))
    with pytest.warns(sg.ApproximationWarning, match='abruptly.*method="bootstrap"'):
        sg.censored_test(abrupt)
    assert not sg.censored_test(abrupt, method="bootstrap", n_resamples=19, rng=0).cautions
    assert not sg.censored_test(gentle).cautions
