import json
import pickle
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from helpers import assert_level, ignore_cautions
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import survgof as sg
from survgof.core.cells import equal_exposure_edges
from survgof.markov.cells import Design, exposure_edges, plan_cells
from survgof.markov.test import _resample, _simulate

COLUMNS = ("source", "target", "start", "stop")
RECOVERY = {
    ("well", "ill"): 0.3,
    ("ill", "well"): 0.6,
    ("well", "dead"): 0.05,
    ("ill", "dead"): 0.2,
}
DUPLEX, STANDBY = sg.duplex_model(), sg.standby_model(4)
MODELS = {
    "free": (None, RECOVERY, 15),
    "duplex": (DUPLEX, DUPLEX.intensities(p1=0.6, p2=0.7, rate=1), 4),
    "standby": (STANDBY, STANDBY.intensities(main=1, spare=0.3), 8),
}
OPTIONS = st.fixed_dictionaries(
    {"clock": st.sampled_from(["calendar", "sojourn"]), "by": st.sampled_from([None, "previous"])}
)
SEEDS = st.integers(0, 10_000)


def fit(stays, **options):
    return sg.fit_markov(*COLUMNS, data=stays, **{"id": "id", **options})


def simulated(name, n, rng, **departure):
    _, rates, longest = MODELS[name]
    rng = np.random.default_rng(rng)
    entry = rng.uniform(0, longest / 4, n)
    censor = entry + rng.uniform(0, longest, n)
    return sg.simulate_markov(rates, n, entry=entry, censor=censor, rng=rng, **departure)


def experiment(name, n, departure, options, rng):
    found = fit(simulated(name, n, rng, **departure), model=MODELS[name][0])
    return sg.markov_test(found, rng=rng, **options)


@pytest.fixture(scope="module")
def mgus():
    return fit(sg.datasets.load("mgus"))


@ignore_cautions
@pytest.mark.parametrize(("variance", "value"), [("expected", 14.142358), ("observed", 14.126436)])
def test_check_values(mgus, variance, value):
    result = sg.markov_test(mgus, bins=4, variance=variance)
    assert result.statistic == pytest.approx(value, abs=1e-6) and result.df == 9
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, 9))
    assert result.by_transition.statistic.sum() == pytest.approx(result.statistic)


@ignore_cautions
@pytest.mark.parametrize("bins", [None, 5, [200, 400], [0, 200, 400, np.inf]])
@pytest.mark.parametrize("variance", ["expected", "observed"])
@pytest.mark.parametrize("late", [0, 0.5])
def test_two_states_give_the_censored_exponential_test(bins, variance, late):
    lung = sg.datasets.load("lung")
    entry = late * lung.time * np.random.default_rng(0).random(len(lung))
    target = np.where(lung.event, "dead", None)
    histories = sg.fit_markov(["alive"] * len(lung), target, entry, lung.time)
    lifetimes = sg.fit(lung.time, lung.event, "exponential", entry=entry)
    ours = sg.markov_test(histories, bins=bins, variance=variance)
    theirs = sg.censored_test(lifetimes, bins=bins, variance=variance)
    assert histories.loglik == pytest.approx(lifetimes.loglik)
    assert (ours.statistic, ours.df) == (pytest.approx(theirs.statistic, rel=1e-8), theirs.df)
    columns = ["observed", "expected", "residual"]
    np.testing.assert_allclose(ours.table[columns], theirs.table[columns], rtol=1e-7, atol=1e-9)


