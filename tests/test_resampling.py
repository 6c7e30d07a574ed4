import itertools
import pickle
import tracemalloc
import warnings
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
from helpers import ignore_cautions
from scipy import stats

import survgof as sg
from survgof.core import resampling
from survgof.core.censoring import draw_limits
from survgof.core.resampling import bootstrap, run_batches
from survgof.core.samples import Sample
from survgof.models.fitted import estimate_of
from survgof.models.simulation import simulator

LUNG, HEART, MOTORS, CAPACITORS = map(sg.datasets.load, ("lung", "heart", "motors", "capacitors"))


def draw(fit, size, **options):
    source = simulator(estimate_of(fit), **options)
    return source.plan.scheme, source.draw(np.random.default_rng(0), size)


def uniform(rng, size=None):
    return rng.random(size)


def test_pvalue_counts_the_data_and_ties_but_not_failed_refits():
    values = np.array([0.1 + 0.2, 0.3 - 1e-16, 0.0, np.inf, 0.2, 0.1, 0.1, 0.1, 0.1, np.nan])
    assert bootstrap(0.3, lambda rng, size: values, 10, values=1)[:3] == (4 / 10, 10, 1)


def test_many_failed_refits_draw_a_caution_and_all_an_error():
    fit = sg.fit([1, *[3] * 9], [1, *[0] * 9], "exponential")
    with pytest.warns(sg.ApproximationWarning, match="could not be refitted"):
        result = sg.edf_test(fit, n_resamples=2000, rng=0)
    # A refit fails exactly when none of the ten units does.
    chance = fit.sf(3) ** 10
    assert stats.binomtest(result.n_failed, 2000, chance).pvalue > 1e-3
    assert f"of which {result.n_failed} could not" in repr(result)
    with pytest.raises(sg.FitError, match="None of the 5"):
        bootstrap(1.0, lambda rng, size: np.full(size, np.nan), 5, values=1)


def test_batches_cover_the_total_with_streams_of_their_own():
    batches = run_batches(uniform, 10, 4, rng=0)
    assert [len(batch) for batch in batches] == [4, 4, 2]
    assert len(set(np.concatenate(batches))) == 10
    shared = np.random.default_rng(0)
    first, second = (run_batches(uniform, 10, 4, shared)[0] for _ in range(2))
    assert np.array_equal(first, batches[0]) and not np.array_equal(first, second)


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_any_number_of_workers_gives_the_same_result(backend):
    fit = sg.fit("time", "event", data=LUNG, covariates="sex")
    alone = sg.edf_test(fit, rng=5), sg.rejection_rate(lambda rng: rng.random(), 120, rng=5)
    filters = list(warnings.filters)
    with joblib.parallel_config(backend=backend):
        assert sg.edf_test(fit, rng=5, n_jobs=2).to_dict() == alone[0].to_dict()
        shared = sg.rejection_rate(lambda rng: rng.random(), 120, rng=5, n_jobs=2)
    assert np.array_equal(shared.pvalues, alone[1].pvalues) and warnings.filters == filters


def test_a_dask_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    fit = sg.fit("time", "event", data=LUNG)

    def experiment(rng):
        return sg.censored_test(sg.fit(rng.weibull(1.5, 50)))

    # TCP makes every task travel as it would to another machine. Dask serves its status pages
    # even without a dashboard, so they too are given a free port on loopback.
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    status = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, processes=False, scheduler_kwargs=status, **loopback
        ) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        result = sg.edf_test(fit, rng=5, n_jobs=-1)
        study = sg.rejection_rate(experiment, 60, rng=5, n_jobs=-1)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 2
    assert result.to_dict() == sg.edf_test(fit, rng=5).to_dict()
    assert np.array_equal(study.pvalues, sg.rejection_rate(experiment, 60, rng=5).pvalues)


