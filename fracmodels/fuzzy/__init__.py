"""Fuzzy parameters: triangular numbers, Khan et al.'s systems for the ends, and envelopes."""

from .envelopes import envelope
from .fgh import FghSystem
from .triangular import Triangular

__all__ = ["FghSystem", "Triangular", "envelope"]
