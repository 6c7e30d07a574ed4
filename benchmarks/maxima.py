"""Does `sg.fit` reach the maximum? A stress study against an independent multi-start search.

`python -m benchmarks.maxima` writes results/maxima.csv. To add a family, write its log hazard
and log survival function below, and give it a line in `FAMILIES`.
"""

import re
import sys
import time
import warnings
import zlib
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, special

import survgof as sg

TOLERANCE = 1e-4
LOG_ROOT_2PI = np.log(2 * np.pi) / 2
Pair = tuple[Any, Any]

# Each formula gives ln λ(t) and ln S(t). Its parameters range over the whole line: a positive one
# enters as an exponential, and one that may be zero as a square.


def _gumbel(t: Any, mu: Any, s: Any = 0.0) -> Pair:
    w = (t - mu) / np.exp(s)
    return w - s, -np.exp(w)


def _normal(t: Any, mu: Any, s: Any) -> Pair:
    w = (t - mu) / np.exp(s)
    log_sf = special.log_ndtr(-w)
    ratio = np.where(w < 0, log_sf + w**2 / 2, np.log(special.erfcx(w / 2**0.5) / 2))
    return -ratio - LOG_ROOT_2PI - s, log_sf


def _logistic(t: Any, mu: Any, s: Any) -> Pair:
    w = (t - mu) / np.exp(s)
    return w - np.logaddexp(0, w) - s, -np.logaddexp(0, w)


def _of_log_time(formula: Callable[..., Pair], t: Any, *z: Any) -> Pair:
    log_hazard, log_sf = formula(np.log(t), *z)
    return log_hazard - np.log(t), log_sf


def _gompertz(t: Any, log_rate: Any, slope: Any) -> Pair:
    cumhaz = np.exp(log_rate) * t * special.exprel(slope * t)
    return log_rate + slope * t, -cumhaz


def _hyperbolic(t: Any, log_rate: Any, root: Any) -> Pair:
    slope = root**2 + 1e-100
    cumhaz = np.exp(log_rate) * np.log1p(slope * t) / slope
    return log_rate - np.log1p(slope * t), -cumhaz


def _log_generalized_gamma(u: Any, mu: Any, s: Any, q: Any) -> Pair:
    q = np.copysign(np.maximum(np.abs(q), 2e-3), q)  # nearer to 0 the terms cancel
    k = q**-2.0
    log_x = np.log(k) + q * (u - mu) / np.exp(s)
    x, log_leading = np.exp(log_x), k * log_x - special.gammaln(k + 1)
    below = np.where(log_x < -40, np.exp(log_leading), special.gammainc(k, x))
    above, tail = 1 - below, below > 0.999
    above[tail] = special.gammaincc(np.broadcast_to(k, x.shape)[tail], x[tail])
    log_above = np.where(below < 0.5, np.log1p(-below), np.log(above))
    log_sf = np.where(q > 0, log_above, np.log(below))
    return log_leading - x - np.log(np.abs(q)) - s - log_sf, log_sf


def _gamma(t: Any, log_mean: Any, s: Any) -> Pair:
    return _of_log_time(_log_generalized_gamma, t, log_mean, s, np.exp(s))


def _inverse_gaussian(t: Any, log_mean: Any, s: Any) -> Pair:
    x, shape = t / np.exp(log_mean), np.exp(-2 * s)
    a, b = np.sqrt(shape / x) * (x - 1), np.sqrt(shape / x) * (x + 1)
    first, second = special.log_ndtr(-a), 2 * shape + special.log_ndtr(-b)
    log_density = -s - np.log(x) / 2 - np.log(t) - a**2 / 2 - LOG_ROOT_2PI
    log_sf = np.where(second - first < -1e-7, first + np.log1p(-np.exp(second - first)), np.nan)
    return log_density - log_sf, log_sf


def _birnbaum_saunders(t: Any, log_median: Any, s: Any) -> Pair:
    half = (np.log(t) - log_median) / 2
    log_hazard, log_sf = _normal(2 * np.sinh(half), 0.0, s)
    return log_hazard + np.log(np.cosh(half) / t), log_sf


def _cure(base: Callable[..., Pair], t: Any, *z: Any) -> Pair:
    (log_hazard, log_sf), odds = base(t, *z[:-1]), z[-1] ** 2
    log_total = np.logaddexp(np.log(odds + 1e-300), log_sf)
    return log_hazard + log_sf - log_total, log_total - np.log1p(odds)


def _threshold(base: Callable[..., Pair], t: Any, *z: Any) -> Pair:
    age = t - z[-1] ** 2
    log_hazard, log_sf = base(np.abs(age), *z[:-1])
    return np.where(age > 0, log_hazard, -np.inf), np.where(age > 0, log_sf, 0.0)


