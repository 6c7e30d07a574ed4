import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from helpers import assert_level, ignore_cautions
from hypothesis import given
from hypothesis import strategies as st
from joblib import parallel_config
from scipy import integrate, optimize, special, stats

import survgof as sg
from survgof.core.resampling import RejectionRate
from survgof.core.weighted_chi2 import weighted_chi2_sf
from survgof.families.lookup import FAMILIES
from survgof.pearson.data import read_complete_sample
from survgof.pearson.fit import choose_procedure
from survgof.pearson.pvalue import evaluate_stack

LIGHT = sg.datasets.load("light").speed.to_numpy()
DISCOVERIES = sg.datasets.load("discoveries")["count"].to_numpy()
LIFETIMES = np.random.default_rng(0).gamma(6, 2, 150)
PROCEDURES = [
    (sg.nrr_test, "mle"),
    (sg.nrr_test, "moments"),
    (sg.pearson_test, "mle"),
    (sg.pearson_test, "grouped-mle"),
    (sg.pearson_test, "min-chi2"),
]
every_procedure = pytest.mark.parametrize(("test", "estimator"), PROCEDURES)


# Outside references


def test_light_has_the_reference_value_and_a_caution():
    with pytest.warns(sg.ApproximationWarning, match="coarsely rounded"):
        result = sg.nrr_test(LIGHT, "normal", bins=8)
    assert result.statistic == pytest.approx(12.992114, abs=1e-6)
    assert result.df == 7
    assert result.pearson + result.correction == pytest.approx(result.statistic)
    assert result.params == pytest.approx({"mu": LIGHT.mean(), "sigma": LIGHT.std()})


@pytest.mark.parametrize("test", [sg.pearson_test, sg.nrr_test])
def test_a_simple_hypothesis_equals_scipy(test):
    edges, null = np.array([0, 8, 10, 13, 17, np.inf]), stats.gamma(6, scale=2)
    theirs = stats.chisquare(np.histogram(LIFETIMES, edges)[0], 150 * np.diff(null.cdf(edges)))
    for dist, params in ((null, None), ("gamma", {"shape": 6, "scale": 2})):
        ours = test(LIFETIMES, dist, bins=edges, params=params)
        assert (ours.statistic, ours.pvalue) == pytest.approx(tuple(theirs), rel=1e-10)
        assert (ours.df, ours.estimator) == (4, None)


def test_a_die_and_a_table_of_probabilities():
    rolls = [16, 18, 16, 14, 12, 12]
    ours = sg.pearson_test(rolls, stats.randint(1, 7), bins=[1, 2, 3, 4, 5], grouped=True)
    assert ours.pvalue == pytest.approx(stats.chisquare(rolls).pvalue)
    assert ours.table.start.tolist() == ours.table.stop.tolist() == [1, 2, 3, 4, 5, 6]
    shares = np.array([9, 3, 3, 1]) / 16
    peas = stats.rv_discrete(values=([0, 1, 2, 3], shares))
    ours = sg.pearson_test([0, 1, 2, 3], peas, weights=[315, 108, 101, 32])
    assert ours.pvalue == pytest.approx(stats.chisquare([315, 108, 101, 32], 556 * shares).pvalue)


@pytest.mark.parametrize("estimator", ["min-chi2", "grouped-mle"])
def test_grouped_estimates_equal_a_plain_search(estimator):
    edges = np.array([-np.inf, 765, 815, 845, 885, 945, np.inf])
    observed = np.histogram(LIGHT, edges)[0]

    def distance(theta):
        expected = 100 * np.diff(stats.norm.cdf(edges, *theta))
        return stats.power_divergence(observed, expected, lambda_=int(estimator == "min-chi2"))[0]

    best = optimize.minimize(distance, [850, 80], method="Nelder-Mead", tol=1e-9).x
    theirs = stats.chisquare(observed, 100 * np.diff(stats.norm.cdf(edges, *best)), ddof=2)
    for x, grouped in ((LIGHT, False), (observed, True)):
        ours = sg.pearson_test(x, "normal", bins=edges, estimator=estimator, grouped=grouped)
        assert list(ours.params.values()) == pytest.approx(best, rel=1e-6)
        assert (ours.pvalue, ours.df) == pytest.approx((theirs.pvalue, 3), rel=1e-5)


