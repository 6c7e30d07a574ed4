"""A regression and its diagnosis, beside lifelines' fit alone."""

from collections.abc import Iterator

import pandas as pd

import survgof as sg
from benchmarks.speed import Measurement, growth, seconds
from benchmarks.speed.censored import COVARIATES, lifelines_seconds, table


def diagnose(frame: pd.DataFrame) -> str:
    """Fit, diagnose and display."""
    return repr(sg.diagnose(sg.fit("time", "event", data=frame, covariates=" + ".join(COVARIATES))))


def measure() -> Iterator[Measurement]:
    """Time and memory with a million rows and five covariates."""
    frame, work = table(1_000_000, "weibull", True), "Weibull AFT fit and diagnosis, a million rows"
    mine = seconds(lambda: diagnose(frame), 2)
    yield Measurement(work, mine, "lifelines' fit alone", lifelines_seconds(regression=True), 1.0)
    yield from growth(work, mine, diagnose, frame)
