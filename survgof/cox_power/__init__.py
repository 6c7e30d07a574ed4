"""The Kolmogorov–Smirnov test that one hazard is k times another, under progressive censoring."""

from .result import CoxPowerEstimate, CoxPowerResult
from .statistic import cox_power_cdf, cox_power_critical, cox_power_estimate, cox_power_test

__all__ = ["CoxPowerEstimate", "CoxPowerResult", "cox_power_cdf", "cox_power_critical", "cox_power_estimate", "cox_power_test"]
