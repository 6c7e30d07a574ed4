"""The lifetime distributions."""

from .base import Family
from .spline import Spline

__all__ = ["Family", "Spline"]
