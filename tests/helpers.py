import math
from pathlib import Path

import pandas as pd
import pytest

ignore_cautions = pytest.mark.filterwarnings("ignore::survgof.ApproximationWarning")


def reference(name):
    return pd.read_csv(Path(__file__).parent / "data" / f"reference_{name}.csv")


def assert_level(study):
    """The rate must be within 3.5 Monte Carlo standard errors of the nominal level.

    This catches a broken test on any seed. The long study in benchmarks/ measures the level finely.
    """
    error = math.sqrt(study.alpha * (1 - study.alpha) / len(study.pvalues))
    assert abs(study.rate - study.alpha) < 3.5 * error, study
