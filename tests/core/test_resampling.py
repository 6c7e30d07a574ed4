import itertools
import pickle
import tracemalloc
import warnings
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
from scipy import stats

import survgof as sg
from survgof.core import resampling
from survgof.core.resampling import bootstrap, run_batches

LUNG, HEART, MOTORS, CAPACITORS = map(sg.datasets.load, ("lung", "heart", "motors", "capacitors"))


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
    with pytest.raises(sg.FitError, match=r"No simulated sample.*all times are equal"):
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
