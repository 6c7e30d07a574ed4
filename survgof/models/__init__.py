"""Parametric lifetime models: covariates, likelihood, estimation, predictions and simulation."""

from .result import Fit
from .stress import arrhenius, meeker_luvalle, power_rule

__all__ = ["Fit", "arrhenius", "meeker_luvalle", "power_rule"]
