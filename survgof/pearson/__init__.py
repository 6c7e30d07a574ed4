"""Pearson's χ² test and the Nikulin–Rao–Robson test, for complete samples."""

from .result import PearsonResult
from .test import nrr_test, pearson_test

__all__ = ["PearsonResult", "nrr_test", "pearson_test"]
