from functools import partial

import lifelines
import numpy as np
import pandas as pd
import pytest
from helpers import assert_level, ignore_cautions
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import survgof as sg
from benchmarks.calibration import regression as designs
from survgof.families.lookup import FAMILIES
from survgof.models.curves import Model
from survgof.models.structures import STRUCTURES
from survgof.samples.sample import read_sample

LUNG, HEART, MOTORS, GASTRIC = map(sg.datasets.load, ("lung", "heart", "motors", "gastric"))
POSITIVE = [name for name, family in FAMILIES.items() if family.lower == 0]
CHANGING = [name for name, structure in STRUCTURES.items() if not structure.crossing]
HEART_ROWS = {"time": "stop", "event": "event", "entry": "start", "id": "id"}


@pytest.mark.parametrize("dist", POSITIVE)
@pytest.mark.parametrize("structure", STRUCTURES.values(), ids=STRUCTURES)
def test_scores_agree_with_numerical_derivatives(structure, dist):
    rng = np.random.default_rng(1)
    rows = read_sample(
        [0.4, 0.9, 1.7, 0.1, 2.5], [0, 0, 1, 1, 0], entry=[0, 0.4, 0.9, 0, 0.2], id=[1, 1, 1, 2, 3]
    )
    history = rows if structure.remembers and not structure.crossing else None
    model = Model(FAMILIES[dist], structure, rng.normal(size=(5, 2)), ("a", "b"), history)
    theta = rng.uniform(0.2, 0.6, len(model.kinds))
    curves, steps = model.curves(theta, wrt=True), 1e-5 * np.eye(len(theta))
    above, below = (model.curves(theta + shift).at(rows.time) for shift in (steps, -steps))
    for exact, up, down in zip(curves.at(rows.time), above, below, strict=True):
        numerical = (up.value - down.value).T / 2e-5
        np.testing.assert_allclose(curves.gradients(exact), numerical, rtol=1e-6, atol=1e-8)

    log_hazard, cumhaz = curves.at(rows.time)
    later, earlier = (curves.at(rows.time + shift)[1].value for shift in (1e-6, -1e-6))
    np.testing.assert_allclose(np.exp(log_hazard.value), (later - earlier) / 2e-6, rtol=1e-6)
    np.testing.assert_allclose(curves.inverse(cumhaz.value), rows.time, rtol=1e-9)


# The hazards as the paper states them, times λ₀, in terms of x = Λ₀(t), η = 0.7 and ζ or ν = 0.4.
PAPER = {
    "ph": lambda x: np.exp(0.7),
    "gamma-frailty": lambda x: np.exp(0.7) / (1 + 0.4 * np.exp(0.7) * x),
    "inverse-gaussian-frailty": lambda x: np.exp(0.7) / np.sqrt(1 + 0.8 * np.exp(0.7) * x),
    "power-frailty": lambda x: np.exp(0.7) * (1 + 0.4 * np.exp(0.7) * x) ** (1 / 0.4 - 1),
    "cross-effects": lambda x: np.exp(0.7) * (1 + np.exp(1.1) * x) ** (np.exp(-0.4) - 1),
    "multiple-cross-effects": lambda x: (
        np.exp(0.7 + x * np.exp(0.4)) / (1 + np.exp(1.1) * np.expm1(x * np.exp(0.4)))
    ),
}


@pytest.mark.parametrize("model", PAPER)
def test_structures_are_the_papers(model):
    extra = dict.fromkeys(STRUCTURES[model].extra or ["cross:x1"][: model != "ph"], 0.4)
    params = {"mu": 0, "sigma": 1, "x1": 0.7} | extra
    fit = sg.fit([1, 2], dist="lognormal", covariates=[0, 1], model=model, params=params)
    law = stats.lognorm(1)
    direct = integrate.quad(lambda t: PAPER[model](-law.logsf(t)) * law.pdf(t) / law.sf(t), 0, 2)[0]
    assert fit.cumhaz(2, [1]) == pytest.approx(direct, rel=1e-7)


