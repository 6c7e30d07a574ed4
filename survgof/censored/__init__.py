"""The Y² test of Bagdonavičius and Nikulin, for censored samples and regression models."""

from .statistic import CensoredResult, censored_test

__all__ = ["CensoredResult", "censored_test"]
