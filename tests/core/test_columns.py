"""A column means the same in every type and container, and new units are coded as fitted ones."""

import datetime
import enum
import json
import pickle
import warnings
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import ignore_cautions
from hypothesis import given, settings
from hypothesis import strategies as st

import survgof as sg

pa = pytest.importorskip("pyarrow")

LUNG = sg.datasets.load("lung")
GRADED = LUNG[LUNG.ecog <= 2].astype({"ecog": int}).reset_index(drop=True)
ORDER = ["low", "medium", "high"]
Grade = enum.Enum("Grade", ORDER)
WORDS = [ORDER[x] for x in GRADED.ecog]


def regression(data, covariates):
    return sg.fit("time", "event", data=data, covariates=covariates)


def with_outcome(**columns):
    return {"time": GRADED.time.to_numpy(), "event": GRADED.event.to_numpy(), **columns}


def decimals(x):
    return [Decimal(int(value)) for value in x]


NUMBERS = [
    *(lambda x, t=t: np.array(x, t) for t in ("i1", "u1", "u8", "f2", "f4", object)),
    *(lambda x, t=t: pd.Series(x).astype(t) for t in ("Int8", "Float32", "uint8[pyarrow]")),
    *(lambda x, t=t: pl.Series(x).cast(t) for t in (pl.Int8, pl.Int128, pl.Decimal(10, 2))),
    decimals,
    lambda x: pa.array(decimals(x)),
    lambda x: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(decimals(x)))),
    lambda x: pa.chunked_array([x[:9], x[9:]], pa.int8()),
]
TEXT = [
    list,
    np.array,
    pd.Categorical,
    pl.Series,
    pa.array,
    *(lambda x, t=t: pd.Series(x, dtype=t) for t in ("string", pd.ArrowDtype(pa.string()))),
    lambda x: pl.Series(x, dtype=pl.Categorical),
    lambda x: pa.chunked_array([x[:9], x[9:]]).dictionary_encode(),
]
FORMULA = "age + I(age**2) + sex + np.exp(flag)"
PLAIN = with_outcome(
    age=GRADED.age.astype(int).tolist(), sex=GRADED.sex.tolist(), flag=(GRADED.ecog > 0) * 1.0
)
EXPECTED = regression(PLAIN, FORMULA)


@settings(max_examples=20)
@given(st.sampled_from(NUMBERS), st.sampled_from(TEXT), st.sampled_from([bool, "boolean", "u1"]))
def test_the_fit_does_not_depend_on_types(number, text, flag):
    data = {"age": number(PLAIN["age"]), "sex": text(PLAIN["sex"])}
    data |= {"flag": PLAIN["flag"].astype(flag), "event": number(GRADED.event.tolist())}
    fit = regression(PLAIN | data, FORMULA)
    pd.testing.assert_series_equal(fit.params, EXPECTED.params, rtol=1e-9)
    np.testing.assert_allclose(EXPECTED.sf(365, data), fit.sf(365, PLAIN), rtol=1e-9)


@pytest.mark.parametrize("number", NUMBERS)
def test_every_type_of_number_has_a_slope(number):
    ages = number(PLAIN["age"])
    for fit in (regression(with_outcome(age=ages), ["age"]), regression(with_outcome(), ages)):
        assert fit.params.iloc[1] == pytest.approx(-0.013, abs=2e-3)
        np.testing.assert_allclose(fit.sf(365, ages), fit.sf(365, PLAIN["age"]))


@pytest.mark.parametrize(
    "container",
    [
        pl.DataFrame,
        pa.table,
        pa.record_batch,
        lambda x: pa.table(x).to_pandas(types_mapper=pd.ArrowDtype),
        lambda x: pd.DataFrame(x).convert_dtypes(),
        lambda x: pd.DataFrame(x).to_records(index=False),
    ],
)
def test_the_fit_does_not_depend_on_the_container(container):
    data = container({name: np.asarray(x).tolist() for name, x in PLAIN.items()})
    fit = regression(data, FORMULA)
    pd.testing.assert_series_equal(fit.params, EXPECTED.params, rtol=1e-9)
    np.testing.assert_allclose(fit.sf(365, data), EXPECTED.sf(365, PLAIN), rtol=1e-9)


def test_a_square_of_small_integers():
    fit = regression(LUNG.astype({"age": "int8"}), "age + I(age**2)")
    assert fit.params.iloc[1] == pytest.approx(0.0223, abs=5e-5)
    assert fit.params.iloc[2] == pytest.approx(-0.00029, abs=5e-6)


def test_logical_operations_and_level_names():
    data = GRADED.assign(old=GRADED.age > 60)
    fit = regression(data, "C(ecog) + I(old & (age < 75))")
    assert "C(ecog)[T.2]" in fit.params
    assert fit.sf(365, {"ecog": 2.0, "old": 1, "age": 70}) == fit.sf(
        365, {"ecog": 2, "old": True, "age": 70}
    )


ENUM = pl.Series(WORDS, dtype=pl.Enum(ORDER))


@pytest.mark.parametrize(
    "grade",
    [
        pd.Categorical(WORDS, ["none", *ORDER], ordered=True),
        ENUM,
        ENUM.to_arrow(),
        pd.Series(pd.arrays.ArrowExtensionArray(ENUM.to_arrow())),
        [Grade[word] for word in WORDS],
    ],
    ids=type,
)
@ignore_cautions
def test_levels_keep_their_order(grade):
    fit = regression(with_outcome(grade=grade), "grade")
    assert [name.split(".")[-1] for name in fit.params.index[1:3]] == ["medium]", "high]"]
    assert fit.sf(365, {"grade": grade[:5]}) == pytest.approx(fit.sf(365, {"grade": grade})[:5])
    for by in ("grade", grade):
        rows = sg.censored_test(fit, by=by, method="asymptotic").to_dict()["table"]
        assert list(dict.fromkeys(row["group"].split(".")[-1] for row in rows)) == ORDER


