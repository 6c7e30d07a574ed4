"""Level of the censored Y² test in each regression structure, and the power of grouping."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

import survgof as sg
from benchmarks.calibration import Study
from benchmarks.calibration._lifetimes import LAWS, censor, horizon

N, CENSORED = 200, 30
BASELINES = ("weibull", "lognormal")

# The baseline cumulative hazard at failure, from the unit's own (e), with η and ζ: each is the
# paper's formula solved for Λ₀. The frailty variance is 0.5 and the power is 2.
AT_FAILURE = {
    "ph": lambda e, eta, zeta: e * np.exp(-eta),
    "gamma-frailty": lambda e, eta, zeta: 2 * np.expm1(e / 2) * np.exp(-eta),
    "inverse-gaussian-frailty": lambda e, eta, zeta: (e + e**2 / 4) * np.exp(-eta),
    "power-frailty": lambda e, eta, zeta: ((1 + e) ** 2 - 1) / 2 * np.exp(-eta),
    "cross-effects": lambda e, eta, zeta: ((1 + e) ** np.exp(zeta) - 1) * np.exp(-eta - zeta),
    "multiple-cross-effects": lambda e, eta, zeta: (
        np.log1p(np.expm1(e * np.exp(2 * zeta)) * np.exp(-eta - zeta)) * np.exp(-zeta)
    ),
}


def baseline_time(law: str, cumhaz: np.ndarray) -> np.ndarray:
    """The time at which a baseline unit reaches this cumulative hazard."""
    return LAWS[law].isf(np.exp(-np.minimum(cumhaz, 700)))


def lifetimes(law: str, model: str, n: int, rng: np.random.Generator) -> tuple[Any, Any]:
    """Lifetimes that depend on a binary and a normal covariate, and those covariates."""
    z = np.column_stack([np.arange(n) % 2, rng.normal(size=n)])
    e, eta, zeta = rng.standard_exponential(n), z @ [0.7, -0.4], z @ [0.4, 0.1]
    if model == "aft":
        return baseline_time(law, e) * np.exp(eta), z
    return baseline_time(law, AT_FAILURE[model](e, eta, zeta)), z


@cache
def limit(law: str, model: str) -> float:
    """The end of the censoring range that gives the intended share."""
    return horizon(lifetimes(law, model, 50_000, np.random.default_rng(0))[0], CENSORED)


def constant(law: str, truth: str, model: str, by: Any, rng: np.random.Generator) -> Any:
    """Test `model` on data from the structure `truth`."""
    times, z = lifetimes(law, truth, N, rng)
    fit = sg.fit(*censor(times, limit(law, truth), rng), law, covariates=z, model=model)
    return sg.censored_test(fit, by=by)


def step_stress(law: str, model: str, rng: np.random.Generator) -> Any:
    """Stress rises from 0 to 1 at one of two moments; the test ends with 30% still running."""
    change, e = np.where(np.arange(N) % 2, 0.4, 0.8), rng.standard_exponential(N)
    if model == "aft":
        age = baseline_time(law, e)
        times = np.where(age <= change, age, change + (age - change) * np.exp(-0.8))
    else:
        y, used = AT_FAILURE[model](e, 0.0, 0.0), -LAWS[law].logsf(change)
        times = baseline_time(law, np.where(y <= used, y, used + (y - used) * np.exp(-0.8)))
    end = np.quantile(times, 1 - CENSORED / 100, method="lower")
    stop, stepped = np.minimum(times, end), np.flatnonzero(np.minimum(times, end) > change)
    fit = sg.fit(
        np.r_[np.minimum(stop, change), stop[stepped]],
        np.r_[times <= np.minimum(change, end), times[stepped] <= end],
        law,
        entry=np.r_[np.zeros(N), change[stepped]],
        id=np.r_[np.arange(N), stepped],
        covariates=np.r_[np.zeros(N), np.ones(len(stepped))],
        model=model,
    )
    return sg.censored_test(fit)


def stress_law(bend: float, by: Any, rng: np.random.Generator) -> Any:
    """Fit a straight line in the stress, where the log of life bends by this much."""
    stress = np.arange(N) % 4.0
    times = np.exp(-0.3 * stress + bend * stress * (3 - stress) / 2) * rng.weibull(1.5, N)
    return sg.censored_test(sg.fit(*censor(times, 2.2, rng), covariates=stress), by=by)


def studies() -> Iterator[Study]:
    """Each structure on both baselines, without frailty, under step stress, and in groups."""

    def study(model: str, run: Any, by: Any = None, truth: str = "") -> Study:
        options = f'by="{by}"' if by else ""
        slow = "frailty" in model or "cross" in model  # each fit climbs from many starts
        samples = 1000 if slow else 2000
        return Study("censored_test", model, N, CENSORED, run, options, truth, samples)

    for law, model in product(BASELINES, ("aft", *AT_FAILURE)):
        yield study(f"{law} {model}", partial(constant, law, model, model, None))
        if model.endswith("frailty"):
            yield study(f"{law} {model}, no frailty", partial(constant, law, "ph", model, None))
        if not model.endswith("effects"):
            yield study(f"{law} {model}, step stress", partial(step_stress, law, model))
        if model in ("aft", "ph"):
            yield study(f"{law} {model}", partial(constant, law, model, model, "risk"), "risk")
    for by, (truth, bend) in product((None, "risk"), (("", 0.0), ("a bent stress law", 0.35))):
        yield study("weibull aft, four stresses", partial(stress_law, bend, by), by, truth)
