"""The walk along the band, beside a walk over the whole lattice and SciPy's exact test."""

import math
from functools import partial

import numpy as np
from scipy import stats

import survgof as sg
from benchmarks.speed import Measurement, megabytes, seconds


def whole_lattice(h, n, m, k):
    """P(T < h) for equal samples, from every cell, with one diagonal to an array operation."""
    at_risk = m * np.arange(n, -1.0, -1)
    survival = np.r_[np.cumprod(np.r_[1, 1 - 1 / at_risk[:-2]]), 0]
    powered = survival**k
    c1, c2 = 1 / (n * m**2), k**2 / (n * m**2)
    s1, s2 = (c / (c1 + c2) * (at_risk / (m * n)) ** (p / m) for c, p in ((c1, 1), (c2, k)))
    mass = np.zeros(n + 2)
    mass[0] = 1
    for diagonal in range(2 * n):
        low, high = max(0, diagonal - n), min(diagonal, n) + 1
        i = slice(low, high)
        j = slice(diagonal - low, diagonal - high if diagonal >= high else None, -1)
        s = s1[i] + s2[j]
        scale = c1 * s ** (1 - m) + c2 * s ** (1 - m / k)
        kept = mass[i] * (math.sqrt(c1 + c2) * np.abs(survival[i] - powered[j]) < h * scale)
        rate1 = k * at_risk[i]
        moved = kept * rate1 / (rate1 + at_risk[j])
        mass[i] = kept - moved
        mass[low + 1 : high + 1] += moved
    return mass[n]


def band(n):
    """The same probability from the library."""
    return sg.cox_power_cdf(1.36, (n, n), (2, 2), 1.5)


def measure():
    """Yield each comparison."""
    everything = partial(whole_lattice, 1.36, 1500, 2, 1.5)
    assert math.isclose(band(1500), everything(), rel_tol=1e-9)
    # Taking turns exposes both to the same load on the machine.
    turns = [(seconds(partial(band, 1500), 1), seconds(everything, 1)) for _ in range(15)]
    ours, theirs = np.min(turns, axis=0)
    yield Measurement(
        "Cox power, exact law, 1,500 each",
        ours,
        "vectorised walk over the whole lattice",
        theirs,
        target=0.2,
    )
    yield Measurement(
        "Cox power, exact law, 100,000 each",
        seconds(partial(band, 100_000), 2),
        "25,000 each, times 4^1.5",
        8 * seconds(partial(band, 25_000), 2),
        target=1.25,
    )

    rng = np.random.default_rng(1)
    x1, x2 = rng.exponential(size=(2, 100_000))
    large = partial(sg.cox_power_test, x1 / 1.5, x2, 1.5, m=(2, 2), method="exact")
    yield Measurement(
        "Cox power, exact test, 100,000 each", megabytes(large), "budget", 200, 1, unit="MB"
    )

    x1, x2 = x1[:10_000], x2[:9_999]
    ours = partial(sg.cox_power_test, x1, x2, 1, method="exact")
    scipys = partial(stats.ks_2samp, x1, x2, method="exact")
    assert math.isclose(ours().pvalue, scipys().pvalue, rel_tol=1e-9)
    yield Measurement(
        "Cox power, exact test, 10,000 and 9,999",
        seconds(ours),
        "scipy.stats.ks_2samp, exact",
        seconds(scipys),
    )