def _mixture(base: Callable[..., Pair], t: Any, mu: Any, s: Any, *z: Any) -> Pair:
    other_mu, ratio, logit = z
    other_s = s + np.log(25) * np.tanh(ratio)  # the bound on the ratio of the spreads
    (h1, s1), (h2, s2) = base(t, mu, s), base(t, other_mu, other_s)
    s1, s2 = s1 - np.logaddexp(0, -logit), s2 - np.logaddexp(0, logit)
    log_sf = np.logaddexp(s1, s2)
    return np.logaddexp(h1 + s1, h2 + s2) - log_sf, log_sf


def _spline(u: Any, mu: Any, s: Any, bend: Any, knots: Any = (-3.0, -0.3, 1.0)) -> Pair:
    share = (knots[2] - knots[1]) / (knots[2] - knots[0])
    terms = list(zip((-share, 1, share - 1), (np.maximum(u - k, 0) for k in knots), strict=True))
    bend = bend / (knots[2] - knots[0]) ** 3
    log_cumhaz = (u - mu) / np.exp(s) + bend * sum(c * x**3 for c, x in terms)
    slope = np.exp(-s) + 3 * bend * sum(c * x**2 for c, x in terms)
    return log_cumhaz + np.log(slope), -np.exp(log_cumhaz)


class Reference(NamedTuple):
    """A family's formula, and its parameters for an ordinary, a steep and a flat sample."""

    formula: Callable[..., Pair]
    ordinary: tuple[float, ...] = (0, -0.5)
    steep: tuple[float, ...] = (0, -3)
    flat: tuple[float, ...] = (0, 0.8)
    positive: bool = True


FAMILIES = {
    "exponential": Reference(partial(_of_log_time, _gumbel), (0,), (-3,), (3,)),
    "weibull": Reference(partial(_of_log_time, _gumbel)),
    "lognormal": Reference(partial(_of_log_time, _normal)),
    "loglogistic": Reference(partial(_of_log_time, _logistic)),
    "gompertz": Reference(_gompertz, (-1, 1.5), (-12, 15), (0, 0.01)),
    "hyperbolic": Reference(_hyperbolic, (0, 0.7), (2, 2), (0, 0.1)),
    "gamma": Reference(_gamma),
    "inverse-gaussian": Reference(_inverse_gaussian),
    "birnbaum-saunders": Reference(_birnbaum_saunders),
    "generalized-gamma": Reference(
        partial(_of_log_time, _log_generalized_gamma), (0, -0.5, 0.5), (0, -3, 1.5), (0, 0.8, -0.5)
    ),
    "normal": Reference(_normal, positive=False),
    "logistic": Reference(_logistic, positive=False),
    "gumbel": Reference(_gumbel, positive=False),
}
_WEIBULL, _LOGNORMAL = (FAMILIES[name].formula for name in ("weibull", "lognormal"))
FLEXIBLE = {
    f"{name}-{suffix}": Reference(partial(extend, base), (0, -0.9, x), (0, -2, x), (0, flat, x))
    for name, base in (("weibull", _WEIBULL), ("lognormal", _LOGNORMAL))
    for suffix, extend, x, flat in (("cure", _cure, 0.6, 0.5), ("threshold", _threshold, 1, -0.5))
} | {
    "weibull-mixture": Reference(
        partial(_mixture, _WEIBULL),
        (-2, -0.5, 0, -0.2, -0.7),
        (-0.5, -2.5, 0, -0.1, 0),
        (-4, 0.3, 0, -0.2, 0),
    ),
    "spline": Reference(partial(_of_log_time, _spline), (0, -0.7, 3), (0, -2, 1), (0, 0.5, 1)),
}

# Each structure's true parameters after the baseline's, and the model that is nested in it.
STRUCTURES = {
    "none": ((), None),
    "aft": ((0.3, -0.2), "none"),
    "ph": ((0.7, -0.5), "none"),
    "gamma-frailty": ((0.7, -0.5, 0.7), "ph"),
    "inverse-gaussian-frailty": ((0.7, -0.5, 0.7), "ph"),
    "power-frailty": ((0.7, -0.5, 1.2), "ph"),
    "cross-effects": ((0.7, -0.5, 0.4, -0.2), "ph"),
    "multiple-cross-effects": ((0.7, -0.5, -0.4, 0.2), "ph"),
}
SAMPLES = ("ordinary", "steep", "flat", "censored", "late entry")


