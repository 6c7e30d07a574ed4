"""Level and power by simulation. Each module has a `studies()` that yields `Study` objects."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import survgof as sg


@dataclass(frozen=True)
class Study:
    """One row of the results.

    Attributes
    ----------
    test, options : str
        The function, and the arguments that differ from its defaults.
    model : str
        The hypothesis under test.
    n : int
        Units in a sample.
    censored : int
        The intended percentage of censored units.
    experiment : callable
        Simulates one sample from a generator and returns the test's result.
    truth : str
        What generates the data in a study of power; empty in a study of level.
    n_samples : int
        How many samples to draw.
    """

    test: str
    model: str
    n: int
    censored: int
    experiment: Callable[[np.random.Generator], Any]
    options: str = ""
    truth: str = ""
    n_samples: int = 2000

    def run(self) -> dict[str, Any]:
        """Simulate, from a seed that the study's description fixes."""
        names = ("test", "options", "model", "truth", "n", "censored")
        row: dict[str, Any] = {name: getattr(self, name) for name in names}
        seed = zlib.crc32(repr(row).encode())
        found = sg.rejection_rate(self.experiment, self.n_samples, rng=seed)
        row.update(tested=len(found.pvalues), failed=found.n_failed, warned=found.n_warned)
        for percent in (1, 5, 10):
            row[f"at_{percent}"] = round(float(np.mean(found.pvalues <= percent / 100)), 4)
        return row
