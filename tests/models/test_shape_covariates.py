"""A shape that differs between units."""

import pickle

import numpy as np
import pytest
from helpers import ignore_cautions, reference

import survgof as sg

LUNG, GASTRIC = sg.datasets.load("lung"), sg.datasets.load("gastric")
BY_SEX = {"covariates": "sex", "shape_covariates": "sex"}


def lung_fit(dist="weibull", data=LUNG, **options):
    return sg.fit("time", "event", dist, data=data, **options)


@pytest.mark.parametrize("row", list(reference("shape").itertuples()))
def test_the_maximum_matches_survreg_with_strata(row):
    terms = {"covariates": row.covariates, "shape_covariates": row.shape_covariates}
    fit = lung_fit(row.dist, sg.datasets.load(row.data), **terms)
    assert fit.loglik == pytest.approx(row.loglik, abs=1e-6)


@pytest.mark.parametrize(
    ("dist", "options"),
    [
        ("weibull", {"model": "ph"}),
        ("loglogistic", {"step": 1, "rounding": "inspection"}),
        ("gamma", {}),
        ("gompertz", {}),
        ("inverse-gaussian", {}),
        ("birnbaum-saunders", {}),
        ("weibull_min", {}),
    ],
)
def test_a_scale_and_a_shape_for_each_group_is_a_fit_to_each_group(dist, options):
    fit = lung_fit(dist, **BY_SEX, **options)
    groups = {sex: lung_fit(dist, rows, **options) for sex, rows in LUNG.groupby("sex")}
    assert fit.loglik == pytest.approx(sum(x.loglik for x in groups.values()), abs=1e-6)
    for ask in (
        lambda fit, *unit: fit.quantile(0.1, *unit, given=50, confidence=0.9),
        lambda fit, *unit: fit.mean(*unit, horizon=500, confidence=0.9),
    ):
        assert np.allclose(ask(fit, {"sex": "male"}), ask(groups["male"]), rtol=1e-4)


def test_summary_and_tests_by_group_are_those_of_the_groups():
    fit, women = lung_fit(**BY_SEX), lung_fit(data=LUNG[LUNG.sex == "female"])
    men = lung_fit(data=LUNG[LUNG.sex == "male"])
    assert list(fit.params.index) == ["Intercept", "sex[T.male]", "shape:sex[T.male]", "shape"]
    assert "whose shape depends on sex" in repr(fit)
    ours, theirs = (x.summary(interval="likelihood").loc["shape"] for x in (fit, women))
    assert np.allclose(ours, theirs, rtol=1e-5)
    bins = [150, 300, 500]
    apart = sum(sg.censored_test(x, bins=bins).statistic for x in (men, women))
    assert sg.censored_test(fit, by="sex", bins=bins).statistic == pytest.approx(apart, rel=1e-5)


@ignore_cautions
@pytest.mark.parametrize(
    ("dist", "options"),
    [
        ("weibull", {"covariates": "age"}),
        ("normal", {}),
        ("weibull", {"covariates": "age", "model": "gamma-frailty"}),
    ],
)
def test_every_tool_takes_the_fit(dist, options):
    fit = pickle.loads(pickle.dumps(lung_fit(dist, shape_covariates="sex", **options)))
    results = [sg.censored_test(fit, method="asymptotic"), sg.smooth_test(fit, method="asymptotic")]
    results.append(sg.edf_test(fit, n_resamples=19, rng=1))
    assert all(0 < result.pvalue <= 1 for result in results)
    assert fit.sf([100, 200], {"age": [50, 60, 70], "sex": ["male"] * 3}).shape == (3, 2)


@ignore_cautions
def test_the_tests_take_intervals_with_shape_covariates():
    fit = lung_fit(**BY_SEX, step=1, rounding="inspection")
    exact = sg.smooth_test(lung_fit(**BY_SEX), method="asymptotic")
    assert sg.smooth_test(fit, method="asymptotic").pvalue == pytest.approx(exact.pvalue, abs=0.1)
    assert sg.censored_test(fit, method="asymptotic").pvalue > 0.05


def test_a_spline_without_inner_knots_is_reshaped_as_a_weibull_is():
    assert lung_fit(sg.Spline(0), **BY_SEX).loglik == pytest.approx(lung_fit(**BY_SEX).loglik)


