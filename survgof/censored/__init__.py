"""The Y² test of Bagdonavičius and Nikulin, for censored samples and regression models."""

from .result import CensoredResult
from .test import censored_test

__all__ = ["CensoredResult", "censored_test"]
