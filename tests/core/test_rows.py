"""Arguments with a value for each row are paired rightly, or refused."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ignore_cautions
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import survgof as sg

LUNG = sg.datasets.load("lung")
SORTED = LUNG.sort_values("age")
OLDER = LUNG[LUNG.age > 55]
PACKED = stats.CensoredData.right_censored(LUNG.time, LUNG.event == 0)
MALE = "sex[T.male]"

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def case(name):
    return pd.read_csv(Path(__file__).parents[1] / "data" / "cases" / f"{name}.csv")


def regression(data, covariates="age + sex", **more):
    return sg.fit("time", "event", data=data, covariates=covariates, **more)


@pytest.mark.parametrize(
    "more",
    [
        {"data": LUNG, "covariates": "age + sex"},
        {"covariates": LUNG.age.to_numpy()},
        {"weights": 1 + LUNG.index % 2},
        {"entry": LUNG.time / 1e4},
    ],
)
def test_censored_data_cannot_be_paired(more):
    with pytest.raises(sg.InputError, match=r"CensoredData does not keep.*two columns"):
        sg.fit(PACKED, **more)


def test_censored_data_cannot_be_grouped_later():
    fit = sg.fit(PACKED, data=LUNG)
    assert fit.loglik == pytest.approx(sg.fit(LUNG.time, LUNG.event).loglik)
    assert list(fit.simulate(0)) == ["time", "event"]
    for options in ({"by": "sex"}, {"by": LUNG.sex}, {"strata": "sex", "method": "bootstrap"}):
        with pytest.raises(sg.InputError, match="CensoredData"):
            sg.censored_test(fit, **options)
    with pytest.raises(sg.InputError, match="CensoredData"):
        sg.compare(PACKED, dists="weibull", data=LUNG, by="sex")


def test_censored_data_in_a_known_order():
    assert regression(LUNG).params[MALE] == pytest.approx(-0.382, abs=5e-4)
    for rows in (LUNG[LUNG.event == 1], LUNG.sort_values("event", ascending=False)):
        packed = stats.CensoredData.right_censored(rows.time, rows.event == 0)
        found = sg.fit(packed, data=rows, covariates="age + sex")
        assert found.loglik == pytest.approx(regression(rows).loglik)
    doubled = sg.fit(PACKED, weights=np.full(len(LUNG), 2))
    assert doubled.loglik == pytest.approx(2 * sg.fit(PACKED).loglik)


@pytest.mark.parametrize(
    "covariates", [SORTED[["age", "sex"]], SORTED.age, {"age": SORTED.age}], ids=type
)
def test_covariates_in_another_order(covariates):
    with pytest.raises(sg.InputError, match="covariates: its index is in another order"):
        regression(LUNG, covariates)
    with pytest.raises(sg.InputError, match="another order"):
        sg.fit(LUNG.time.to_numpy(), covariates=covariates, weights=1 + LUNG.event)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (LUNG[:-1], LUNG[1:]),
        (LUNG[:100], LUNG[100:200]),
        (LUNG.drop(3), LUNG.drop(90)),
        (LUNG.set_index(LUNG.index // 2), SORTED.set_index(SORTED.index // 2)),
        (LUNG.rename(str), SORTED.rename(str)),
        (LUNG.set_index(["sex", "age"]), SORTED.set_index(["sex", "age"])),
    ],
)
def test_indexes_that_conflict(first, second):
    for call in (sg.fit, sg.LifeTable.from_sample):
        with pytest.raises(sg.InputError, match=r"event: its index.*row \d+ is labelled"):
            call(first.time, second.event)
    with pytest.raises(sg.InputError, match="by: its index"):
        sg.censored_test(sg.fit(first.time, first.event), by=second.ecog.fillna(0))


def test_positions_that_are_right():
    expected = regression(OLDER, "age").loglik
    repeated = OLDER.set_index(OLDER.index // 2)
    for fit in (
        regression(OLDER, OLDER.age.to_numpy()),
        regression(OLDER, {"age": OLDER.age.tolist()}),
        regression(OLDER, OLDER.age.rename(str)),
        regression(repeated, repeated[["age"]]),
        regression({"time": OLDER.time, "event": OLDER.event[::-1], "age": OLDER.age}, "age"),
        sg.fit(OLDER.time, OLDER.event, data=LUNG, covariates=OLDER.age),
    ):
        assert fit.loglik == pytest.approx(expected)
    with pytest.warns(UserWarning, match="matched by position.*to_numpy"):
        assert regression(OLDER, OLDER.age.reset_index(drop=True)).loglik == pytest.approx(expected)


def test_a_table_is_checked_when_it_is_used():
    with pytest.raises(sg.InputError, match="by: its index is in another order"):
        sg.censored_test(sg.fit(LUNG.time, LUNG.event, data=SORTED), by="sex")
    with pytest.raises(sg.InputError, match="different indexes, and 'age' has none"):
        regression({"time": LUNG.time, "event": SORTED.event, "age": LUNG.age.to_numpy()}, "age")


def test_new_units_are_paired():
    fit = regression(LUNG)
    with pytest.raises(sg.InputError, match="sex: its index is in another order"):
        fit.sf(100, {"age": LUNG.age, "sex": SORTED.sex})
    with pytest.raises(sg.InputError, match="age has 3, sex has 2"):
        fit.sf(100, {"age": [50, 60, 70], "sex": ["male", "female"]})
    found = fit.sf(100, {"age": OLDER.age, "sex": "male"})
    np.testing.assert_allclose(found, fit.sf(100, OLDER.assign(sex="male")))


@settings(max_examples=15)
@given(st.randoms(use_true_random=True))
@ignore_cautions
def test_shuffling_all_rows_together(random):
    data = LUNG.assign(n=LUNG.index % 3, since=LUNG.time // 4)
    rows = data.sample(frac=1, random_state=random.getrandbits(30))
    expected = regression(data, entry="since", weights="n")
    found = sg.fit(
        rows.time, rows.event, covariates=rows[["age", "sex"]], entry=rows.since, weights=rows.n
    )
    pd.testing.assert_series_equal(found.params, expected.params, rtol=1e-6)
    statistic = sg.censored_test(expected, by="sex", method="asymptotic").statistic
    shuffled = sg.censored_test(found, by=rows.sex, method="asymptotic").statistic
    assert shuffled == pytest.approx(statistic, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "entry", "loglik"),
    [("censored_at_zero", None, -136.5446), ("entry_equals_exit", "entry", -22.7249)],
)
def test_censored_rows_with_no_time_at_risk(name, entry, loglik):
    data = case(name)
    with pytest.warns(UserWarning, match="no time at risk"):
        fit = sg.fit("time", "event", data=data, entry=entry)
    clean = sg.fit("time", "event", data=data[data.time > data.get("entry", 0)], entry=entry)
    assert fit.loglik == pytest.approx(loglik, abs=5e-5)
    assert fit.bic == pytest.approx(clean.bic)
    assert "no time at risk" in repr(fit)


def test_the_note_is_given_once_and_only_where_it_holds():
    data = case("censored_at_zero")
    with warnings.catch_warnings(record=True, action="always") as caught:
        sg.compare("time", "event", ["weibull", "lognormal"], data=data, method="asymptotic")
    assert sum("no time at risk" in str(x.message) for x in caught) == 1
    assert "no time at risk" not in repr(sg.fit("time", "event", "normal", data=data))


def test_empty_rows_within_histories():
    heart = sg.datasets.load("heart")
    columns = {"entry": "start", "id": "id", "covariates": "transplant"}
    padded = pd.concat([heart.assign(start=heart.stop, event=0), heart], ignore_index=True)
    with pytest.warns(UserWarning, match=f"{len(heart)} censored rows"):
        fit = sg.fit("stop", "event", data=padded, **columns)
    assert fit.bic == pytest.approx(sg.fit("stop", "event", data=heart, **columns).bic)


def test_failures_with_no_time_at_risk():
    with pytest.raises(
        sg.InputError, match=r"time: row 1 \(0.0\).*comes from rounding, give step="
    ):
        sg.fit([0, 0, 3, 5, 8], [0, 1, 1, 1, 0], weights=[0, 1, 1, 1, 1])
    with pytest.raises(sg.InputError, match=r"entry: row 1 .*fails with no time at risk"):
        sg.fit([2, 3, 5, 8], [1, 1, 1, 0], entry=[0, 3, 0, 0])
    with pytest.raises(sg.InputError, match="no row has any time at risk"):
        sg.fit([2, 3], [0, 0], entry=[2, 3])


def test_one_failure():
    data = case("one_failure")
    with pytest.warns(sg.ApproximationWarning, match=r"fewer failures \(1\) than parameters \(2\)"):
        fit = sg.fit("time", "event", data=data, weights="n")
    assert fit.params.to_dict() == pytest.approx({"shape": 1.2028, "scale": 14221}, rel=1e-4)
    assert "Caution" in repr(fit)
    held = sg.fit("time", "event", data=data, weights="n", params={"shape": 1})
    assert held.params["scale"] == pytest.approx(data.time @ data.n)


STAYS = sg.simulate_markov({("up", "down"): 1.0, ("down", "up"): 2.0}, 4, censor=9.0, rng=1)
COUNTS = pd.DataFrame({"at_risk": [90, 60, 30], "failures": [9, 8, 7], "late": [1.0, 2, 3]})


@pytest.mark.parametrize(
    "call",
    [
        lambda f: sg.compare(LUNG.time, f(LUNG.event), "weibull"),
        lambda f: sg.nrr_test("time", "weibull", data=LUNG, weights=f(LUNG.event)),
        lambda f: sg.pearson_test(LUNG.time, "weibull", weights=f(LUNG.event)),
        lambda f: sg.LifeTable([0, 1, 2, 3], COUNTS.at_risk, f(COUNTS.failures)),
        lambda f: sg.fit_markov("source", "target", "start", f(STAYS.stop), data=STAYS),
        lambda f: sg.stays_from_long(STAYS.id, STAYS.start, f(STAYS.source)),
        lambda f: sg.simulate_markov({(0, 1): 1}, 3, entry=COUNTS.late, censor=f(COUNTS.at_risk)),
        lambda f: sg.fit("time", data=LUNG).simulate(strata=f(LUNG.sex)),
    ],
)
def test_every_function_pairs_its_rows(call):
    with pytest.raises(sg.InputError, match="another order"):
        call(lambda x: x[::-1])
    with pytest.raises(sg.InputError, match="other labels"):
        call(lambda x: x.set_axis(x.index + 1))


def test_two_cuts_of_one_column():
    path = STAYS[STAYS.id == 0]
    columns = (path.source[:-1], path.source[1:], path.start[:-1], path.start[1:])
    plain = sg.fit_markov(*(x.to_numpy() for x in columns))
    assert sg.fit_markov(*columns).loglik == plain.loglik
    alive = pd.Series([90, 60, 30, 10])
    table = sg.LifeTable([0, 1, 2, 3], alive[:-1], -alive.diff()[1:])
    assert table.failures.tolist() == [30, 30, 20]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("censored_at_zero", {"bins": [0, 300, 600, 5000]}),
        ("entry_equals_exit", {"entry": "entry", "bins": [60, 70, 80, 100]}),
        ("entry_equals_exit", {"entry": "entry", "step": 1}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*left out of the table")
def test_a_life_table_leaves_out_rows_with_no_time_at_risk(name, options):
    data = case(name)
    with pytest.warns(UserWarning, match="no time at risk"):
        found = sg.LifeTable.from_sample("time", "event", data=data, **options)
    clean = data[data.time > data.get("entry", 0)]
    expected = sg.LifeTable.from_sample("time", "event", data=clean, **options)
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())
