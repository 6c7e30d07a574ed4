"""Time and memory beside a peer. Each module has a `measure()` that yields `Measurement`s."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple


class Measurement(NamedTuple):
    """Our cost and a yardstick's, from one run. The target is the most that their ratio may be."""

    work: str
    ours: float
    yardstick: str
    theirs: float
    target: float | None = None
    unit: str = "s"


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least processor time of several runs, which other load on the machine affects least."""
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def megabytes(work: Callable[[], object]) -> float:
    """The peak memory that `work` allocates, NumPy's arrays included."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def growth(
    work: str, time: float, run: Callable[[Any], object], table: Any
) -> Iterator[Measurement]:
    """The `time` of `run(table)` beside that for a tenth of its rows, and its peak memory."""
    tenth = table.iloc[: len(table) // 10].copy()
    yield Measurement(work, time, "a tenth of the rows", seconds(lambda: run(tenth), 3), 13)
    size = table.memory_usage(index=False).sum() / 1e6
    yield Measurement(work, megabytes(lambda: run(table)), "the input's arrays", size, 10, "MB")
