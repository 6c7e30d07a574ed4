"""What builds on the tests: comparisons, plots, the report, the command, adapters and data sets."""

from .adapters import from_lifelines
from .selection import compare
from .nested import nested_test
from .plots import plot_diagnostics

__all__ = ["compare", "from_lifelines", "nested_test", "plot_diagnostics"]
