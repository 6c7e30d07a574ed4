"""Level and power of the divergence tests, and the coverage of their confidence regions."""

from functools import cache, partial

import numpy as np
from scipy import optimize, special, stats

import survgof as sg
from benchmarks.calibration import Study

SOURCES = {
    "weibull": (stats.weibull_min(1.5), {"scale": 1.0, "shape": 1.5}),
    "lognormal": (stats.lognorm(0.7), {"mu": 0.0, "sigma": 0.7}),
    "exponential": (stats.expon(), {"scale": 1.0}),
}


@cache
def longest_watch(source, censored):
    """The end of the uniform censoring distribution that censors this percentage of units."""
    grid = (np.arange(1000) + 0.5) / 1000
    return optimize.brentq(
        lambda end: SOURCES[source][0].sf(end * grid).mean() - censored / 100, 0.01, 99
    )


def exact_times(source, n, censored, rng):
    """Lifetimes, and the times at which they would be censored."""
    limit = rng.uniform(0, longest_watch(source, censored), n) if censored else np.full(n, np.inf)
    return SOURCES[source][0].rvs(n, random_state=rng), limit


@cache
def inspections(source, n, censored):
    """Edges of equal probability, their hazards, and the share withdrawn at each edge."""
    k = 4 if n < 100 else 5 if n < 1000 else 8
    survival = 1 - np.linspace(0, 0.85 if censored else 1, k + 1)
    hazards = 1 - survival[1:] / survival[:-1]

    def excess(share):
        return 1 + np.diff(survival) @ (1 - share) ** np.arange(k) - censored / 100

    return (
        SOURCES[source][0].isf(survival),
        hazards,
        optimize.brentq(excess, 0, 1) if censored else 0.0,
    )


def inspected(source, n, censored, rng):
    """A life table whose units are withdrawn only at the edges."""
    edges, hazards, share = inspections(source, n, censored)
    at_risk, failures = [], []
    for h in hazards:
        at_risk.append(n)
        failures.append(rng.binomial(n, h))
        n = rng.binomial(n - failures[-1], 1 - share)
    return sg.LifeTable(edges, at_risk, failures, inside=0)


def binomial(model, source, n, censored, rng, lambda_=2 / 3, **options):
    """The test of a life table."""
    fit = sg.fit_life_table(inspected(source, n, censored, rng), model, lambda_=lambda_)
    return sg.divergence_test(fit, rng=rng, **options)


def region(model, source, n, censored, rng):
    """The p-value is one less the level of the smallest region that covers the truth."""
    fit, truth = sg.fit_life_table(inspected(source, n, censored, rng), model), SOURCES[source][1]
    return special.chdtrc(len(truth), fit.confidence_region().distance(truth))


def nested(model, source, n, censored, rng):
    """The test of the model within the Weibull family."""
    table = inspected(source, n, censored, rng)
    return sg.nested_test(sg.fit_life_table(table, model), sg.fit_life_table(table, "weibull"))


def grouped(model, source, n, censored, rng, censoring="end", bins=None):
    """Times that are censored at any moment, put in a life table."""
    lifetime, limit = exact_times(source, n, censored, rng)
    table = sg.LifeTable.from_sample(np.minimum(lifetime, limit), lifetime <= limit, bins)
    return sg.divergence_test(sg.fit_life_table(table, model, censoring=censoring))


def wide(model, source, n, censored, rng, **options):
    """The same times in five wide intervals, inside which most withdrawals then fall."""
    edges = longest_watch(source, censored) * np.array([0, 1, 2, 3, 4, 6]) / 6
    return grouped(model, source, n, censored, rng, bins=edges, **options)


def rounded(model, source, n, censored, rng, rounding):
    """Times rounded to a tenth, in a life table with one interval for each step."""
    lifetime, limit = exact_times(source, n, censored, rng)
    limit = np.ceil(10 * limit) / 10 if rounding == "inspection" else limit
    tenths = 10 * np.minimum(lifetime, limit)
    time = (np.rint(tenths) if rounding == "nearest" else np.ceil(tenths - 1e-9)) / 10
    table = sg.LifeTable.from_sample(time, lifetime <= limit, step=0.1, rounding=rounding)
    return sg.divergence_test(sg.fit_life_table(table, model, censoring="actuarial", bins="auto"))


def exposure(model, source, n, censored, rng, covariates=0, **options):
    """The exposure form, for a plain sample or an accelerated failure time model."""
    lifetime, limit = exact_times(source, n, censored, rng)
    z = rng.normal(size=(n, covariates)) if covariates else None
    if covariates:
        lifetime *= np.exp(0.3 * z.sum(axis=1))
    fit = sg.fit(np.minimum(lifetime, limit), lifetime <= limit, model, covariates=z)
    return sg.divergence_test(fit, rng=rng, **options)


NAMES = {
    binomial: ("divergence_test", "life table"),
    region: ("confidence_region", "life table"),
    nested: ("nested_test", "within weibull"),
    grouped: ("divergence_test", "grouped times"),
    wide: ("divergence_test", "five wide intervals"),
    rounded: ("divergence_test", "rounded times"),
    exposure: ("divergence_test", "exact times"),
}


def study(kind, model, n, censored, truth="", n_samples=2000, **options):
    """One row of the results."""
    run = partial(kind, model, truth or model, n, censored, **options)
    written = ", ".join(f"{name}={value!r}" for name, value in options.items())
    test, data = NAMES[kind]
    return Study(test, f"{model}, {data}", n, censored, run, written, truth, n_samples)


def studies():
    """Both forms over a grid; then regions, nested models, rounding, the bootstrap, and power."""
    yield study(exposure, "weibull", 100_000, 60)
    for kind in (binomial, exposure):
        for n in (100, 1000):
            for censored in (0, 30, 60):
                yield study(kind, "weibull", n, censored)
        yield study(kind, "weibull", 30, 30)
        yield study(kind, "lognormal", 100, 30)
    yield study(region, "weibull", 100, 30)
    yield study(region, "lognormal", 1000, 60)
    yield study(nested, "exponential", 100, 30)
    yield study(grouped, "weibull", 100, 0)
    yield study(grouped, "weibull", 300, 30)
    yield study(grouped, "weibull", 1000, 30, censoring="actuarial")
    for n in (300, 3000):
        yield study(wide, "weibull", n, 55)
        yield study(wide, "weibull", n, 55, censoring="actuarial")
    yield study(exposure, "weibull", 100, 30, covariates=3)
    for rounding in ("up", "nearest"):
        yield study(rounded, "weibull", 500, 30, rounding=rounding)
    yield study(rounded, "weibull", 20_000, 60, rounding="up")
    resampled = {"method": "bootstrap", "n_resamples": 99, "n_samples": 1000}
    yield study(binomial, "weibull", 30, 60, **resampled)
    yield study(exposure, "weibull", 30, 30, bins=5, **resampled)
    for kind in (binomial, exposure):
        for n in (100, 1000):
            yield study(kind, "weibull", n, 30, "lognormal", n_samples=200)