def test_poisson_y2_equals_the_textbook_formula():
    mu, cuts = DISCOVERIES.mean(), np.array([-1, 1, 2, 3, 4, 5, 1000])
    p = np.diff(stats.poisson.cdf(cuts, mu))
    b = -np.diff(stats.poisson.pmf(cuts, mu)) / np.sqrt(p)
    x = (np.histogram(DISCOVERIES, cuts + 0.5)[0] - 100 * p) / np.sqrt(100 * p)
    result = sg.nrr_test(DISCOVERIES, "poisson")
    assert result.statistic == pytest.approx(x @ x + (x @ b) ** 2 / (1 / mu - b @ b))
    assert result.table.residual.to_numpy() == pytest.approx(x / np.sqrt(1 - p - mu * b**2))
    eigenvalues = sg.pearson_test(DISCOVERIES, "poisson", estimator="mle").eigenvalues
    assert eigenvalues == pytest.approx((1 - mu * b @ b,))


def test_moment_y2_equals_a_direct_computation():
    result = sg.nrr_test(LIFETIMES, "gamma", bins=6, estimator="moments")
    a, scale = LIFETIMES.mean() ** 2 / LIFETIMES.var(), LIFETIMES.var() / LIFETIMES.mean()
    assert result.params == pytest.approx({"scale": scale, "shape": a})
    cuts = stats.gamma.ppf(np.arange(7) / 6, a)
    raw = special.poch(a, np.arange(5))
    partial_moments = [raw[r] * np.diff(special.gammainc(a + r, cuts)) - raw[r] / 6 for r in (1, 2)]
    inverse = np.linalg.inv([[a, 1], [2 * raw[2], 2 * a + 1]])  # of K, in the scale and the shape
    d = np.transpose(inverse @ partial_moments)
    h = inverse @ (np.array([raw[2:4], raw[3:5]]) - np.outer(raw[1:3], raw[1:3])) @ inverse.T
    steps = ((1e-5, 0), (0, 1e-5))
    c = [
        special.gammainc(a + v, cuts / (1 + u)) - special.gammainc(a - v, cuts / (1 - u))
        for u, v in steps
    ]
    c = np.diff(c).T / 2e-5
    v = np.eye(6) / 6 - 1 / 36 - d @ c.T - c @ d.T + c @ h @ c.T
    z = np.histogram(LIFETIMES, scale * cuts)[0] - 25
    assert result.statistic == pytest.approx(z[1:] @ np.linalg.solve(150 * v[1:, 1:], z[1:]), 1e-6)
    assert result.table.residual.to_numpy() == pytest.approx(z / np.sqrt(150 * np.diag(v)), 1e-6)


@pytest.mark.parametrize(
    ("x", "ours", "theirs", "params"),
    [
        (LIFETIMES, "weibull", stats.weibull_min, None),
        (LIFETIMES, "lognormal", "lognorm", None),
        (LIFETIMES, "inverse-gaussian", stats.invgauss, None),
        (LIFETIMES, "logistic", stats.logistic, None),
        (DISCOVERIES, "poisson", stats.poisson, None),
        (DISCOVERIES, "Negative Binomial", "nbinom", None),
        (DISCOVERIES, "binomial", stats.binom, {"n": 40}),
    ],
)
@pytest.mark.parametrize("estimator", ["mle", "moments"])
def test_built_in_families_equal_scipys(x, ours, theirs, params, estimator):
    first, second = (sg.nrr_test(x, d, params=params, estimator=estimator) for d in (ours, theirs))
    assert (first.statistic, first.df) == pytest.approx((second.statistic, second.df), rel=1e-5)