@pytest.mark.parametrize(("seconds", "shown"), [(0.01, False), (1.5, True)])
def test_only_a_long_run_shows_a_progress_bar(monkeypatch, capsys, seconds, shown):
    import tqdm.auto

    bars, clock = [], itertools.count(0, seconds)

    class Bar(tqdm.auto.tqdm):
        def __init__(self, **options):
            super().__init__(**options, disable=False)
            bars.append(self)

    monkeypatch.setattr(tqdm.auto, "tqdm", Bar)
    monkeypatch.setattr(resampling, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    run_batches(uniform, 50, 10)
    assert ("20/50" in capsys.readouterr().err) == shown
    assert [(bar.n, bar.disable) for bar in bars] == [(50, True)] * shown  # finished, and closed


def test_memory_does_not_grow_with_the_number_of_resamples():
    fit = sg.fit(np.random.default_rng(0).weibull(1.5, 2000))
    tracemalloc.start()
    try:
        sg.edf_test(fit, n_resamples=32, rng=0)
        few = tracemalloc.get_traced_memory()[1]
        sg.edf_test(fit, n_resamples=1600, rng=0)
        many = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert many < 1.1 * few and many < 8 * 2000 * 1600


def test_random_censoring_follows_the_conditional_kaplan_meier_law():
    sample = estimate_of(sg.fit("time", "event", data=LUNG)).sample
    limits = draw_limits(sample, sample.event == 0, np.random.default_rng(0), 4000)
    assert np.all(limits[:, sample.event == 0] == sample.time[sample.event == 0])
    assert np.all(limits >= sample.time)
    # The shift puts each death before the censorings of the same day.
    shifted = sample.time - 0.5 * sample.event
    watch = stats.ecdf(stats.CensoredData.right_censored(shifted, sample.event == 1)).sf
    for age in (250, 500, 900):
        rows = (sample.event == 1) & (sample.time < age)
        chance = watch.evaluate(age) / watch.evaluate(shifted[rows])
        assert np.mean(limits[:, rows] > age) == pytest.approx(chance.mean(), abs=0.003)


def test_censoring_goes_on_beyond_a_last_failure():
    sample = Sample(np.array([1.0, 2.0, 5.0]), np.array([0.0, 0.0, 1.0]), np.ones(3))
    beyond = draw_limits(sample, sample.event == 0, np.random.default_rng(0), 4000)[:, 2] - 5
    # From the middle censoring, at 1, to the end, the censoring's cumulative hazard rose by ln 3.
    assert stats.kstest(beyond, "expon", (0, 4 / np.log(3))).pvalue > 1e-3


def test_a_complete_sample_stays_complete_and_follows_the_fit():
    fit = sg.fit("time", data=LUNG)
    stack = draw(fit, 20)[1]
    assert stack.event.all() and stats.kstest(fit.sf(stack.time.ravel()), "uniform").pvalue > 1e-3


def test_type_one_stops_each_group_by_its_own_clock():
    fit = sg.fit("time", "event", data=MOTORS, covariates="celsius")
    scheme, stack = draw(fit, 2000)
    end = MOTORS.groupby("celsius").time.transform("max").to_numpy()
    assert scheme == "type1" and np.array_equal(stack.event == 0, stack.time == end)
    surviving = np.diag(fit.sf(end, MOTORS))
    np.testing.assert_allclose(1 - stack.event.mean(axis=0), surviving, atol=0.04)


def test_type_two_stops_each_group_at_its_fourth_failure():
    groups = CAPACITORS.groupby(["celsius", "volts"])
    regression = sg.fit("time", "event", data=CAPACITORS, covariates="celsius + volts")
    pooled = sg.fit("time", "event", data=CAPACITORS)
    assert draw(pooled, 1)[0] == "random"
    for scheme, stack in (draw(regression, 50), draw(pooled, 50, strata=groups.ngroup().values)):
        assert scheme == "type2"
        for rows in groups.indices.values():
            time = np.sort(stack.time[:, rows])
            assert np.all(stack.event[:, rows].sum(axis=1) == 4)
            assert np.all(time[:, 3:] == time[:, 3:4]) and np.all(time[:, 2] < time[:, 3])


@ignore_cautions
@pytest.mark.parametrize("scheme", ["random", "type1", "type2"])
def test_the_user_may_name_the_scheme(scheme):
    fit = sg.fit([1, 2, 3, 4, 4, 4], [1, 1, 1, 1, 0, 0])
    assert sg.edf_test(fit, n_resamples=19, rng=0, censoring=scheme).censoring == scheme
    counts = draw(fit, 50, censoring=scheme)[1].event.sum(axis=1)
    assert np.all(counts == 4) == (scheme == "type2")


def test_late_entry_and_covariates_are_kept():
    rng = np.random.default_rng(1)
    z, entry = rng.integers(0, 2, 80), rng.random(80) * (np.arange(80) > 9)
    fit = sg.fit(np.sqrt(entry**2 + rng.exponential(1 + 4 * z)), entry=entry, covariates=z)
    stack = draw(fit, 100)[1]
    assert np.array_equal(stack.entry, entry) and np.all(stack.time > entry)
    for value in (0, 1):
        time, start = stack.time[:, z == value], entry[z == value]
        u = fit.sf(time, [[value]]) / fit.sf(start, [[value]])
        assert stats.kstest(u.ravel(), "uniform").pvalue > 1e-3


def test_weighted_rows_become_separate_units():
    stack = draw(sg.fit([1, 2, 3, 4], [1, 1, 1, 1], weights=[3, 0, 2, 4]), 5)[1]
    assert stack.time.shape == (5, 9) and len(np.unique(stack.time)) == 45
    with pytest.raises(sg.InputError, match="weights: simulating"):
        draw(sg.fit([1, 2, 3], weights=[1e7] * 3), 1)


@pytest.mark.parametrize("model", ["aft", "ph"])
def test_time_dependent_rows_follow_the_step_stress_law(model):
    # Three copies of a unit whose stress is raised at time 1, and which is taken off at 2.
    held = {"shape": 2.0} | ({"Intercept": np.log(2)} if model == "aft" else {"scale": 2.0})
    held["z"] = np.log(1 / 2 if model == "aft" else 4)
    rows = {"start": [1, 0], "stop": [2, 1], "event": [0, 0], "z": [1, 0]}
    options = {"entry": "start", "id": [7, 7], "weights": [3, 3], "covariates": "z"}
    fit = sg.fit("stop", "event", data=rows, model=model, params=held, **options)
    stack = draw(fit, 10_000)[1]
    second, first = np.split(stack.failures, 2, axis=1)
    assert np.array_equal(stack.weights[:, :3], 1 - first) and not np.any(first * second)
    assert first.mean() == pytest.approx(1 - np.exp(-0.25), abs=0.01)
    by_the_end = (0.5 + 1) ** 2 if model == "aft" else 0.25 + 4 * (1 - 0.25)
    assert (first + second).mean() == pytest.approx(1 - np.exp(-by_the_end), abs=0.007)


def test_a_simulated_table_of_changing_rows_can_be_fitted_again():
    options = {"entry": "start", "id": "id", "covariates": "age + transplant"}
    table = sg.fit("stop", "event", data=HEART, **options).simulate(0)
    assert table.id.nunique() == 103 and table.groupby("id").event.sum().max() == 1
    assert np.isfinite(sg.fit("stop", "event", data=table, **options).loglik)


def test_units_that_may_never_fail_are_all_watched_alike():
    fit = sg.fit([0.2, 0.5, 1.0], dist="gompertz", params={"rate": 1.0, "slope": -1.0})
    stack = draw(fit, 5000)[1]
    assert stack.time.max() == 1 and stack.event.mean() == pytest.approx(1 - fit.sf(1), abs=0.015)


def test_rejection_rate_and_its_error():
    study = sg.rejection_rate(lambda rng: rng.random() ** 2, 2000, alpha=0.04, rng=0)
    assert abs(study.rate - 0.2) < 3 * study.stderr
    assert study.stderr == pytest.approx(np.sqrt(0.2 * 0.8 / 2000), rel=0.1)
    exact = stats.binomtest(round(2000 * study.rate), 2000).proportion_ci()
    assert study.interval == pytest.approx(tuple(exact))
    assert repr(pickle.loads(pickle.dumps(study))) == repr(study)
    assert sg.rejection_rate(lambda rng: 1.0, 10).interval == pytest.approx((0, 1 - 0.025**0.1))
    assert sg.rejection_rate(lambda rng: 0.0, 10).interval == pytest.approx((0.025**0.1, 1))


def test_rejection_rate_counts_failures_and_warnings():
    sizes = itertools.cycle([1, 6, 100])  # cannot be fitted; draws a caution; is fine

    def experiment(rng):
        return sg.censored_test(sg.fit(rng.weibull(1.5, next(sizes))))

    study = sg.rejection_rate(experiment, 12, rng=0)
    assert (len(study.pvalues), study.n_failed, study.n_warned) == (8, 4, 4)
    assert "4 drew a warning; 4 more could not be tested" in repr(study)
    with pytest.raises(sg.FitError, match=r"No simulated sample.*too few failures"):
        sg.rejection_rate(lambda rng: sg.fit([1.0]), 3)
    with pytest.raises(ZeroDivisionError):
        sg.rejection_rate(lambda rng: 1 / 0, 3)


@pytest.mark.parametrize(
    "options",
    [
        {"experiment": 0.5},
        {"experiment": lambda rng: None},
        {"experiment": lambda rng: np.nan},
        {"experiment": lambda rng: True},
        {"n_samples": 0},
        {"alpha": 5},
        {"rng": -1},
        {"n_jobs": 1.5},
    ],
)
def test_rejection_rate_refuses_bad_input(options):
    with pytest.raises(sg.InputError, match=f"^{next(iter(options))}: "):
        sg.rejection_rate(**{"experiment": uniform, "n_samples": 3, **options})


def test_too_few_resamples_to_reject_draw_a_caution():
    with pytest.warns(sg.ApproximationWarning, match="cannot fall to 0.05"):
        sg.edf_test(sg.fit("time", "event", data=LUNG), n_resamples=18, rng=0)
