"""Tools that know no subject: errors, inputs, derivatives, searches, resampling and results."""

from .errors import ApproximationWarning, FitError, InputError
from .resampling import rejection_rate
from .result import Result

__all__ = ["ApproximationWarning", "FitError", "InputError", "Result", "rejection_rate"]
