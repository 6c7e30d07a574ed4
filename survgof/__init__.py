"""Does this lifetime model fit these data?

The names in `__all__` are the public interface. Everything else may change between releases.
"""

__version__ = "0.1.0"

import sys

from .core.errors import ApproximationWarning, FitError, InputError
from .core.resampling import rejection_rate
from .core.results import Result
from .cox_power import cox_power_cdf, cox_power_critical, cox_power_estimate, cox_power_test
from .tools import datasets

# Lets `from survgof.datasets import load` work, as `os.path` does.
sys.modules[f"{__name__}.datasets"] = datasets

__all__ = [
    "ApproximationWarning",
    "FitError",
    "InputError",
    "Result",
    "cox_power_cdf",
    "cox_power_critical",
    "cox_power_estimate",
    "cox_power_test",
    "datasets",
    "rejection_rate",
]
