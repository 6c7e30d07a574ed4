"""Parametric lifetime models: covariates, likelihood, estimation, predictions and simulation."""

from .covariates import arrhenius, meeker_luvalle, power_rule
from .result import Fit

__all__ = ["Fit", "arrhenius", "meeker_luvalle", "power_rule"]