@pytest.mark.parametrize("by", [None, "risk"])
def test_weibull_aft_and_ph_are_one_model(by):
    aft, ph = (
        sg.fit("time", "event", data=LUNG, covariates="age + sex", model=m) for m in ("aft", "ph")
    )
    assert ph.loglik == pytest.approx(aft.loglik, abs=1e-9)
    assert ph.params["age"] == pytest.approx(-aft.params["age"] * aft.params["shape"])
    first, second = sg.censored_test(aft, by=by), sg.censored_test(ph, by=by)
    assert (first.df, first.statistic) == (second.df, pytest.approx(second.statistic, rel=1e-7))
    pd.testing.assert_frame_equal(
        *(f.quantile(0.1, LUNG.head(), confidence=0.9) for f in (aft, ph))
    )


def test_standard_errors_match_lifelines():
    ours = sg.fit("time", "event", "lognormal", data=LUNG, covariates="age + sex")
    theirs = lifelines.LogNormalAFTFitter().fit(LUNG, "time", "event", formula="age + sex")
    errors = theirs.standard_errors_["mu_"]
    np.testing.assert_allclose(ours.stderr[errors.index], errors, rtol=1e-3)


def test_changing_covariates_under_ph_match_lifelines():
    # In the Weibull family, lifelines' AFT fit with late entry is the proportional-hazards model.
    formula = "age + surgery + transplant"
    ours = sg.fit(**HEART_ROWS, data=HEART, covariates=formula, model="ph")
    theirs = lifelines.WeibullAFTFitter().fit(
        HEART, "stop", "event", entry_col="start", formula=formula
    )
    assert ours.loglik == pytest.approx(theirs.log_likelihood_, abs=1e-4)


def test_cumulative_exposure_by_hand():
    params = {"Intercept": np.log(10), "sigma": 0.5, "x1": -np.log(2)}
    fit = sg.fit(
        [3, 5], [0, 1], "lognormal", entry=[0, 3], id=[7, 7], covariates=[0, 1], params=params
    )
    assert fit.loglik == pytest.approx(np.log(2 * stats.lognorm(0.5, scale=10).pdf(3 + 2 * 2)))


@ignore_cautions
@given(
    st.integers(0, 2**32),
    st.sampled_from(list(STRUCTURES)),
    st.sampled_from(["weibull", "loglogistic"]),
)
def test_splitting_and_shuffling_rows_changes_nothing(seed, model, dist):
    rng = np.random.default_rng(seed)
    data, formula = HEART, "I(age - 45) + transplant"
    if model not in CHANGING:
        data = GASTRIC.rename(columns={"time": "stop"}).assign(start=0, id=range(90))
        formula = "radiation"
    middle = data.start + (data.stop - data.start) * rng.uniform(0.1, 0.9, len(data))
    split = pd.concat([data.assign(stop=middle, event=0), data.assign(start=middle)])
    fits = [
        sg.fit(**HEART_ROWS, dist=dist, data=rows, covariates=formula, model=model)
        for rows in (data, split.iloc[rng.permutation(len(split))])
    ]
    first, second = map(sg.censored_test, fits)
    assert (fits[1].loglik, fits[1].bic) == pytest.approx((fits[0].loglik, fits[0].bic), abs=1e-8)
    assert (second.df, second.statistic) == (first.df, pytest.approx(first.statistic, rel=1e-6))


def test_weighted_units_with_several_rows_equal_repeats():
    weights = HEART.id % 3
    copies = pd.concat(
        [HEART[weights > j].assign(id=lambda d, j=j: d.id + 1000 * j) for j in (0, 1)]
    )
    options = HEART_ROWS | {"covariates": "age + transplant", "dist": "lognormal"}
    first = sg.censored_test(sg.fit(data=HEART, weights=weights, **options), by="transplant")
    second = sg.censored_test(sg.fit(data=copies, **options), by="transplant")
    assert first.statistic == pytest.approx(second.statistic, rel=1e-7)


@pytest.mark.parametrize(
    ("model", "params", "lost"),
    [
        ("aft", None, 1),
        ("ph", None, 1),
        ("gamma-frailty", None, 1),
        ("gamma-frailty", {"variance": 0.5}, 0),
        ("inverse-gaussian-frailty", None, 1),
        ("power-frailty", None, 0),
        ("power-frailty", {"power": 1}, 1),
        ("cross-effects", None, 0),
        ("multiple-cross-effects", None, 0),
    ],
)
def test_degrees_of_freedom_of_each_structure(model, params, lost):
    for dist, df in (("weibull", 6 - lost), ("lognormal", 6)):
        fit = sg.fit(
            "time", "event", dist, data=GASTRIC, covariates="radiation", model=model, params=params
        )
        assert sg.censored_test(fit, bins=6).df == df