def test_cauchy_eigenvalues_equal_their_closed_form():
    # On the probability scale the two scores are a sine and a cosine of one full period.
    x = 1e3 * np.random.default_rng(0).standard_cauchy(100)
    result = sg.pearson_test(x, "cauchy", bins=6, estimator="mle")
    assert result.eigenvalues == pytest.approx([1 - np.sinc(1 / 6) ** 2] * 2, rel=1e-6)


def test_a_family_of_ones_own():
    class Rayleigh(sg.Family):
        parameters = {"scale": "positive"}

        def hazard(self, t, scale):
            return 2 * t / scale**2

        def cumhaz(self, t, scale):
            return (t / scale) ** 2

    built_in = sg.nrr_test(LIFETIMES, "weibull", params={"shape": 2})
    assert sg.nrr_test(LIFETIMES, Rayleigh).statistic == pytest.approx(built_in.statistic)


def test_the_geometric_family_starts_at_zero():
    ours, theirs = sg.nrr_test(DISCOVERIES, "geometric"), sg.nrr_test(DISCOVERIES + 1, stats.geom)
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.params["p"] == pytest.approx(1 / 4.1)


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_puts_chernoff_lehmann_between_its_bounds(name):
    result = sg.pearson_test(LIFETIMES, name, bins=8, estimator="mle")
    s = len(result.eigenvalues)
    assert s == len(result.params) and result.df is None
    assert all(0.001 < value <= 1 for value in result.eigenvalues)
    assert (
        stats.chi2.sf(result.statistic, 7 - s) < result.pvalue < stats.chi2.sf(result.statistic, 7)
    )
    corrected = sg.nrr_test(LIFETIMES, name, bins=8)
    assert corrected.df == 7 and corrected.statistic >= result.statistic


@pytest.mark.parametrize("x", [0.05, 2.0, 9.0, 60.0, 900.0])
@pytest.mark.parametrize(("df", "weight"), [(1, 0.9), (4, 0.02), (30, 0.4)])
def test_the_weighted_tail_equals_a_convolution(x, df, weight):
    def integrand(z):
        return 2 * stats.norm._pdf(z) * special.chdtrc(df, max(x - weight * z * z, 0))

    kink = np.sqrt(x / weight)
    inner = integrate.quad(integrand, 0, kink, epsabs=0, epsrel=1e-11, limit=200)[0]
    exact = inner + 2 * special.ndtr(-kink)
    assert weighted_chi2_sf(x, df, np.array([weight])) == pytest.approx(exact, rel=1e-8, abs=0)


def test_the_weighted_tail_at_its_ends():
    assert weighted_chi2_sf(np.array([0, np.inf]), 1, np.array([0.5])).tolist() == [1, 0]


# Level and power


def simulated_pvalues(draw, dist, test, estimator, n, size, bins=None):
    """The p-values of many samples, by the path that the bootstrap takes."""
    values = draw(np.random.default_rng(5), (size, n)).astype(float)
    first = read_complete_sample(values[0], dist, bins, None, None, None)
    with np.errstate(all="ignore"):
        procedure = choose_procedure(first.null, test is sg.nrr_test, estimator)
    return values, evaluate_stack(first.null, first, procedure, values).pvalue


DRAWS = {
    "weibull": lambda rng, shape: rng.weibull(1.5, shape),
    "gamma": lambda rng, shape: rng.gamma(2, size=shape),
    "negative-binomial": lambda rng, shape: rng.negative_binomial(2, 1 / 3, shape),
}


@ignore_cautions
@every_procedure
@pytest.mark.parametrize("dist", DRAWS)
def test_level_and_that_a_stack_equals_single_tests(dist, test, estimator):
    values, pvalues = simulated_pvalues(DRAWS[dist], dist, test, estimator, 60, 1000)
    assert_level(RejectionRate(pvalues, 0.05, 0, 0))
    singles = [test(row, dist, estimator=estimator).pvalue for row in values[:4]]
    assert pvalues[:4] == pytest.approx(singles, rel=1e-4)