@ignore_cautions
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("clock", ["calendar", "sojourn"])
@pytest.mark.parametrize("by", [None, "previous"])
@pytest.mark.parametrize("bins", [3, [0, 0.5, 2, np.inf]])
def test_cells_against_a_direct_count(name, clock, by, bins):
    stays = simulated(name, 80, 1)
    found = fit(stays, model=MODELS[name][0])
    result = sg.markov_test(found, bins=bins, clock=clock, by=by)
    stays["previous"] = stays.groupby("id").source.shift()
    if clock == "sojourn":
        stays = stays.assign(start=0.0, stop=stays.stop - stays.start)
    rates, table = found.rates.set_index(["source", "target"]).rate.to_dict(), result.table
    for cell in table.itertuples():
        member = stays.source == cell.source
        if by:
            member &= (
                stays.previous.isna() if pd.isna(cell.previous) else stays.previous == cell.previous
            )
        start, stop, target = (stays[c].to_numpy()[member] for c in ("start", "stop", "target"))
        exposure = (np.minimum(stop, cell.stop) - np.maximum(start, cell.start)).clip(0).sum()
        assert cell.expected == pytest.approx(rates[cell.source, cell.target] * exposure)
        assert cell.observed == np.sum(
            (target == cell.target) & (cell.start < stop) & (stop <= cell.stop)
        )
    assert table.observed.sum() == stays.target.notna().sum()
    pearson = ((table.observed - table.expected) ** 2 / table.expected).sum()
    assert result.statistic == pytest.approx(pearson)
    assert result.df == len(table) - len(found.params)


@ignore_cautions
@given(SEEDS, OPTIONS, st.sampled_from([1e-6, 1 / 7, 86_400.0]), st.sampled_from([0, -3, 2000]))
def test_unit_origin_and_row_order_do_not_matter(seed, options, unit, origin):
    stays = simulated("free", 60, seed)
    moved = stays.assign(start=(stays.start + origin) * unit, stop=(stays.stop + origin) * unit)
    one = sg.markov_test(fit(stays), **options)
    other = sg.markov_test(fit(moved.sample(frac=1, random_state=seed)), **options)
    assert (other.statistic, other.df) == (pytest.approx(one.statistic), one.df)


@ignore_cautions
@given(SEEDS, OPTIONS)
def test_split_rows_do_not_matter(seed, options):
    stays = simulated("free", 60, seed)
    middle = (2 * stays.start + stays.stop) / 3
    split = pd.concat([stays.assign(start=middle), stays.assign(stop=middle, target=None)])
    assert (
        sg.markov_test(fit(split), **options).to_dict()
        == sg.markov_test(fit(stays), **options).to_dict()
    )


@given(SEEDS, st.sampled_from([0.3, 1.0]), st.booleans(), st.integers(2, 40))
def test_binned_edges_equal_sorted_ones(seed, shape, rounded, count):
    rng = np.random.default_rng(seed)
    start, length = rng.uniform(-1, 1, 500), rng.weibull(shape, 500)
    if rounded:
        start, length = np.round(start), np.ceil(length)
    by_sorting = equal_exposure_edges(start, start + length, 1.0, count)
    np.testing.assert_allclose(
        exposure_edges(start, start + length, count, 32), by_sorting, atol=1e-9
    )


def test_a_rare_transition_gets_one_cell_and_no_warning():
    stays = sg.simulate_markov({(0, 1): 1, (0, 2): 0.01}, 300, rng=2)
    result = sg.markov_test(fit(stays))
    common, rare = result.by_transition.itertuples()
    assert 0 < rare.observed < 5 and rare.cells == 1 and result.df == common.cells - 1


@ignore_cautions
def test_bins_for_each_transition(mgus):
    result = sg.markov_test(mgus, bins={("mgus", "dead"): [12, 60], ("malignancy", "dead"): 2})
    assert result.by_transition.cells.tolist() == [6, 3, 2]
    assert result.table.query("source == 'mgus' and target == 'dead'").stop.tolist() == [
        12,
        60,
        424,
    ]


@ignore_cautions
def test_a_cell_without_exposure_costs_no_degree_of_freedom():
    found = sg.fit_markov([0] * 4, [1] * 4, [0, 0, 5, 5], [1, 2, 6, 8])
    result = sg.markov_test(found, bins=[3, 4])
    assert result.df == 1 and len(result.table) == 2


