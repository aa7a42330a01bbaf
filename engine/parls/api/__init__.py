"""The Python interface. `parls` exports its names."""

from parls.api.answers import Progress, Result, Solution
from parls.api.listing import cliques
from parls.api.solver import Solver
from parls.api.solving import pack, solve

__all__ = ["Progress", "Result", "Solution", "Solver", "cliques", "pack", "solve"]