def test_chernoff_lehmann_matches_simulation():
    draw = np.random.Generator.standard_normal
    pvalues = simulated_pvalues(draw, "normal", sg.pearson_test, "mle", 200, 4000, bins=4)[1]
    for alpha in (0.01, 0.05, 0.25):
        assert_level(RejectionRate(pvalues, alpha, 0, 0))


@every_procedure
def test_power(test, estimator):
    assert (
        np.mean(simulated_pvalues(DRAWS["weibull"], "normal", test, estimator, 400, 50)[1] < 0.05)
        > 0.9
    )
    overdispersed = simulated_pvalues(
        DRAWS["negative-binomial"], "poisson", test, estimator, 200, 50
    )
    assert np.mean(overdispersed[1] < 0.05) > 0.9


@every_procedure
@pytest.mark.parametrize(("x", "dist"), [(LIFETIMES, "weibull"), (DISCOVERIES, "poisson")])
def test_the_bootstrap_is_near_the_limit(x, dist, test, estimator):
    run = partial(test, x, dist, estimator=estimator)
    result = run(method="bootstrap", rng=1)
    assert result.pvalue == pytest.approx(run().pvalue, abs=0.05)
    assert (result.method, result.n_resamples, result.n_failed) == ("bootstrap", 999, 0)


def test_the_bootstrap_of_grouped_counts_and_of_scipy_families():
    for x, dist, options in (
        ([21, 26, 20, 12, 21], "poisson", {"bins": [1, 2, 3, 4], "grouped": True}),
        (LIFETIMES, stats.lognorm, {}),
        (DISCOVERIES, stats.poisson(3), {}),
    ):
        run = partial(sg.pearson_test, x, dist, **options)
        found = run(method="bootstrap", n_resamples=299, rng=2).pvalue
        assert found == pytest.approx(run().pvalue, abs=0.1)


def test_a_seed_fixes_the_bootstrap_for_any_workers():
    run = partial(sg.nrr_test, LIFETIMES, "lognormal", method="bootstrap", rng=3)
    with parallel_config(backend="threading"):
        assert run().pvalue == run(n_jobs=2).pvalue


# Invariances and special cases


@every_procedure
@given(power=st.integers(-8, 8), seed=st.integers(0, 1000))
def test_the_unit_and_the_order_do_not_matter(test, estimator, power, seed):
    moved = np.random.default_rng(seed).permutation(LIFETIMES) * 10.0**power
    found, plain = (test(x, "weibull", estimator=estimator) for x in (moved, LIFETIMES))
    assert found.statistic == pytest.approx(plain.statistic, rel=1e-6)


@every_procedure
@pytest.mark.parametrize("dist", ["negative-binomial", "normal"])
def test_weights_equal_repeats(test, estimator, dist):
    table = pd.DataFrame({"value": np.arange(13), "times": np.bincount(DISCOVERIES)})
    run = partial(test, dist=dist, bins=[1.5, 2.5, 3.5, 4.5], estimator=estimator)
    assert run("value", data=table, weights="times").pvalue == pytest.approx(
        run(DISCOVERIES).pvalue
    )


def test_cells_that_lose_no_information_cost_a_degree_of_freedom():
    x = np.random.default_rng(0).binomial(3, 0.5, 200)
    results = [test(x, "binomial", params={"n": 3}, estimator=e) for test, e in PROCEDURES[:4]]
    assert [result.df for result in results] == [2, 2, None, 2]
    assert [result.pvalue for result in results] == pytest.approx([results[3].pvalue] * 4)


@pytest.mark.parametrize(("test", "estimator"), [PROCEDURES[0], *PROCEDURES[2:]])
def test_underdispersed_counts_get_the_poisson_test(test, estimator):
    x = np.random.default_rng(0).binomial(12, 0.3, 200)
    wide, narrow = (test(x, d, estimator=estimator) for d in ("negative-binomial", "poisson"))
    assert wide.params["alpha"] == 0
    assert wide.pvalue == pytest.approx(narrow.pvalue, rel=1e-5)


