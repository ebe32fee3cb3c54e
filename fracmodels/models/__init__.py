"""Models written once in SymPy, and those of the four papers."""

from .harvesting import khan
from .model import Model
from .responses import RESPONSES
from .two_predators import djilali, mutlu
from .two_prey import elettreby

__all__ = ["RESPONSES", "Model", "djilali", "elettreby", "khan", "mutlu"]