def hazards(family: Reference, structure: str, z: Any, t: Any, x: Any) -> Pair:
    """ln λ(t) and Λ(t), with a row for each row of parameters in `z`."""
    own, rest = np.split(z, [len(family.ordinary)], axis=1)
    eta = rest[:, :2] @ x.T if rest.size else 0.0
    log_hazard, log_sf = family.formula(
        t * np.exp(-eta) if structure == "aft" else t, *own.T[..., None]
    )
    if structure in ("none", "aft"):
        return log_hazard - eta, -log_sf
    log_hazard, y = log_hazard + eta, -log_sf * np.exp(eta)
    nu = rest[:, -1:] ** 2 + 1e-100
    if structure == "ph":
        return log_hazard, y
    if structure == "gamma-frailty":
        return log_hazard - np.log1p(nu * y), np.log1p(nu * y) / nu
    if structure == "inverse-gaussian-frailty":
        root = np.sqrt(1 + 2 * nu * y)
        return log_hazard - np.log(root), 2 * y / (1 + root)
    power = nu if structure == "power-frailty" else np.exp(rest[:, 2:] @ x.T)
    if structure != "multiple-cross-effects":
        growth = np.log1p(power * y)
        return log_hazard + (1 / power - 1) * growth, np.expm1(growth / power)
    v = -log_sf * power
    inner = np.logaddexp(0, eta + np.log(power) + v + np.log(-np.expm1(-v)))
    return log_hazard + v - inner, inner / power**2


def reference_family(name: str) -> Reference:
    """A plain or a flexible family."""
    return (FAMILIES | FLEXIBLE)[name]


class Case(NamedTuple):
    """One sample of the study, and the model that made it."""

    family: str
    structure: str
    sample: str
    repeat: int = 0

    def rng(self) -> np.random.Generator:
        """A generator seeded by the case alone, so that adding a case changes no other."""
        return np.random.default_rng(zlib.crc32(repr(tuple(self)).encode()))

    def truth(self) -> Any:
        """The parameters from which the sample is drawn."""
        family = reference_family(self.family)
        own = getattr(family, self.sample, family.ordinary)
        return np.array([*own, *STRUCTURES[self.structure][0]], dtype=float)


@np.errstate(all="ignore")
def simulate(case: Case) -> pd.DataFrame:
    """Lifetimes by bisection on Λ, then censored or truncated as the case asks."""
    family, rng = reference_family(case.family), case.rng()
    n = 200 if case.sample == "censored" else 80
    x = np.column_stack([rng.integers(2, size=n), rng.normal(size=n)])

    def time_at(cumhaz: Any) -> Any:
        back = np.exp if family.positive else np.positive
        low, high = np.full(n, -60.0), np.full(n, 60.0)
        for _ in range(50):
            middle = (low + high) / 2
            early = (
                hazards(family, case.structure, case.truth()[None], back(middle), x)[1][0] < cumhaz
            )
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return back(high)

    passed = rng.uniform(0.1, 1.5, n) * (case.sample == "late entry")
    if case.family in FLEXIBLE:
        passed /= 5  # or entry would come after the plateau, the threshold or the first part
    life = time_at(passed + rng.exponential(size=n))
    mortal = life[life < 1e20] if case.family.endswith("-cure") else life
    end = np.quantile(mortal, 0.1 if case.sample == "censored" else 0.9)
    data = pd.DataFrame(
        {"time": np.minimum(life, end), "event": life <= end, "a": x[:, 0], "b": x[:, 1]}
    )
    return data.assign(entry=time_at(passed)).query("entry < time") if passed.any() else data


def log_likelihood(case: Case, data: pd.DataFrame) -> Callable[[Any], Any]:
    """ℓ for rows of parameters; very low where rounding error would swamp it."""
    family, x = reference_family(case.family), data[["a", "b"]].to_numpy()
    t, failed = data["time"].to_numpy(), data["event"].to_numpy()
    if case.family == "spline":
        placed = partial(_spline, knots=np.quantile(np.log(t[failed]), [0, 0.5, 1]))
        family, x = family._replace(formula=partial(_of_log_time, placed)), x - x[failed].mean(0)
    curves = partial(hazards, family, case.structure, x=x)
    entry = data["entry"].to_numpy() if "entry" in data else None

    def heights(z: Any) -> Any:
        log_hazard, cumhaz = curves(z, t)
        total = log_hazard[:, failed].sum(axis=1) - cumhaz.sum(axis=1)
        if entry is not None:
            total += curves(z, entry)[1].sum(axis=1)
        return np.where(np.isfinite(total) & (cumhaz.max(axis=1) < 1e6), total, -1e10)

    return heights


def slopes(heights: Callable[[Any], Any], z: Any, axes: Any) -> Pair:
    """ℓ at `z`, and its derivatives along the rows of `axes`."""
    values = heights(np.vstack([z, z + 1e-6 * axes, z - 1e-6 * axes]))
    return values[0], np.subtract(*np.split(values[1:], 2)) / 2e-6