def test_each_group_with_its_own_coefficient_costs_a_degree_of_freedom():
    result = sg.censored_test(
        sg.fit("time", "event", data=LUNG, covariates="sex"), by="sex", bins=4
    )
    assert result.df == 8 - 2
    assert result.table.groupby("group")["observed"].sum().to_dict() == {"female": 53, "male": 112}


@pytest.mark.filterwarnings("ignore:.*far from zero")
@pytest.mark.parametrize("dist", ["weibull", "lognormal", "gompertz", "gamma"])
@pytest.mark.parametrize("model", STRUCTURES)
def test_a_far_covariate_and_milliseconds(model, dist):
    rng = np.random.default_rng(2)
    x = rng.normal(size=300)
    x -= x.mean()
    time = rng.gamma(2, size=300) * np.exp(0.5 * x)
    near = sg.fit(time, time < 9, dist, covariates=x, model=model)
    far = sg.fit(time * 8.64e7, time < 9, dist, covariates=20_000 + 10 * x, model=model)
    assert 10 * far.params["x1"] == pytest.approx(near.params["x1"], rel=1e-5)
    assert sg.censored_test(far).pvalue == pytest.approx(sg.censored_test(near).pvalue, rel=1e-4)
    assert far.sf(8.64e7, [20_010]) == pytest.approx(near.sf(1, [1]), rel=1e-5)
    assert np.isfinite([*far.params, *far.stderr]).all()


def test_a_moved_baseline_is_announced():
    with pytest.warns(UserWarning, match="'x1' lies far from zero"):
        fit = sg.fit(
            LUNG.time, LUNG.event, "lognormal", covariates=LUNG.age.to_numpy() + 2e4, model="ph"
        )
    assert "The baseline is a unit with x1 = 20062" in repr(fit)


@ignore_cautions
@pytest.mark.parametrize("dist", ["exponential", "weibull", "gompertz"])
@pytest.mark.parametrize("model", ["aft", "ph"])
def test_a_stress_group_with_no_failures(model, dist):
    plain, centred = (
        sg.fit("time", "event", dist, data=MOTORS, covariates=formula, model=model)
        for formula in ("arrhenius(celsius)", "center(arrhenius(celsius))")
    )
    assert plain.loglik == pytest.approx(centred.loglik, abs=1e-8)
    first, second = (sg.censored_test(fit, by="celsius") for fit in (plain, centred))
    assert (first.df, first.statistic) == (second.df, pytest.approx(second.statistic, rel=1e-5))


def test_forms_of_covariates_agree():
    data = LUNG.assign(**{"male": LUNG.sex == "male", "age (years) + $1": LUNG.age})
    expected = sg.fit("time", "event", data=data, covariates="age + sex").loglik
    for covariates, new in [
        ("~ sex + age", data.head(1)),
        ("0 + sex + age", data.head(1)),
        ("`age (years) + $1` + C(male)", data.head(1)),
        (["age (years) + $1", "sex"], data.head(1)),
        (["age", "male"], {"age": 74, "male": True}),
        (data[["age", "sex"]], data.head(1)),
        (data[["age", "male"]].to_numpy(float), [74, 1]),
        (data[["age", "male"]].to_numpy().tolist(), [[74, 1]]),
    ]:
        fit = sg.fit("time", "event", data=data, covariates=covariates)
        assert fit.loglik == pytest.approx(expected, abs=1e-8)
        assert fit.quantile(1 - 1 / np.e, new) == pytest.approx(
            np.exp(7.0390233 - 74 * 0.01225703 - 0.3820851)
        )


def test_a_column_name_is_never_evaluated():
    name = "__import__('sys').exit(3)"
    data = LUNG.assign(**{name: LUNG.sex, "shape": LUNG.age})
    assert len(sg.fit("time", "event", data=data, covariates=name).params) == 3
    assert (
        "shape (covariate)" in sg.fit("time", "event", data=data, covariates=[name, "shape"]).params
    )


