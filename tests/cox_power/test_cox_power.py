import ast
import itertools
import json
import math
import pickle
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from helpers import assert_level, ignore_cautions
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats
from statsmodels.duration.hazard_regression import PHReg

import survgof as sg

FLUID = sg.datasets.load("fluid").groupby("kilovolts")["time"]
HARSH, MILD = FLUID.get_group(34).to_numpy(), FLUID.get_group(30).to_numpy()

# Timonin and Tyannikova (2015), in units of 0.0001: h = 1.22, 1.36, 1.63 for k = 1.5, then k = 3.
PAPER = {
    100: [9108, 9572, 9913, 8916, 9442, 9864],
    300: [9060, 9551, 9911, 9014, 9518, 9901],
    500: [9046, 9542, 9909, 9025, 9530, 9906],
    700: [9041, 9536, 9908, 9028, 9530, 9906],
    900: [9033, 9531, 9908, 9024, 9529, 9906],
    1100: [9029, 9530, 9907, 9021, 9528, 9906],
    1300: [9023, 9528, 9907, 9023, 9526, 9906],
    1500: [9020, 9527, 9906, 9020, 9525, 9906],
}
DESIGNS = [{"m": (1, 1)}, {"m": (2, 3)}, {"removed": (1, 2)}]


def systems(rng, n, m=1, hazard=1.0, shape=1.0):
    return (rng.exponential(size=(n, m)).min(axis=1) / hazard) ** (1 / shape)


def every_order(n):
    """Each way to interleave two samples, as their ranks."""
    ranks = np.arange(1.0, sum(n) + 1)
    for places in itertools.combinations(range(sum(n)), n[0]):
        yield ranks[list(places)], np.delete(ranks, places)


def chance_of_order(x1, schemes, k):
    """Theorem 1, one failure at a time."""
    waiting = [list(scheme) for scheme in schemes]
    chance = 1.0
    for rank in range(1, sum(map(len, schemes)) + 1):
        rates = [r * (sum(w) + len(w)) for r, w in zip((k, 1), waiting, strict=True)]
        sample = 0 if rank in x1 else 1
        chance *= rates[sample] / sum(rates)
        waiting[sample].pop(0)
    return chance


def schemes_of(n, design):
    series = [[m - 1] * size for m, size in zip(design.get("m", (1, 1)), n, strict=True)]
    return design.get("removed", series)


@pytest.mark.parametrize("n", PAPER)
def test_the_papers_table(n):
    found = [sg.cox_power_cdf([1.22, 1.36, 1.63], (n, n), (2, 2), k) for k in (1.5, 3)]
    assert np.abs(np.ravel(found) - np.array(PAPER[n]) / 1e4).max() < 1e-4


@ignore_cautions
@pytest.mark.parametrize(
    ("k", "statistic", "pvalue"), [(1, 1.704904, 0.0029728), (4, 0.712822, 0.445190)]
)
def test_fluid(k, statistic, pvalue):
    result = sg.cox_power_test(HARSH, MILD, k)
    assert (result.statistic, result.pvalue) == pytest.approx((statistic, pvalue), rel=2e-6)
    assert (result.method, result.df) == ("exact", None)


@ignore_cautions
def test_statistic_is_the_papers_formula():
    (n1, n2), (m1, m2), k = (12, 9), (2, 5), 1.7
    rng = np.random.default_rng(0)
    table = sg.cox_power_test(systems(rng, n1), systems(rng, n2), k, m=(m1, m2)).table[:-1]
    d = n1 / n2 * k**2 * m1**2 + m2**2
    k2, k1 = m2**2 / d, 1 - m2**2 / d
    for row in table.itertuples():
        i, j = row.failures1, row.failures2
        p1 = math.prod(1 - 1 / (m1 * (n1 - done)) for done in range(i)) * (i < n1)
        p2 = math.prod(1 - 1 / (m2 * (n2 - done)) for done in range(j)) * (j < n2)
        s = k2 * (1 - i / n1) ** (1 / m1) + k1 * (1 - j / n2) ** (k / m2)
        weight = m1 * m2 * math.sqrt(n1 / d) * s ** (m2 / k - 1) / (k2 * s ** (m2 / k - m1) + k1)
        assert row.distance == pytest.approx(weight * abs(p1 - p2**k))


