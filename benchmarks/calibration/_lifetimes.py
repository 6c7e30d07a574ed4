"""Lifetimes and censoring for the studies, drawn without any of survgof's own formulas."""

from functools import cache

import numpy as np
from scipy import optimize, stats

LAWS = {
    "exponential": stats.expon(),
    "weibull": stats.weibull_min(1.5),
    "lognormal": stats.lognorm(0.7),
    "loglogistic": stats.fisk(2.5),
    "gompertz": stats.gompertz(0.5),
    "gamma": stats.gamma(2.0),
    "inverse-gaussian": stats.invgauss(0.5),
    "birnbaum-saunders": stats.fatiguelife(0.7),
    "generalized-gamma": stats.gengamma(3.0, 0.8),
    "hyperbolic": stats.lomax(3.0),
    "normal": stats.norm(10, 2),
    "logistic": stats.logistic(15, 1),
    "gumbel": stats.gumbel_l(20, 1),
}


def horizon(lifetimes: np.ndarray, percent: int) -> float:
    """The h at which censoring uniform on (0, h) takes this percentage of such lifetimes."""
    if not percent:
        return np.inf
    return optimize.brentq(lambda h: np.minimum(lifetimes / h, 1).mean() - percent / 100, 1e-6, 1e9)


def censor(
    lifetimes: np.ndarray, limit: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Times and events after censoring that is uniform on (0, limit)."""
    limits = limit * rng.random(len(lifetimes))
    return np.minimum(lifetimes, limits), lifetimes <= limits


@cache
def _horizon_of(law: str, percent: int) -> float:
    return horizon(LAWS[law].ppf((np.arange(2000) + 0.5) / 2000), percent)


def censored_sample(
    law: str, n: int, percent: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Times and events of `n` units from one of `LAWS`."""
    return censor(LAWS[law].rvs(n, random_state=rng), _horizon_of(law, percent), rng)
