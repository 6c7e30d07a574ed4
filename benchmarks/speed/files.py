"""Reading a large file beside `pandas.read_csv`, which checks nothing."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import survgof as sg
from benchmarks.speed import Measurement, megabytes, seconds

ROWS = 1_000_000


def measure():
    """A million clean rows: two columns, then with covariates and words, then with identifiers."""
    rng = np.random.default_rng(0)
    plain = pd.DataFrame({"time": 1000 * rng.weibull(1.5, ROWS), "event": rng.integers(0, 2, ROWS)})
    worded = plain.round(1).assign(
        event=np.where(plain.event, "failed", "censored"),
        age=rng.integers(20, 90, ROWS),
        site=rng.choice(["North", "South", "East"], ROWS),
    )
    named = worded.assign(unit=[f"P{j}" for j in range(ROWS)])
    tables = {"two columns": plain, "words and covariates": worded, "identifiers too": named}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "units.csv")
        ours, theirs = partial(sg.read_table, path, "time", "event"), partial(pd.read_csv, path)
        for name, table in tables.items():
            table.to_csv(path, index=False)
            work = f"read_table, a million rows, {name}"
            yield Measurement(work, seconds(ours, 3), "pandas.read_csv", seconds(theirs, 3), 4)
        size = path.stat().st_size / 1e6
        yield Measurement(f"{work}, peak memory", megabytes(ours), "the file", size, 10, "MB")