def test_general_statistic_by_hand():
    # At risk: 4, 2 and 3, 2. With k = 2, c = 1/16 + 4/9.
    table = sg.cox_power_test([1, 3], [2, 4], 2, removed=([1, 1], [0, 1])).table
    c = 1 / 16 + 4 / 9
    first = math.sqrt(c) * -math.log(3 / 4) / (c + 1 / 16)
    second = math.sqrt(c) * math.log(3 / 4 / (2 / 3) ** 2) / (2 * c)
    third = math.sqrt(c) * math.log((2 / 3) ** 2 / (3 / 8)) / (2 * c + 1 / 4)
    assert table["distance"].tolist() == pytest.approx([first, second, third, 0])
    assert table["survival1"].tolist() == pytest.approx([3 / 4, 3 / 4, 3 / 8, 3 / 8])


@ignore_cautions
@pytest.mark.parametrize("k", [0.3, 1, 2.5, 40])
@pytest.mark.parametrize(
    "design",
    [
        {"m": (1, 1)},
        {"m": (3, 2)},
        {"removed": ([2, 0, 0, 1, 0], [0, 0, 0, 6])},
        {"removed": ([9, 0, 0, 0, 3], [1, 4, 0, 0])},
    ],
)
def test_every_path(design, k):
    n = (5, 4)
    orders = list(every_order(n))
    chances = np.array([chance_of_order(x1, schemes_of(n, design), k) for x1, _ in orders])
    results = [sg.cox_power_test(x1, x2, k, **design) for x1, x2 in orders]
    statistics = np.array([result.statistic for result in results])
    # Distances within 1e-9 of each other count as equal.
    tails = np.array([chances[statistics >= t * (1 - 1e-9)].sum() for t in statistics])
    assert [result.pvalue for result in results] == pytest.approx(tails, rel=1e-10, abs=0)
    assert sg.cox_power_cdf(statistics[::9], n, k=k, **design) == pytest.approx(1 - tails[::9])
    for alpha in (0.05, 0.3):
        critical = sg.cox_power_critical(alpha, n, k=k, **design)
        assert np.array_equal(statistics >= critical, tails <= alpha)


@pytest.mark.parametrize("n", [(60, 60), (150, 97), (700, 1000)])
def test_scipys_exact_test_into_the_far_tail(n):
    x1, x2 = (stats.norm.ppf((np.arange(size) + 0.4) / size) for size in n)
    pvalues = []
    for shift in np.linspace(1, 14, 9) * math.sqrt(1 / n[0] + 1 / n[1]):
        pvalues.append(stats.ks_2samp(x1 + shift, x2, method="exact").pvalue)
        ours = sg.cox_power_test(x1 + shift, x2, 1).pvalue
        assert ours == pytest.approx(pvalues[-1], rel=1e-10, abs=0)
    assert min(pvalues) < 1e-12 < 0.5 < max(pvalues)


def test_the_smallest_pvalues():
    x = np.arange(400.0)
    exact = 2 / math.comb(800, 400)
    assert sg.cox_power_test(x, x + 400, 1).pvalue == pytest.approx(exact, rel=1e-10, abs=0)
    x = np.arange(1000.0)
    assert "p < 1e-300" in repr(sg.cox_power_test(x, x + 1000, 1))


def test_cdf_ends_and_shapes():
    assert sg.cox_power_cdf([[-1, 0], [1e9, np.inf]], (40, 30)).tolist() == [[0, 0], [1, 1]]
    assert isinstance(sg.cox_power_cdf(1, (40, 30)), float)


@pytest.mark.parametrize("design", DESIGNS)
def test_large_samples_approach_kolmogorovs_distribution(design):
    found = sg.cox_power_cdf([0.8, 1.36], (3000, 2500), k=1.3, **design)
    assert 1 - found == pytest.approx(special.kolmogorov([0.8, 1.36]), rel=0.06)


