"""A fit and its Y² test, beside lifelines' fit alone."""

from collections.abc import Iterator
from functools import partial

import lifelines
import numpy as np
import pandas as pd

import survgof as sg
from benchmarks.speed import Measurement, megabytes, seconds

COVARIATES = ["x1", "x2", "x3", "x4", "x5"]


def table(rows: int, dist: str, regression: bool) -> pd.DataFrame:
    """Simulated lifetimes, about 30% of them censored."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(rows, 5)), columns=COVARIATES).iloc[:, : 5 * regression]
    noise = rng.weibull(1.5, rows) if dist == "weibull" else rng.lognormal(-0.3, 0.7, rows)
    lifetime = noise * np.exp(frame.to_numpy() @ np.linspace(-0.3, 0.3, frame.shape[1]))
    limit = rng.uniform(0, 3.2, rows)
    return frame.assign(time=np.minimum(lifetime, limit), event=(lifetime <= limit).astype(int))


def ours(frame: pd.DataFrame, dist: str, regression: bool = False) -> object:
    """Fit and test."""
    covariates = " + ".join(COVARIATES) if regression else None
    return sg.censored_test(sg.fit("time", "event", dist, data=frame, covariates=covariates))


def measure() -> Iterator[Measurement]:
    """Small and large samples, then growth in time and memory."""
    lung = sg.datasets.load("lung")
    theirs = seconds(lambda: lifelines.WeibullFitter().fit(lung.time, lung.event), 20)
    mine = seconds(lambda: ours(lung, "weibull"), 20)
    yield Measurement("Weibull fit and Y², lung", mine, "lifelines' fit alone", theirs, 0.1)

    for work, dist, regression, peer, target in (
        ("Weibull", "weibull", False, lifelines.WeibullFitter, 0.5),
        ("Weibull AFT", "weibull", True, lifelines.WeibullAFTFitter, 0.5),
        ("lognormal AFT", "lognormal", True, lifelines.LogNormalAFTFitter, 1.0),
    ):
        small, large = (table(rows, dist, regression) for rows in (100_000, 1_000_000))
        arguments = (large, "time", "event") if regression else (large.time, large.event)
        theirs = seconds(lambda peer=peer, arguments=arguments: peer().fit(*arguments), 2)
        run = partial(ours, large, dist, regression)
        mine, work = seconds(run, 3), f"{work} fit and Y², a million rows"
        yield Measurement(work, mine, "lifelines' fit alone", theirs, target)
        tenth = seconds(partial(ours, small, dist, regression))
        yield Measurement(work, mine, "a tenth of the rows", tenth, 13)
        size = large.memory_usage(index=False).sum() / 1e6
        yield Measurement(work, megabytes(run), "the input's arrays", size, 10, "MB")