def test_stress_laws():
    fit = sg.fit("time", "event", data=MOTORS, covariates="arrhenius(celsius)")
    assert fit.params.iloc[1] == pytest.approx(9.723879025 * 1000 * 8.617333262e-5)
    assert sg.power_rule(np.e) == pytest.approx(1)
    assert sg.meeker_luvalle([0.5, 0.75]) == pytest.approx([0, np.log(3)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": "age + ecog"}, "'ecog': row 13 is missing"),
        ({"covariates": "C(ecog)"}, "'ecog': row 13 is missing"),
        ({"covariates": "center(ecog)"}, "'ecog': row 13 is missing"),
        ({"covariates": ["ecog"]}, "'ecog': row 13 is missing"),
        ({"covariates": "log(age - 39)"}, r"log\(age - 39\).*is infinite"),
        ({"covariates": "agee"}, "Did you mean 'age'"),
        ({"covariates": "age +"}, "cannot read the formula"),
        ({"covariates": "time ~ age"}, "right-hand side"),
        ({"covariates": "sqr(age)"}, "sqr"),
        ({"covariates": "age + I(2 * age)"}, r"'I\(2 \* age\)' is collinear with 'age'"),
        ({"covariates": np.ones(228)}, "'x1' is constant"),
        ({"covariates": np.ones(5)}, "covariates has 5"),
        ({"covariates": np.eye(228)}, "limit is 200"),
        ({"covariates": "meeker_luvalle(age)"}, "not a percentage"),
        ({"covariates": "age", "dist": "normal"}, "positive lifetimes"),
        ({"model": "cross-effects"}, "needs at least one"),
    ],
)
def test_bad_covariates_are_named(options, message):
    with pytest.raises(sg.InputError, match=message):
        sg.fit("time", "event", data=LUNG, **options)


@pytest.mark.parametrize("formula", ["serial", "C(number)", "sex:serial"])
def test_thousands_of_levels_are_refused_before_they_are_expanded(formula):
    data = LUNG.sample(50_000, replace=True, random_state=1).assign(number=np.arange(50_000))
    with pytest.raises(sg.InputError, match="has 50,000 levels"):
        sg.fit(
            "time", "event", data=data.assign(serial=data.number.astype(str)), covariates=formula
        )


@pytest.mark.parametrize("dist", ["weibull", "lognormal", "gamma"])
@pytest.mark.parametrize("model", ["aft", "ph", "gamma-frailty"])
def test_a_coefficient_that_runs_to_infinity(model, dist):
    with pytest.raises(sg.FitError, match=r"no maximum.*'cool'.*group has no failures"):
        sg.fit(
            "time",
            "event",
            dist,
            data=MOTORS.assign(cool=MOTORS.celsius == 150),
            covariates="cool",
            model=model,
        )


def test_a_parameter_that_is_not_identified():
    with pytest.raises(sg.FitError, match=r"do not identify.*'scale'"):
        sg.fit("time", "event", data=LUNG, covariates="0 + sex", model="ph")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"start": 0.5}, {}, "id: row 3 .* overlaps"),
        ({"start": 2.0}, {}, "entry: row 3 .* gap"),
        ({"start": 2.0}, {"model": "gamma-frailty"}, "gap"),
        ({"id": 2, "start": 6.0}, {}, "after this unit's failure"),
        ({}, {"entry": None}, "repeats a unit"),
        ({}, {"weights": "event"}, "another weight"),
        ({}, {"model": "cross-effects"}, "changes within a unit"),
    ],
)
def test_impossible_histories_are_named(change, options, message):
    data = HEART.astype({"start": float})
    for column, value in change.items():
        data.loc[3, column] = value
    with pytest.raises(sg.InputError, match=message):
        sg.fit(**HEART_ROWS | options, data=data, covariates="transplant")


@pytest.mark.parametrize(
    "experiment",
    [
        partial(designs.constant, "weibull", "ph", "gamma-frailty", None),
        partial(designs.constant, "lognormal", "cross-effects", "cross-effects", None),
        partial(designs.step_stress, "lognormal", "aft"),
        partial(designs.stress_law, 0.0, "risk"),
    ],
    ids=["no frailty", "cross effects", "step stress", "groups"],
)
def test_level(experiment):
    assert_level(sg.rejection_rate(experiment, 200, alpha=0.2, rng=1))