def test_a_parameter_on_its_bound_costs_no_degree_of_freedom():
    stays = sg.simulate_markov(DUPLEX.intensities(p1=1, p2=0.7, rate=1), 200, rng=3)
    result = sg.markov_test(fit(stays, model=DUPLEX), bins=3)
    assert len(result.table) == 9 and result.df == 7


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("free", {}),
        ("free", {"clock": "sojourn", "by": "previous"}),
        ("duplex", {"clock": "sojourn"}),
        ("standby", {}),
    ],
)
def test_level(name, options):
    assert_level(sg.rejection_rate(partial(experiment, name, 100, {}, options), 300, rng=4))


@pytest.mark.parametrize(
    ("departure", "clock"), [({"drift": 0.1}, "calendar"), ({"shape": 1.4}, "sojourn")]
)
def test_power(departure, clock):
    run = partial(experiment, "free", 150, departure, {"clock": clock})
    assert sg.rejection_rate(run, 30, rng=5).rate > 0.8


def test_the_previous_state_reveals_a_hidden_one():
    rates = {("a", "b"): 1, ("b", "hidden"): 1, ("hidden", "b"): 2}
    stays = sg.simulate_markov(rates, 200, censor=4, rng=6).replace("hidden", "a")
    result = sg.markov_test(fit(stays), by="previous", bins=1)
    first, returned, _ = result.table.itertuples()
    assert result.pvalue < 1e-6 and result.df == 1
    assert pd.isna(first.previous) and returned.previous == "b" and returned.residual > 4


@pytest.mark.parametrize("linked", [True, False])
def test_resamples_copy_entry_and_censoring(linked):
    rng = np.random.default_rng(7)
    stays = simulated("free", 200, rng, initial=rng.choice(["well", "ill"], 200))
    found = fit(stays, id="id" if linked else None)
    drawn, sample = _simulate(found, rng, 50)
    units = stays.groupby("id" if linked else stays.index)
    first, last = units.head(1), units.tail(1)
    assert np.array_equal(drawn.start[drawn.first], np.tile(first.start, 50))
    assert np.array(drawn.states)[drawn.source[drawn.first]].tolist() == first.source.tolist() * 50
    closing = np.roll(drawn.first, -1)
    end, open_ended = drawn.stop[closing].reshape(50, -1), drawn.target[closing].reshape(50, -1) < 0
    censored, real_end = last.target.isna().to_numpy(), last.stop.to_numpy()
    assert np.all(np.where(open_ended, end == real_end, end < real_end)[:, censored])
    assert np.all((end >= real_end)[open_ended])
    assert open_ended.mean() == pytest.approx(censored.mean(), abs=0.06)
    assert sample.max() == 49


@ignore_cautions
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("bins", "clock", "by"),
    [(3, "calendar", None), (2, "sojourn", "previous"), ([1.5], "calendar", None)],
)
def test_a_batch_of_resamples_equals_one_at_a_time(name, bins, clock, by):
    model = MODELS[name][0]
    found = fit(simulated(name, 100, 8), model=model)
    design = Design(plan_cells(found, bins, clock, by), clock, by, "expected")
    batch = _resample(found, design, np.random.default_rng(9), 4)
    drawn, sample = _simulate(found, np.random.default_rng(9), 4)
    labels = np.array([*drawn.states, None], dtype=object)
    columns = (labels[drawn.source], labels[drawn.target], drawn.start, drawn.stop)
    for place, statistic in enumerate(batch):
        rows = sample == place
        alone = sg.fit_markov(*(c[rows] for c in columns), id=drawn.unit[rows], model=model)
        assert sg.markov_test(alone, bins=bins, clock=clock, by=by).statistic == pytest.approx(
            statistic
        )


def test_bootstrap_level_with_thin_cells():
    options = {"bins": 4, "method": "bootstrap", "n_resamples": 39}
    assert_level(sg.rejection_rate(partial(experiment, "duplex", 30, {}, options), 300, rng=10))


