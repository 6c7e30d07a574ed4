"""From a user's file to a table."""

from .reading import read_table

__all__ = ["read_table"]