def test_groups_catch_a_wrong_stress_law_that_time_cells_miss():
    by_time, by_risk = (
        sg.rejection_rate(partial(designs.stress_law, 0.5, by), 60, rng=1).rate
        for by in (None, "risk")
    )
    assert by_time < 0.2
    assert by_risk > 0.7


def test_intervals_for_the_b10_life_cover():
    stress, rng, covered = np.arange(200) % 4 + 1.0, np.random.default_rng(1), []
    for _ in range(300):
        life = np.exp(3 - stress) * rng.weibull(2, 200)
        b10 = sg.fit(np.minimum(life, 5), life < 5, covariates=stress).quantile(
            0.1, [0], confidence=0.9
        )
        covered.append(b10.lower[0] < np.exp(3) * np.sqrt(-np.log(0.9)) < b10.upper[0])
    assert np.mean(covered) == pytest.approx(0.9, abs=0.06)


@ignore_cautions
@pytest.mark.parametrize("dist", ["lognormal", "loglogistic", "gamma"])
def test_an_arrhenius_test_under_ph_takes_a_baseline_within_the_data(dist):
    options = {"data": MOTORS, "model": "ph"}
    with pytest.warns(UserWarning, match="far from zero"):
        moved = sg.fit("time", "event", dist, covariates="arrhenius(celsius)", **options)
    centred = sg.fit("time", "event", dist, covariates="center(arrhenius(celsius))", **options)
    np.testing.assert_allclose(moved.params, centred.params, rtol=1e-6)


def test_a_held_baseline_stays_at_zero():
    params = {"mu": 0, "sigma": 1, "x1": 0.01}
    fit = sg.fit([1, 2], dist="lognormal", covariates=[100, 101], model="ph", params=params)
    assert fit.sf(1, [0]) == pytest.approx(0.5)


@pytest.mark.parametrize("dist", ["exponential", "weibull", "lognormal"])
@pytest.mark.parametrize("model", list(STRUCTURES)[2:])
def test_a_structure_fits_at_least_as_well_as_the_ph_model_inside_it(model, dist):
    options = {"data": sg.datasets.load("fluid"), "covariates": "center(log(kilovolts))"}
    larger, ph = (sg.fit("time", "event", dist, model=m, **options) for m in (model, "ph"))
    assert larger.loglik >= ph.loglik - 1e-9


@pytest.mark.parametrize("model", ["aft", "ph"])
def test_simulated_units_follow_the_stress_steps_past_their_real_failures(model):
    rng = np.random.default_rng(1)
    age, limit = rng.weibull(1.5, 600), np.minimum(rng.uniform(0, 6, 600), 1.0)
    stop = np.minimum(np.interp(age, [0, 0.4, 1.0, 9], [0, 0.4, 0.7, 2.7]), limit)
    steps = pd.DataFrame({"start": [0, 0.4, 0.7], "end": [0.4, 0.7, 1.0], "stress": [0, 1, 2]})
    rows = pd.DataFrame({"id": range(600), "last": stop, "limit": limit}).merge(steps, how="cross")
    rows = rows.query("last > start").assign(
        stop=lambda r: np.minimum(r.end, r["last"]),
        event=lambda r: (r["last"] <= r.end) & (r["last"] < r.limit),
    )
    fit = sg.fit(**HEART_ROWS, data=rows, covariates="stress", model=model)
    simulated = pd.concat([fit.simulate(seed) for seed in range(10)])
    assert ((simulated.start < simulated.stop) & (simulated.stop <= simulated.end)).all()
    np.testing.assert_allclose(
        simulated.groupby("stress").size() / 10, rows.groupby("stress").size(), rtol=0.1
    )
    assert simulated.event.sum() / 10 == pytest.approx(rows.event.sum(), rel=0.05)
    resampled = sg.censored_test(fit, by="stress", method="bootstrap", n_resamples=99, rng=1)
    assert resampled.n_failed == 0
    assert resampled.pvalue == pytest.approx(sg.censored_test(fit, by="stress").pvalue, abs=0.15)
    assert sg.edf_test(fit, n_resamples=99, rng=1).pvalue > 0.01
