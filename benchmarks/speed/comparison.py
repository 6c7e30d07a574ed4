"""The first round of `compare`: ten families, each fitted and tested."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

import survgof as sg
from benchmarks.speed import Measurement, growth, seconds
from benchmarks.speed.censored import lifelines_seconds, table
from survgof.families.lookup import FAMILIES

PLATEAU = Path(__file__).parents[2] / "tests/data/cases/plateau.csv"


def first_round(frame: pd.DataFrame) -> object:
    """Naming the families leaves out the second round, of flexible ones."""
    families = [name for name, family in FAMILIES.items() if family.lower == 0]
    with warnings.catch_warnings(action="ignore", category=sg.ApproximationWarning):
        return sg.compare("time", "event", families, data=frame)


def measure() -> Iterator[Measurement]:
    """A million rows, then data in which two of the likelihoods have no maximum."""
    large, work = table(1_000_000, "weibull", False), "compare, ten families, a million rows"
    mine = seconds(partial(first_round, large), 2)
    theirs = lifelines_seconds(regression=False)
    yield Measurement(work, mine, "lifelines' one Weibull fit", theirs, 4)
    yield from growth(work, mine, first_round, large)

    samples = pd.read_csv(PLATEAU), table(5000, "weibull", False)
    mine, theirs = (seconds(partial(first_round, frame), 3) for frame in samples)
    work = "compare, ten families, 5,000 rows with a plateau"
    yield Measurement(work, mine, "5,000 Weibull rows", theirs, 3)