def test_bootstrap_agrees_with_the_limit_and_ignores_n_jobs():
    from joblib import parallel_config

    found = fit(simulated("standby", 200, 11), model=STANDBY)
    resampled = sg.markov_test(found, method="bootstrap", rng=1)
    assert resampled.pvalue == pytest.approx(sg.markov_test(found).pvalue, abs=0.05)
    assert (resampled.n_resamples, resampled.n_failed) == (999, 0)
    with parallel_config("threading"):
        assert sg.markov_test(found, method="bootstrap", rng=1, n_jobs=2).pvalue == resampled.pvalue


def test_bootstrap_of_a_process_that_never_ends():
    stays = sg.simulate_markov(
        {(0, 1): 1, (1, 0): 1, (0, 2): 0.2, (2, 3): 1, (3, 2): 1, (1, 4): 0.2},
        20,
        censor=np.arange(1, 21),
        rng=12,
    )
    assert sg.markov_test(fit(stays), method="bootstrap", n_resamples=50, rng=1).n_failed == 0


def test_failed_resamples_are_counted():
    stays = sg.simulate_markov({(0, 1): 1}, 12, rng=13)
    with pytest.warns(sg.ApproximationWarning, match="could not be refitted"):
        result = sg.markov_test(
            fit(stays), bins=[0.1, 1], variance="observed", method="bootstrap", rng=1
        )
    assert 0 < result.n_failed < 999


@pytest.mark.parametrize(
    ("options", "rounded", "message"),
    [
        ({"bins": 40}, False, 'fewer than 5 events.*method="bootstrap"'),
        ({"variance": "observed"}, False, "rejects true models too often"),
        ({}, True, "0 → 1 are heavily tied"),
        ({"by": "previous"}, False, "splits nothing"),
    ],
)
def test_cautions(options, rounded, message):
    stays = sg.simulate_markov({(0, 1): 0.3}, 100, rng=14)
    found = fit(stays.assign(stop=np.ceil(stays.stop)) if rounded else stays)
    with pytest.warns(sg.ApproximationWarning, match=message):
        assert len(sg.markov_test(found, **options).cautions) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bins": 1}, "no degrees of freedom"),
        ({"bins": [1000]}, "no degrees of freedom"),
        ({"bins": 0}, "bins: give a whole number"),
        ({"bins": 5000}, "15,000 cells"),
        ({"bins": [3, 2]}, "bins: row 1"),
        ({"bins": {("dead", "mgus"): 2}}, "not a transition"),
        ({"bins": {("mgus", "dead"): 2.5}}, "bins for mgus → dead"),
        ({"bins": 100, "variance": "observed"}, "has no event"),
        ({"variance": "paper"}, "variance"),
        ({"clock": "sojurn"}, "Did you mean 'sojourn'"),
        ({"by": "next"}, "by"),
        ({"method": "exact"}, "method"),
        ({"method": "bootstrap", "n_resamples": 0}, "n_resamples"),
    ],
)
def test_bad_options(mgus, options, message):
    with pytest.raises(sg.InputError, match=message):
        sg.markov_test(mgus, **options)


def test_bad_fits():
    stays = simulated("free", 30, 15)
    with pytest.raises(sg.InputError, match="result of fit_markov"):
        sg.markov_test(stays)
    with pytest.raises(sg.InputError, match=r"by: .* id="):
        sg.markov_test(fit(stays, id=None), by="previous")


@ignore_cautions
def test_result_displays_pickles_and_saves():
    stays = simulated("free", 100, 16).replace({"ill": "<$ill$>", "well": 0})
    result = sg.markov_test(fit(stays), by="previous")
    saved = json.loads(json.dumps(pickle.loads(pickle.dumps(result)).to_dict(), allow_nan=False))
    assert saved["by"] == "previous" and len(saved["table"]) == result.df + 4
    assert "largest residual" in repr(result) and "<$ill$>" not in result._repr_html_()
    ax = plt.subplots()[1]
    assert result.plot(ax) is ax and len(ax.patches) == len(result.table)
    ax.figure.canvas.draw()