def test_memory_grows_as_n():
    tracemalloc.start()
    sg.cox_power_cdf(1.36, (10_000, 10_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6  # the lattice has 1e8 cells


def test_auto_takes_the_limit_only_when_large_and_close():
    x1, x2 = np.random.default_rng(0).exponential(size=(2, 100_000))
    large = sg.cox_power_test(x1, x2, 1)
    assert (large.method, large.pvalue) == ("asymptotic", special.kolmogorov(large.statistic))
    assert sg.cox_power_test(x1[:2000], x2[:2000], 1).method == "exact"
    assert sg.cox_power_estimate(x1[:20_000], x2[:20_000]).method == "asymptotic"
    with pytest.warns(sg.ApproximationWarning, match='method="exact"'):
        sg.cox_power_test(HARSH, MILD, 1, method="asymptotic")


@ignore_cautions
def test_simulated_pvalue_agrees_with_exact():
    simulated = sg.cox_power_test(HARSH, MILD, 4, method="bootstrap", n_resamples=20_000, rng=0)
    assert simulated.pvalue == pytest.approx(0.44519, abs=3.5 * 0.0035)


@ignore_cautions
@pytest.mark.parametrize("k", [1e-12, 1e-3, 0.03, 1, 30, 1e3, 1e12])
@pytest.mark.parametrize("m", [(1, 1), (1000, 1), (1, 1000), (1000, 1000)])
def test_no_overflow(k, m):
    rng = np.random.default_rng(0)
    x1, x2 = systems(rng, 40, m[0], k), systems(rng, 30, m[1])
    for design in ({"m": m}, {"removed": (m[0] - 1, m[1] - 1)}):
        for first in (x1, x2[::2] * 1.01):
            result = sg.cox_power_test(first, x2, k, **design)
            assert np.isfinite(result.table.to_numpy()).all()
            assert 0 <= result.pvalue <= 1


@ignore_cautions
@given(st.integers(0, 10**6), st.floats(0.05, 20), st.sampled_from(DESIGNS))
def test_invariances(seed, k, design):
    rng = np.random.default_rng(seed)
    x1, x2 = systems(rng, 15, hazard=2), systems(rng, 11)
    exchanged = {name: pair[::-1] for name, pair in design.items()}
    result = sg.cox_power_test(x1, x2, k, **design)
    for other in (
        sg.cox_power_test(np.log(x1), np.log(x2), k, **design),
        sg.cox_power_test(rng.permutation(60 * x1), pd.Series(60 * x2), k, **design),
        sg.cox_power_test(x2, x1, 1 / k, **exchanged),
    ):
        assert (other.statistic, other.pvalue) == pytest.approx((result.statistic, result.pvalue))


@ignore_cautions
@given(st.integers(0, 10**6), st.sampled_from(DESIGNS))
def test_rounding_never_lowers_the_pvalue(seed, design):
    rng = np.random.default_rng(seed)
    x1, x2 = systems(rng, 20), systems(rng, 25)
    rounded = sg.cox_power_test(x1.round(1), x2.round(1), 1.5, **design)
    assert rounded.pvalue >= sg.cox_power_test(x1, x2, 1.5, **design).pvalue * (1 - 1e-12)


def test_ties():
    x1, x2 = [1, 2, 2, 2, 5], [2, 2, 3, 4, 5, 6]
    with pytest.warns(sg.ApproximationWarning, match="tied at 2 of their times"):
        result = sg.cox_power_test(x1, x2, 1)
    assert result.pvalue == pytest.approx(stats.ks_2samp(x1, x2).pvalue)
    assert result.table["time"].tolist() == [1, 2, 3, 4, 5, 6]
    assert not sg.cox_power_test([1, 1, 3], [2, 2, 4], 1).cautions
    with pytest.warns(sg.ApproximationWarning, match="tied"):
        assert sg.cox_power_test([1, 1], [1, 1, 1], 2).pvalue == 1


def test_a_scheme_runs_in_time_order():
    removed = ([3, 0, 0], [0, 1])
    with pytest.warns(sg.ApproximationWarning, match="x1 is not in time order"):
        unsorted = sg.cox_power_test([5, 1, 3], [2, 4], 1, removed=removed)
    assert unsorted.pvalue == sg.cox_power_test([1, 3, 5], [2, 4], 1, removed=removed).pvalue


def test_weak_designs_warn_and_the_advice_works():
    rng = np.random.default_rng(0)
    x1, x2 = systems(rng, 50, 10), systems(rng, 50)
    with pytest.warns(sg.ApproximationWarning, match=r"removed=\(9, 0\)"):
        sg.cox_power_test(x1, x2, 1, m=(10, 1))
    assert not sg.cox_power_test(x1, x2, 1, removed=(9, 0)).cautions

    x1, x2 = systems(rng, 20, 5), systems(rng, 20, 5)
    with pytest.warns(sg.ApproximationWarning) as caught:
        assert sg.cox_power_test(x1, x2, 1000, m=(5, 5)).pvalue > 0.05
    assert any("rules out k = 1000" in str(warning.message) for warning in caught)
    assert sg.cox_power_test(x1, x2, 1000, removed=(4, 4)).pvalue < 1e-6


def advised(result):
    """The `removed` that a caution about low power names, or None."""
    found = re.search(r"weak in this design.*removed=(\(.*?\))", " ".join(result.cautions))
    return found and ast.literal_eval(found[1])


@ignore_cautions
@pytest.mark.parametrize(
    ("n", "m", "k", "true_k"),
    [
        ((30, 30), (3, 3), 2, 0.7),
        ((30, 30), (3, 3), 4, 1),
        ((30, 30), (3, 3), 0.25, 1),
        ((30, 30), (1, 1), 4, 16),
        ((60, 45), (1, 5), 1, 2.5),
        ((100, 100), (5, 5), 4, 2),
    ],
)
def test_a_weak_design_names_a_call_that_has_power(n, m, k, true_k):
    rng, rejected = np.random.default_rng(0), []
    for _ in range(50):
        x1, x2 = systems(rng, n[0], m[0], true_k), systems(rng, n[1], m[1])
        papers = sg.cox_power_test(x1, x2, k, m=m)
        ours = sg.cox_power_test(x1, x2, k, removed=advised(papers))
        assert advised(papers) and not advised(ours)
        rejected.append([papers.pvalue <= 0.05, ours.pvalue <= 0.05])
    before, after = np.mean(rejected, axis=0)
    assert after > max(0.6, before + 0.3)


@pytest.mark.parametrize(
    ("n", "m", "k"),
    [
        ((30, 30), (1, 1), 2),
        ((30, 30), (3, 3), 1),
        ((40, 40), (2, 3), 2),
        ((60, 60), (1, 5), 5),
        ((15, 60), (5, 5), 1),  # here ours is the weaker
        ((500, 500), (2, 2), 3),
    ],
)
def test_no_caution_where_the_papers_statistic_is_as_strong(n, m, k):
    rng = np.random.default_rng(0)
    assert not sg.cox_power_test(
        systems(rng, n[0], m[0], k), systems(rng, n[1], m[1]), k, m=m
    ).cautions


@ignore_cautions
def test_a_wide_interval_names_a_call_that_narrows_it():
    rng, widths = np.random.default_rng(0), []
    for _ in range(5):
        x1, x2 = systems(rng, 30, 3), systems(rng, 30, 3)
        papers = sg.cox_power_estimate(x1, x2, m=(3, 3))
        ours = sg.cox_power_estimate(x1, x2, removed=advised(papers))
        assert advised(papers) == (2, 2) and not ours.cautions
        widths.append(np.diff(np.log([papers.interval, ours.interval])))
    before, after = np.mean(widths, axis=0)
    assert after < 0.7 * before


@ignore_cautions
@pytest.mark.parametrize("k", [0.4, 1, 2])
@pytest.mark.parametrize("design", DESIGNS)
def test_estimate_minimises_t_and_interval_inverts_the_test(k, design):
    rng = np.random.default_rng(0)
    m = design.get("m", (2, 3))
    x1, x2 = systems(rng, 150, m[0], k), systems(rng, 150, m[1])
    found = sg.cox_power_estimate(x1, x2, **design, confidence=0.9)
    least = sg.cox_power_test(x1, x2, found.estimate, **design).statistic
    profile = found.table
    assert least <= profile["statistic"].min() + 1e-5
    low, high = found.interval
    assert profile.query("pvalue > 0.1")["k"].between(low, high).all()
    for end, inwards in ((low, 1.0005), (high, 0.9995)):
        outside, inside = (sg.cox_power_test(x1, x2, end * f, **design) for f in (1, inwards))
        assert outside.pvalue <= 0.1 < inside.pvalue


def test_exchanging_the_samples_inverts_the_estimate():
    one, other = sg.cox_power_estimate(HARSH, MILD), sg.cox_power_estimate(MILD, HARSH)
    assert one.estimate * other.estimate == pytest.approx(1, rel=1e-4)
    assert np.multiply(one.interval, other.interval[::-1]) == pytest.approx(1, rel=1e-3)


@ignore_cautions
def test_estimate_avoids_the_false_optimum():
    rng = np.random.default_rng(0)
    x1, x2 = systems(rng, 60, 5), systems(rng, 60, 5)
    estimate = sg.cox_power_estimate(x1, x2, m=(5, 5)).estimate
    least, *absurd = (sg.cox_power_test(x1, x2, k, m=(5, 5)) for k in (estimate, 1e-4, 1e4))
    assert 0.5 < estimate < 2
    assert all(result.statistic < least.statistic for result in absurd)


@pytest.mark.parametrize("k", [1e-3, 1e3])
def test_extreme_ratios_are_estimated(k):
    rng = np.random.default_rng(0)
    m = (1000, 1) if k < 1 else (1, 1000)
    found = sg.cox_power_estimate(systems(rng, 200, m[0], k), systems(rng, 200, m[1]), m=m)
    assert abs(math.log(found.estimate / k)) < 0.4


@ignore_cautions
def test_partial_likelihood_matches_statsmodels():
    rng = np.random.default_rng(0)
    x1, x2 = np.sort(systems(rng, 30)), np.sort(systems(rng, 25))
    x2[10] = x1[np.argmin(abs(x1 - x2[10]))]  # one tie between the samples
    x2.sort()
    r1, r2 = rng.integers(3, size=30), rng.integers(4, size=25)
    time = np.r_[x1, x2, x1.repeat(r1), x2.repeat(r2)]
    first = np.repeat([1.0, 0, 1, 0], [30, 25, r1.sum(), r2.sum()])
    cox = PHReg(time + 1, first[:, None], np.arange(len(time)) < 55, ties="breslow").fit()
    found = sg.cox_power_estimate(x1, x2, removed=(r1, r2))
    assert found.partial_likelihood == pytest.approx(math.exp(cox.params[0]), rel=1e-6)


@ignore_cautions
@pytest.mark.parametrize("design", [{"m": (1, 1)}, {"removed": ([2, 0, 0, 1], [0, 0, 0, 5])}])
def test_coverage_over_every_path(design):
    orders = list(every_order((4, 4)))
    intervals = [sg.cox_power_estimate(x1, x2, **design).interval for x1, x2 in orders]
    for k in np.geomspace(0.02, 50, 41):
        coverage = sum(
            chance_of_order(x1, schemes_of((4, 4), design), k)
            for (x1, _), interval in zip(orders, intervals, strict=True)
            if interval and interval[0] <= k <= interval[1]
        )
        assert coverage >= 0.95, k


def test_the_papers_study_of_the_estimator():
    rng = np.random.default_rng(0)
    pairs = ((systems(rng, 100, 2, 2), systems(rng, 100, 3)) for _ in range(200))
    with pytest.MonkeyPatch.context() as patch:  # only the estimates are wanted
        patch.setattr("survgof.cox_power.estimate._invert", lambda *_: (None, False))
        patch.setattr("survgof.cox_power.estimate.design_cautions", lambda *_: ())
        estimates = [sg.cox_power_estimate(*pair, m=(2, 3)).estimate for pair in pairs]
    error = 0.36 * math.sqrt(1 / 200 + 1 / 500)
    assert np.mean(estimates) == pytest.approx(2.05, abs=3 * error)
    assert np.std(estimates) == pytest.approx(0.36, abs=3 * error / math.sqrt(2))


def test_an_empty_interval():
    rng = np.random.default_rng(0)
    found = sg.cox_power_estimate(systems(rng, 150, shape=4), systems(rng, 150))
    assert found.interval is None
    assert "no k fits" in repr(found)
    assert found.plot().get_xlabel() == "k"


def test_samples_that_do_not_overlap():
    early, late = np.arange(8.0), np.arange(10.0, 20)
    with pytest.warns(sg.ApproximationWarning, match="one bound only"):
        up, down = sg.cox_power_estimate(early, late), sg.cox_power_estimate(late, early)
    assert (up.estimate, up.interval[1]) == (math.inf, math.inf)
    assert (down.estimate, down.interval[0]) == (0, 0)
    assert 1 < up.interval[0] == pytest.approx(1 / down.interval[1], rel=1e-3)
    json.dumps(up.to_dict(), allow_nan=False)
    up.plot()
    with pytest.raises(sg.FitError, match="finished before"):
        sg.cox_power_test(early, late)


def test_level_and_power_with_k_unknown():
    def experiment(n, shape, **design):
        return lambda rng: sg.cox_power_test(
            systems(rng, n, 2, 2, shape), systems(rng, n, 3), **design, n_resamples=19, rng=rng
        )

    assert_level(sg.rejection_rate(experiment(30, 1, m=(2, 3)), 250, rng=0))
    assert sg.rejection_rate(experiment(150, 2, m=(2, 3)), 20, rng=0).rate > 0.5
    assert sg.rejection_rate(experiment(30, 3, removed=(1, 2)), 20, rng=0).rate > 0.5


def test_t_without_a_valley():
    with pytest.raises(sg.FitError, match=r"no valley. Give removed=\(9, 0\)"):
        sg.cox_power_estimate(np.arange(10), np.r_[4.5, 7.5, 11:19], m=(10, 1))


def test_level_and_power_of_a_real_progressive_experiment():
    scheme = [4, 0, 0, 0, 0] * 6

    def failures(rng, hazard):
        alive, times = rng.weibull(2, size=54) / math.sqrt(hazard), []
        for count in scheme:
            times.append(alive.min())
            alive = rng.permutation(alive[alive > times[-1]])[count:]
        return times

    def experiment(k):
        return lambda rng: sg.cox_power_test(
            failures(rng, 0.5), failures(rng, 1), k, removed=(scheme, scheme)
        )

    assert_level(sg.rejection_rate(experiment(0.5), 600, rng=0))
    assert sg.rejection_rate(experiment(1.5), 50, rng=0).rate > 0.8


def test_a_seed_fixes_the_simulated_pvalue():
    one, again = (sg.cox_power_test(HARSH, MILD, n_resamples=99, rng=3) for _ in range(2))
    assert one.pvalue == again.pvalue
    assert (one.method, one.n_resamples, one.estimated) == ("bootstrap", 99, True)
    assert one.k == sg.cox_power_estimate(HARSH, MILD).estimate


@ignore_cautions
@pytest.mark.parametrize("k", [None, 0.5, 4])
def test_results_pickle_save_and_plot(k):
    x1, x2 = HARSH[::-1].copy(), MILD.copy()
    result = pickle.loads(pickle.dumps(sg.cox_power_test(x1, x2, k, n_resamples=99, rng=0)))
    assert np.array_equal(x1, HARSH[::-1])
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["k"] == result.k
    assert result.table["distance"].max() == result.statistic
    assert "hypothesis that" in result._repr_html_()
    assert np.array_equal(result.plot().lines[0].get_ydata()[1:], result.table["survival1"])
    assert np.array_equal(
        result.plot(kind="pp").lines[1].get_ydata()[1:], result.table["survival1"]
    )
    band = result.plot(kind="path").collections[0].get_array().reshape(20, 12)
    on_path = band.mask[result.table["failures1"], result.table["failures2"]]
    assert on_path.any() == (result.pvalue <= 0.05)
    with pytest.raises(sg.InputError, match="kind"):
        result.plot(kind="band")


def test_estimate_pickles_and_saves():
    found = pickle.loads(pickle.dumps(sg.cox_power_estimate(HARSH, MILD)))
    assert json.loads(json.dumps(found.to_dict()))["interval"] == list(found.interval)
    assert "95% confidence interval" in found._repr_html_()
    assert found.plot().get_xscale() == "log"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x1": []}, "x1: there are no rows"),
        ({"x2": [1, np.nan]}, "x2: row 1 is missing"),
        ({"x2": [np.inf, 1]}, "x2: row 0 is infinite"),
        *(({"k": k}, "k: give a positive") for k in (0, -1, np.nan, np.inf, "2", True)),
        *(({"m": m}, "m: give a whole number") for m in ((0, 1), (1, 2.5), (1, -3))),
        *(({"m": m}, "m: give a pair") for m in (2, (1, 2, 3), "12", None)),
        ({"removed": [0, 0, 0]}, "removed: give a pair"),
        ({"removed": ([0, 0], [0, 0])}, r"sample 1\): has 2 entries, but the sample has 3"),
        ({"removed": (0, [0, -1])}, r"sample 2\): row 1 .* is negative"),
        ({"removed": (0.5, 0)}, "not a whole number"),
        ({"removed": (1e200, 0)}, "Check the counts"),
        ({"removed": (0, 0), "m": (2, 2)}, "not both"),
        ({"method": "exat"}, "Did you mean 'exact'"),
        ({"k": None, "method": "exact"}, "stated in advance"),
        ({"k": None, "n_resamples": 0}, "n_resamples"),
        ({"k": None, "rng": "seed"}, "rng"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(sg.InputError, match=message):
        sg.cox_power_test(**{"x1": [1, 3, 5], "x2": [2, 4], "k": 1, **change})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sg.cox_power_cdf(np.nan, (5, 5)), "h: give"),
        (lambda: sg.cox_power_cdf("high", (5, 5)), "h: give"),
        (lambda: sg.cox_power_cdf(1, 5), "n: give a pair"),
        (lambda: sg.cox_power_cdf(1, (0, 5)), "n: give a whole number"),
        (lambda: sg.cox_power_critical(5, (5, 5)), "alpha"),
        (lambda: sg.cox_power_estimate(HARSH, MILD, confidence=95), "confidence"),
        (lambda: sg.cox_power_estimate(HARSH, MILD, method="bootstrap"), "method"),
    ],
)
def test_bad_input_to_the_other_functions(call, message):
    with pytest.raises(sg.InputError, match=message):
        call()


def test_whole_floats_serve_as_sizes():
    assert sg.cox_power_cdf(1, np.array([9.0, 8.0]), (2.0, 3.0)) == sg.cox_power_cdf(
        1, (9, 8), (2, 3)
    )


def test_a_missing_scheme_is_told_to_be_zero():
    with pytest.raises(sg.InputError, match=r"sample 2.*0 if nothing was withdrawn"):
        sg.cox_power_test(HARSH, MILD, 4, removed=(1, None))


@ignore_cautions
def test_the_display_says_when_it_leaves_rows_out():
    assert "the 5 of the table's 30 rows" in repr(sg.cox_power_test(HARSH, MILD, 4))
    assert "Shown" not in repr(sg.cox_power_test([1, 3], [2], 1))
