"""A regression and its diagnosis, beside lifelines' fit alone."""

from collections.abc import Iterator

import lifelines

import survgof as sg
from benchmarks.speed import Measurement, megabytes, seconds
from benchmarks.speed.censored import COVARIATES, table


def measure() -> Iterator[Measurement]:
    """Time and memory with a million rows and five covariates."""
    frame, work = table(1_000_000, "weibull", True), "Weibull AFT fit and diagnosis, a million rows"

    def run() -> str:
        fit = sg.fit("time", "event", data=frame, covariates=" + ".join(COVARIATES))
        return repr(sg.diagnose(fit))

    theirs = seconds(lambda: lifelines.WeibullAFTFitter().fit(frame, "time", "event"), 2)
    yield Measurement(work, seconds(run, 2), "lifelines' fit alone", theirs, 1.0)
    size = frame.memory_usage(index=False).sum() / 1e6
    yield Measurement(work, megabytes(run), "the input's arrays", size, 10, "MB")
