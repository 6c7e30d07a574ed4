"""The lifetime distributions."""

from .base import Family

__all__ = ["Family"]
