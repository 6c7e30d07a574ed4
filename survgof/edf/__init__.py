"""Anderson–Darling, Cramér–von Mises and Kolmogorov–Smirnov tests of a fitted model."""

from .result import EDFResult
from .test import edf_test

__all__ = ["EDFResult", "edf_test"]
