"""Anderson–Darling, Cramér–von Mises and Kolmogorov–Smirnov tests of a fitted model."""

from .statistic import EDFResult, edf_test

__all__ = ["EDFResult", "edf_test"]
