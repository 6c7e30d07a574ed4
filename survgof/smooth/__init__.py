"""Neyman's smooth test of a hazard's shape, and the diagnosis of a regression model."""

from .diagnosis import diagnose
from .result import Diagnosis, SmoothResult
from .test import smooth_test

__all__ = ["Diagnosis", "SmoothResult", "diagnose", "smooth_test"]
