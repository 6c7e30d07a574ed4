"""The time to import the package, beside the libraries that any user has imported anyway."""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks.speed import Measurement


def import_seconds(modules: str) -> float:
    """The least processor time that a new interpreter takes over the import."""
    code = f"import time; t = time.process_time(); import {modules}; print(time.process_time() - t)"
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(7))


def measure() -> Iterator[Measurement]:
    """One comparison."""
    theirs = import_seconds("scipy.stats, pandas")
    yardstick = "import scipy.stats, pandas"
    yield Measurement("import survgof", import_seconds("survgof"), yardstick, theirs, 1.2)