def test_moments_skip_a_power_that_says_nothing():
    result = sg.nrr_test(LIFETIMES, "normal", params={"mu": 12}, estimator="moments")
    assert result.params["sigma"] == pytest.approx(np.sqrt(np.mean((LIFETIMES - 12) ** 2)))
    assert result.statistic == pytest.approx(
        sg.nrr_test(LIFETIMES, "normal", params={"mu": 12}).statistic
    )


@pytest.mark.parametrize("mu", [0.3, 3, 40, 1e6])
def test_default_cells_of_counts_are_thick_and_tile_the_support(mu):
    table = sg.nrr_test(np.random.default_rng(0).poisson(mu, 400), "poisson").table
    assert table.expected.min() >= 400 / 30
    assert table.expected.sum() == pytest.approx(400) and table.observed.sum() == 400
    assert table.start.tolist() == [0, *(table.stop[:-1] + 1)]


def test_a_number_of_cells_for_counts():
    assert sg.nrr_test(DISCOVERIES, "poisson", bins=4).table.stop.tolist() == [1, 2, 4, np.inf]


def test_a_heavy_tail_of_counts():
    x = np.random.default_rng(0).zipf(2.5, 300)
    result = sg.nrr_test(x, stats.zipf)
    assert result.params["a"] == pytest.approx(2.5, abs=0.3) and result.pvalue > 0.01
    assert result.table.expected.sum() == pytest.approx(300)
    with pytest.raises(sg.FitError, match="moment of order 2"):
        sg.nrr_test(np.random.default_rng(0).zipf(3, 300), stats.zipf, estimator="moments")


def test_a_gompertz_law_with_probability_at_infinity():
    x = np.random.default_rng(0).weibull(0.6, 200)
    result = sg.nrr_test(x, "gompertz")
    assert result.params["slope"] < 0 and result.pvalue < 0.01
    assert result.table.expected.sum() == pytest.approx(200)


@ignore_cautions
def test_an_impossible_observation_rejects():
    result = sg.pearson_test([*LIGHT, 1e6], stats.norm(850, 80), bins=[800, 900, 1e5])
    assert result.pvalue == 0


def test_thin_cells_point_to_the_bootstrap():
    with pytest.warns(sg.ApproximationWarning, match='method="bootstrap"'):
        sg.nrr_test(LIFETIMES[:15], "weibull")
    assert not sg.nrr_test(
        LIFETIMES[:15], "weibull", method="bootstrap", n_resamples=50, rng=0
    ).cautions


@every_procedure
@pytest.mark.parametrize(("x", "dist"), [(LIFETIMES, "weibull"), (DISCOVERIES, "poisson")])
def test_results_travel_and_leave_the_data_alone(x, dist, test, estimator):
    mine = x.copy()
    result = test(mine, dist, estimator=estimator)
    assert np.array_equal(mine, x)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["params"] == result.params
    assert f"the {dist.title()} distribution" in result._repr_html_()


def test_the_plot_names_cells_of_counts():
    ax = sg.nrr_test(DISCOVERIES, "poisson").plot()
    names = [label.get_text() for label in ax.get_xticklabels()]
    assert names == ["0 to 1", "2", "3", "4", "5", "6 or more"]


# Bad input


