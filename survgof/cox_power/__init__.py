"""The Kolmogorov–Smirnov test that one hazard is k times another, under progressive censoring."""

from .distribution import cox_power_cdf, cox_power_critical
from .estimate import cox_power_estimate
from .result import CoxPowerEstimate, CoxPowerResult
from .test import cox_power_test

__all__ = ["CoxPowerEstimate", "CoxPowerResult", "cox_power_cdf", "cox_power_critical", "cox_power_estimate", "cox_power_test"]