def climb(heights: Callable[[Any], Any], start: Any, axes: Any) -> Pair:
    """BFGS from `start`, moving along the rows of `axes`: the height and the place reached."""
    if not len(axes):
        return heights(start[None])[0], start

    def loss(step: Any) -> Pair:
        value, gradient = slopes(heights, start + step @ axes, axes)
        return -value, -gradient

    found = optimize.minimize(
        loss, np.zeros(len(axes)), jac=True, options={"gtol": 1e-5, "maxiter": 150}
    )
    return -found.fun, start + found.x @ axes


@np.errstate(all="ignore")
def reference(case: Case, data: pd.DataFrame) -> tuple[float, bool]:
    """The highest log-likelihood from six starts, and whether it is a maximum.

    It is one if the profile likelihood falls on both sides along the flattest direction.
    """
    heights, truth = log_likelihood(case, data), case.truth()
    axes = np.eye(len(truth))
    scattered = truth + case.rng().normal(size=(20, len(truth)))
    starts = [truth, *scattered[np.argsort(-heights(scattered))[:5]]]
    height, z = max((climb(heights, start, axes) for start in starts), key=lambda run: run[0])
    for _ in range(3):
        hessian = np.array(
            [slopes(heights, z + h, axes)[1] - slopes(heights, z - h, axes)[1] for h in 1e-4 * axes]
        )
        flattest, *others = np.linalg.eigh(-hessian - hessian.T)[1].T
        stride = max(0.5, abs(z @ flattest) / 10) * flattest
        sides = [climb(heights, z + step, np.array(others)) for step in (stride, -stride)]
        beside, place = max(sides, key=lambda run: run[0])
        if beside < height + 1e-6:
            walled = min(side[0] for side in sides) < -1e9
            return height, beside < height - 1e-5 and not walled
        height, z = climb(heights, place, axes)
    return height, False


def attempt(case: Case, data: pd.DataFrame, structure: str) -> tuple[float, str]:
    """The log-likelihood that `sg.fit` reaches in a random unit of time, and what it says."""
    unit = 10.0 ** case.rng().integers(-3, 6)
    model = {} if structure == "none" else {"covariates": ["a", "b"], "model": structure}
    entry = data["entry"] * unit if "entry" in data else None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            fit = sg.fit(data["time"] * unit, "event", case.family, data=data, entry=entry, **model)
        except sg.FitError as error:
            return np.nan, str(error)
    said = [str(w.message) for w in caught if re.search("maximum|two parts", str(w.message))]
    return fit.loglik + data["event"].sum() * np.log(unit), " ".join(said)


def verdict(loglik: float, said: str, best: float, exists: bool) -> str:
    """How a fit stands to the reference."""
    if loglik >= best - TOLERANCE:
        return "reached"
    if not exists and said:
        return "no maximum, refused" if np.isnan(loglik) else "no maximum, warned"
    if re.search("has no (interior )?maximum", said):
        return "false claim of no maximum"
    return "missed, and said so" if said else "missed in silence"


def run(case: Case, search: Callable[..., tuple[float, bool]] = reference) -> dict[str, Any]:
    """One row of the results."""
    data = simulate(case)
    best, exists = search(case, data)
    loglik, said = attempt(case, data, case.structure)
    simpler = STRUCTURES[case.structure][1]
    nested = attempt(case, data, simpler)[0] if simpler else np.nan
    return case._asdict() | {
        "loglik": loglik,
        "reference": best,
        "has_maximum": exists,
        "nested": nested,
        "verdict": verdict(loglik, said, best, exists),
        "message": said.partition(". ")[0],
    }


def cases(repeats: int = 1) -> list[Case]:
    """Every family with every structure that it allows, on every kind of sample."""
    grid = map(Case._make, product(FAMILIES, STRUCTURES, SAMPLES, range(repeats)))
    return [case for case in grid if FAMILIES[case.family].positive or case.structure == "none"]


def flexible_cases() -> list[Case]:
    """The flexible families, alone and in the two commonest regressions."""
    return [Case(*case) for case in product(FLEXIBLE, ("none", "aft", "ph"), SAMPLES)]


if __name__ == "__main__":
    chosen = cases(int(sys.argv[1]) if sys.argv[1:] else 2) + flexible_cases()
    table = pd.DataFrame(map(run, chosen))
    table.round(6).to_csv(Path(__file__).parent / "results" / "maxima.csv", index=False)
    print(table["verdict"].value_counts().to_string(), f"\n{time.process_time():.0f} CPU seconds")