@pytest.mark.parametrize(
    ("x", "dist", "options", "message"),
    [
        (LIFETIMES, "uniform", {}, "support of uniform depends on"),
        (LIFETIMES, stats.genpareto, {}, "support of genpareto depends on"),
        (LIFETIMES, "poison", {}, "Did you mean 'poisson'"),
        (LIFETIMES, "poisson", {}, "row 0 .* not a whole number"),
        ([1, -2, 3], "poisson", {}, "row 1 .* not inside the support"),
        ([1, 0, 3], "weibull", {}, "row 1 .* not inside the support"),
        ([0.5, 1.5], stats.uniform(), {}, "row 1 .* from 0 to 1"),
        ([1, 7, 3], "binomial", {"params": {"n": 5}}, "row 1 .* from 0 to 5"),
        ([1, 2, 3], "binomial", {}, "give 'n' as a whole number"),
        ([1, 2, 3], stats.binom, {"params": {"n": 4.5}}, "give 'n' as a whole number"),
        ([1, 2, 3], stats.zipf(0.5), {}, "does not allow"),
        ([1, 2, 3], "poisson", {"params": {"mean": 2}}, "params: 'mean' is unknown"),
        ([1, np.nan, 3], "normal", {}, "row 1 is missing"),
        ([2, 2, 2], "poisson", {}, "all values are equal"),
        ([1, 2], "normal", {"weights": [0, 0]}, "all are zero"),
        ([1, 2], "normal", {"weights": [1]}, "lengths differ"),
        (LIFETIMES, "normal", {"bins": 3}, r"too few cells \(3\).* at least 4"),
        (LIFETIMES, "normal", {"bins": [10, 12]}, r"too few cells \(3\)"),
        ([0] * 50 + [1], "poisson", {}, "too few cells"),
        (LIFETIMES, "weibull", {"bins": [-1, 0, 5, 9, 12]}, "row 1 .* no possible value"),
        (DISCOVERIES, "poisson", {"bins": [1, 2.2, 2.7, 4]}, "row 2 .* no possible value"),
        (LIFETIMES, "normal", {"bins": [9, 11, 13, 1e4]}, "has no probability"),
        (LIFETIMES, "normal", {"estimator": "best"}, "estimator: 'best' is unknown"),
        (LIFETIMES, "normal", {"method": "exact"}, "method: 'exact' is unknown"),
        ([1, 2, 3], "poisson", {"weights": [10**7] * 3, "method": "bootstrap"}, "too many"),
    ],
)
@pytest.mark.parametrize("test", [sg.pearson_test, sg.nrr_test])
def test_bad_input(test, x, dist, options, message):
    with pytest.raises(sg.InputError, match=message):
        test(x, dist, **options)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([5, 6, 7, 8], {"bins": None}, "need the edges"),
        ([5, 6, 7], {}, "3 counts, but .* 4 cells"),
        ([5, 6.5, 7, 8], {}, "row 1 .* not a whole number"),
        ([0, 9, 0, 0], {}, "no spread"),
        ([5, 6, 7, 8], {"estimator": "mle"}, "needs the ungrouped values"),
        ([5, 6, 7, 8], {"weights": [1, 1, 1, 1]}, "weights: leave them out"),
    ],
)
def test_bad_grouped_counts(x, options, message):
    with pytest.raises(sg.InputError, match=message):
        sg.pearson_test(x, "normal", grouped=True, **{"bins": [1, 2, 3], **options})


def test_fits_that_do_not_exist():
    with pytest.raises(sg.FitError, match="no 'grouped-mle' estimate"):
        sg.pearson_test([20, 0, 0, 20], "normal", bins=[1, 2, 3], grouped=True)
    with pytest.raises(sg.FitError, match="moment of order"):
        sg.nrr_test(
            np.random.default_rng(0).lognormal(0, 1, 100), "loglogistic", estimator="moments"
        )
    with pytest.raises(sg.FitError, match="more than a million"):
        sg.nrr_test([10**7, 10**8, 5, 10**6], "geometric")


@pytest.mark.parametrize("test", [sg.nrr_test, sg.pearson_test])
def test_a_distant_origin_moves_no_value_to_another_cell(test):
    x = np.random.default_rng(1).normal(size=2000)
    near, far = test(x, "normal"), test(x + 2e9, "normal")
    np.testing.assert_array_equal(far.table.observed, near.table.observed)
    assert far.statistic == pytest.approx(near.statistic, rel=1e-3)


def test_advice_suits_what_was_given():
    with pytest.raises(sg.FitError, match="Try another family"):
        sg.pearson_test([50, 0, 0, 50], "normal", bins=[-1, 0, 1], grouped=True)
    with pytest.raises(sg.InputError, match="use censored_test"):
        sg.nrr_test(sg.fit(LIFETIMES), "weibull")
