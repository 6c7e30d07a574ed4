"""Every continuous distribution of `scipy.stats` is either tested, or refused with a cause.

`python -m benchmarks.scipy_sweep` writes results/scipy_sweep.csv. The time limit needs Unix.
"""

import signal
import time
import warnings
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.stats._distr_params import distcont  # the shapes at which SciPy tests each one

import survgof as sg

SHAPES = dict(distcont)
CPU_LIMIT = 6


def _give_up(*_: Any) -> None:
    raise TimeoutError


@cache
def sample(name: str) -> Any:
    """100 values; only 20 of the studentized range, each of which takes SciPy long to draw."""
    size = 20 if name == "studentized_range" else 100
    return getattr(stats, name).rvs(
        *SHAPES[name], scale=3, size=size, random_state=np.random.default_rng(0)
    )


def run(name: str, frozen: bool, test: str) -> dict[str, Any]:
    """Test values from the distribution, a tenth of them censored for `censored_test`."""
    family = getattr(stats, name)
    truth = family(*SHAPES[name], scale=3)
    values = sample(name)
    dist = truth if frozen else family
    row = {"dist": name, "frozen": frozen, "test": test, "outcome": "tested", "pvalue": np.nan}
    began, message = time.process_time(), ""
    try:
        with warnings.catch_warnings(action="ignore", category=sg.ApproximationWarning):
            if test == "nrr_test":
                row["pvalue"] = sg.nrr_test(values, dist).pvalue
            else:
                end = np.quantile(values, 0.9)
                row["pvalue"] = sg.censored_test(
                    sg.fit(np.minimum(values, end), values < end, dist)
                ).pvalue
    except (sg.InputError, sg.FitError) as error:
        row["outcome"], message = "refused", str(error)
    except TimeoutError:
        row["outcome"] = "too slow"
    except Exception as error:
        row["outcome"], message = "crashed", repr(error)
    return row | {"seconds": round(time.process_time() - began, 2), "message": message}


def limited(name: str, frozen: bool, test: str) -> dict[str, Any]:
    """`run`, stopped after `CPU_LIMIT` seconds of processor time."""
    sample(name)
    signal.signal(signal.SIGPROF, _give_up)
    signal.setitimer(signal.ITIMER_PROF, CPU_LIMIT)
    try:
        return run(name, frozen, test)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


if __name__ == "__main__":
    table = pd.DataFrame(
        limited(name, frozen, test)
        for name in SHAPES
        for frozen in (False, True)
        for test in ("censored_test", "nrr_test")
    )
    table.round(4).to_csv(Path(__file__).parent / "results" / "scipy_sweep.csv", index=False)
    print(pd.crosstab([table["test"], table["frozen"]], table["outcome"]))
