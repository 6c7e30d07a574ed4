"""Level and power of the censored Y² test for the cure, threshold, mixture and spline families."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

import survgof as sg
from benchmarks.calibration import Study

Draw: TypeAlias = Callable[[np.random.Generator, int], Any]


def weibull(shape: float, scale: float = 1.0, start: float = 0.0) -> Draw:
    """Weibull lifetimes that begin at `start`."""
    return lambda rng, n: start + scale * rng.weibull(shape, n)


def lognormal(sigma: float, start: float = 0.0) -> Draw:
    """Lognormal lifetimes that begin at `start`."""
    return lambda rng, n: start + rng.lognormal(0, sigma, n)


def mixed(share: float, first: Draw, second: Draw) -> Draw:
    """A `share` of the lifetimes from `first`, and the rest from `second`."""
    return lambda rng, n: np.where(rng.random(n) < share, first(rng, n), second(rng, n))


def never(rng: np.random.Generator, n: int) -> Any:
    """The lifetimes of cured units."""
    return np.full(n, np.inf)


def bent(rng: np.random.Generator, n: int) -> Any:
    """Lifetimes whose ln Λ is a natural spline in ln t, with a knot near the median failure."""
    x = np.linspace(-8, 8, 4001)
    cubes = [np.maximum(x - knot, 0) ** 3 for knot in (-3.0, -0.3, 1.5)]
    log_cumhaz = 2 * x + 0.06 * (cubes[1] - 0.4 * cubes[0] - 0.6 * cubes[2]) + 0.6
    return np.exp(np.interp(np.log(rng.exponential(size=n)), log_cumhaz, x))


TWO_PARTS = mixed(0.3, weibull(1.5, 0.1), weibull(4))
THREE_PARTS = mixed(0.3, weibull(4, 0.1), mixed(0.5, weibull(6, 0.5), weibull(8, 1.5)))

# The family, a note on the truth, the lifetimes, and the end of the uniform censoring times.
TRUE = [
    ("weibull-cure", "40% cured", mixed(0.4, never, weibull(1.5)), 6),
    ("weibull-cure", "none cured", weibull(1.5), 3),
    ("lognormal-cure", "40% cured", mixed(0.4, never, lognormal(0.8)), 10),
    ("weibull-threshold", "shape 1.4", weibull(1.4, start=1), 8),
    ("weibull-threshold", "shape 3", weibull(3, start=1), 8),
    ("lognormal-threshold", "sigma 0.6", lognormal(0.6, start=1), 8),
    ("spline", "bent", bent, 4),
    ("spline-3", "Weibull", weibull(1.5), 4),
    ("weibull-mixture", "30% weak", TWO_PARTS, 3),
]
FALSE = [
    ("weibull-cure", "lognormal with 20% cured", mixed(0.2, never, lognormal(1.0)), 20),
    ("lognormal-threshold", "two Weibull parts", TWO_PARTS, 3),
    ("spline", "two Weibull parts", TWO_PARTS, 3),
    ("weibull-mixture", "three Weibull parts", THREE_PARTS, 3),
]


def experiment(dist: str, draw: Draw, end: float, rng: np.random.Generator, **options: Any) -> Any:
    """Fit the family to 200 units, and test it."""
    life, limit = draw(rng, 200), rng.uniform(0, end, 200)
    fit = sg.fit(np.minimum(life, limit), life <= limit, dist)
    return sg.censored_test(fit, rng=rng, **options)


def _study(row: tuple[str, str, Draw, int], samples: int, true: bool, **options: Any) -> Study:
    dist, note, draw, end = row
    percent = round(100 * np.mean(np.minimum(draw(np.random.default_rng(0), 10**5) / end, 1)))
    model, truth = (f"{dist}, {note}", "") if true else (dist, note)
    run = partial(experiment, dist, draw, end, **options)
    shown = 'method="bootstrap"' if options else ""
    return Study("censored_test", model, 200, percent, run, shown, truth, samples)


def studies() -> Iterator[Study]:
    """The level for each family; the bootstrap where the result advises it; and power."""
    yield from (_study(row, 1000 if "mixture" in row[0] else 1500, True) for row in TRUE)
    yield _study(TRUE[3], 500, True, method="bootstrap", n_resamples=19)
    yield from (_study(row, 100, False) for row in FALSE)