DAYS = [datetime.date(2024, 3 - x, 1) for x in GRADED.ecog]


@pytest.mark.parametrize(
    "days", [DAYS, pd.to_datetime(DAYS).as_unit("ns"), pl.Series(DAYS), pa.array(DAYS)], ids=type
)
@ignore_cautions
def test_dates(days):
    data = with_outcome(day=days)
    result = sg.censored_test(regression(data, None), by="day", method="asymptotic")
    rows = json.loads(json.dumps(result.to_dict()))["table"]
    assert list(dict.fromkeys(row["group"] for row in rows)) == [f"2024-0{m}-01" for m in (1, 2, 3)]
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises((sg.InputError, UserWarning), match=r"holds dates.*C\(day\)"),
    ):
        regression(data, "day")
    found = regression(data, "C(day)").sf(365, {"day": datetime.date(2024, 1, 1)})
    assert found == pytest.approx(0.2456, abs=5e-5)


@ignore_cautions
def test_durations_are_in_order_and_edges_may_be_decimal():
    by = [datetime.timedelta(days=2 + 4 * x) for x in GRADED.ecog.tolist()]
    fit, edges = regression(GRADED, None), [100, 300, 500]
    table = sg.censored_test(fit, by=by, method="asymptotic").table
    assert [int(name.split()[0]) for name in table.group.unique()] == [2, 6, 10]
    found, plain = (
        sg.censored_test(fit, bins=x, method="asymptotic") for x in (decimals(edges), edges)
    )
    assert found.statistic == plain.statistic


@pytest.mark.parametrize("kind", ["category", str])
def test_a_level_given_as_a_number(kind):
    fit = regression(GRADED.astype({"ecog": kind}), "ecog")
    before = pickle.dumps(fit)
    for level in (2, 2.0, "2", np.int8(2), Decimal("2.0")):
        assert fit.sf(365, {"ecog": level}) == pytest.approx(0.2456, abs=5e-5)
    with pytest.raises(sg.InputError, match=r"row 1 \(3\) is not among"):
        fit.sf(365, {"ecog": [2, 3]})
    assert pickle.dumps(fit) == before


@pytest.mark.parametrize("formula", ["ecog", "ecog + center(age)"])
def test_a_fit_stored_without_its_columns(formula):
    fit = regression(GRADED.astype({"ecog": "category"}), formula)
    coding = replace(fit._source.covariates, fitted=None)
    old = pickle.loads(pickle.dumps(replace(fit, _source=replace(fit._source, covariates=coding))))
    assert old.sf(365, {"ecog": 2, "age": 70}) == fit.sf(365, {"ecog": 2, "age": 70})


@pytest.mark.parametrize(
    "formula",
    [
        "I(age - age.mean())",
        "I(age / age.std())",
        "I(age > age.median())",
        "I(age - np.min(age)) + sex",
        "age.rank()",
        "age.clip(upper=age.quantile(0.9))",
        "I(age - age.groupby(sex, observed=True).transform('mean'))",
        "center(`my age`) + my_age",
    ],
)
def test_terms_that_depend_on_other_rows(formula):
    data = LUNG.assign(**{"my age": LUNG.age, "my_age": LUNG.index % 7})
    fit = regression(data, formula)
    for new in (data.head(1), data.head(100), data.assign(age=80, my_age=1)):
        with pytest.raises(sg.InputError, match=r"depends on the other rows.*center\(x\)"):
            fit.sf(365, new)
    np.testing.assert_allclose(fit.sf(365, data[::-1])[::-1], fit.sf(365, data))


def test_dependence_that_only_a_new_unit_shows():
    data = LUNG.assign(age=LUNG.age.clip(upper=70))
    with pytest.raises(sg.InputError, match="depends on the other rows"):
        regression(data, "age.clip(upper=age.quantile(0.8))").sf(365, {"age": 90})


def test_the_advice_to_center():
    assert regression(LUNG, "center(age)").sf(365, {"age": 80}) == pytest.approx(0.319, abs=5e-4)


FITS = [
    regression(GRADED, formula)
    for formula in (
        ["age", "sex"],
        "scale(age) * sex",
        "poly(age, 2) + C(ecog, contr.sum)",
        "bs(age, df=4) + C(age > 60) + I(sex == 'male')",
        "arrhenius(age) + C(ecog) - 1",
    )
]


@settings(max_examples=15)
@given(st.sampled_from(FITS), st.lists(st.integers(0, len(GRADED) - 1), min_size=2, max_size=3))
def test_predictions_singly_and_together(fit, rows):
    together = fit.sf(365, GRADED)[rows]
    np.testing.assert_allclose(fit.sf(365, GRADED.iloc[rows]), together)
    np.testing.assert_allclose([fit.sf(365, GRADED.iloc[row]) for row in rows], together)


def test_a_series_of_the_only_covariate():
    fit = sg.fit(LUNG.time, LUNG.event, covariates=LUNG.age)
    expected = fit.sf(100, LUNG.head(3))
    assert expected.shape == (3,)
    np.testing.assert_allclose(fit.sf(100, LUNG.age.head(3)), expected)
    np.testing.assert_allclose(regression(LUNG, "age + 1").sf(100, LUNG.age.head(3)), expected)
    with pytest.raises(sg.InputError, match="'age' is unknown"):
        fit.sf(100, LUNG.ecog.head(3))
