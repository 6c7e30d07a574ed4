"""Does this lifetime model fit these data?

The names in `__all__` are the public interface. Everything else may change between releases.
"""

__version__ = "0.1.0"

import sys

from .censored import censored_test
from .core.errors import ApproximationWarning, FitError, InputError
from .core.histories import stays_from_long
from .core.life_tables import LifeTable
from .core.resampling import rejection_rate
from .core.results import Result
from .cox_power import cox_power_cdf, cox_power_critical, cox_power_estimate, cox_power_test
from .edf import edf_test
from .divergence import divergence_test, fit_life_table, nested_test
from .markov import markov_test
from .models.covariates import arrhenius, meeker_luvalle, power_rule
from .models.families import Family
from .models.fitted import Fit
from .models.fitting import fit
from .models.markov_fit import fit_markov
from .models.markov_models import MarkovModel, duplex_model, standby_model
from .models.markov_paths import simulate_markov
from .pearson import nrr_test, pearson_test
from .tools import datasets
from .tools.adapters import from_lifelines
from .tools.comparison import compare
from .tools.planning import divergence_power, divergence_sample_size
from .tools.plots import plot_diagnostics
from .tools.reading import read_table

# Lets `from survgof.datasets import load` work, as `os.path` does.
sys.modules[f"{__name__}.datasets"] = datasets

__all__ = [
    "ApproximationWarning",
    "Family",
    "Fit",
    "FitError",
    "InputError",
    "LifeTable",
    "MarkovModel",
    "Result",
    "arrhenius",
    "censored_test",
    "compare",
    "cox_power_cdf",
    "cox_power_critical",
    "cox_power_estimate",
    "cox_power_test",
    "datasets",
    "divergence_power",
    "divergence_sample_size",
    "divergence_test",
    "duplex_model",
    "edf_test",
    "fit",
    "fit_life_table",
    "fit_markov",
    "from_lifelines",
    "markov_test",
    "meeker_luvalle",
    "nested_test",
    "plot_diagnostics",
    "nrr_test",
    "pearson_test",
    "power_rule",
    "read_table",
    "rejection_rate",
    "simulate_markov",
    "standby_model",
    "stays_from_long",
]