@pytest.mark.parametrize("dist", ["weibull-mixture", "weibull-cure", "spline"])
def test_flexible_families_take_shape_covariates(dist):
    truth = {"scale1": 1, "shape1": 2, "scale2": 4, "shape2": 2, "share": 0.6, "shape:z1": 0.5}
    group = np.arange(600) % 2
    source = sg.fit(
        np.full(600, 3.0), group * 0, "weibull-mixture", shape_covariates=group, params=truth
    )
    table = source.simulate(1)
    fit = sg.fit(table.time, table.event, dist, shape_covariates=group)
    assert fit.summary().lower["shape:z1"] > 0
    assert 0 <= sg.censored_test(fit).pvalue <= 1


def test_simulated_data_have_each_groups_shape():
    truth = {"scale": 300, "shape": 1, "shape:sex[T.male]": 1}
    many = LUNG.assign(event=1, count=20)
    table = lung_fit(data=many, shape_covariates="sex", weights="count", params=truth).simulate(1)
    fit = lung_fit(data=table, shape_covariates="sex")
    assert np.all(np.abs(fit.params - [1, 300, 1]) < 4 * fit.stderr)


@pytest.mark.parametrize("model", ["aft", "cross-effects", "gamma-frailty"])
def test_coefficients_held_at_zero_give_the_common_shape(model):
    common = lung_fit(covariates="sex", model=model)
    held = lung_fit(covariates="sex", model=model, shape_covariates="age", params={"shape:age": 0})
    assert held.params.drop("shape:age").to_dict() == pytest.approx(common.params.to_dict(), 1e-4)


def test_the_origin_and_form_of_a_shape_covariate_do_not_matter():
    named = lung_fit(covariates="sex", shape_covariates="age")
    male = (LUNG.sex == "male").to_numpy(float)
    with pytest.warns(UserWarning, match="'shape:z1' lies far from zero"):
        bare = lung_fit(covariates=male, shape_covariates=LUNG.age.to_numpy() + 1e9)
    assert bare.loglik == pytest.approx(named.loglik, abs=1e-6)
    assert bare.mean([1, 1e9 + 60]) == pytest.approx(named.mean({"sex": "male", "age": 60}))
    assert "baseline is a unit with shape:z1" in repr(bare)


def test_a_shape_covariate_may_change_within_a_unit():
    heart = sg.datasets.load("heart")
    options = {"data": heart, "entry": "start", "shape_covariates": "transplant"}
    fit = sg.fit("stop", "event", id="id", **options)
    units = heart[["transplant"]]
    hazard, start, stop = (
        np.diag(f(heart[t], units))
        for f, t in ((fit.hazard, "stop"), (fit.cumhaz, "start"), (fit.cumhaz, "stop"))
    )
    assert fit.loglik == pytest.approx(heart.event @ np.log(hazard) - np.sum(stop - start))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dist": "exponential", "shape_covariates": "sex"}, "exponential has no shape"),
        ({"shape_covariates": "sex - 1"}, "keep the formula's constant"),
        ({"shape_covariates": "age + I(2 * age)"}, "collinear"),
        ({"shape_covariates": "ecog"}, "row 13"),
        ({"shape_covariates": "sexx"}, "Did you mean 'sex'"),
        ({"shape_covariates": np.arange(5)}, "228"),
    ],
)
def test_bad_shape_covariates_are_named(options, message):
    with pytest.raises(sg.InputError, match=message) as caught:
        lung_fit(**options)
    assert "shape_covariates" in str(caught.value)


@pytest.mark.parametrize(
    ("name", "formula", "ancillary"), [("Weibull", "age + sex", "sex"), ("LogNormal", "1", "age")]
)
def test_an_ancillary_fit_of_lifelines_keeps_its_predictions(name, formula, ancillary):
    fitter = getattr(pytest.importorskip("lifelines"), f"{name}AFTFitter")()
    data = LUNG[["time", "event", "age", "sex"]]
    fitter.fit(data, "time", "event", formula=formula, ancillary=ancillary)
    theirs = fitter.predict_survival_function(data.head(9), times=[200]).to_numpy()[0]
    assert sg.from_lifelines(fitter, data).sf(200, data.head(9)) == pytest.approx(theirs, abs=2e-3)
