"""Solvers for Caputo initial value problems. They know nothing of models or papers."""

from .driver import solve
from .result import Solution, SolverError

__all__ = ["Solution", "SolverError", "solve"]
