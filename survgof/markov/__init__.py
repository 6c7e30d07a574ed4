"""Homogeneous Markov processes: their fit, simulation and Y² test."""

from .data import stays_from_long
from .fit import MarkovFit, fit_markov
from .intensities import MarkovModel, duplex_model, standby_model
from .result import MarkovResult
from .simulation import simulate_markov
from .test import markov_test

__all__ = ["MarkovFit", "MarkovModel", "MarkovResult", "duplex_model", "fit_markov", "markov_test", "simulate_markov", "standby_model", "stays_from_long"]
