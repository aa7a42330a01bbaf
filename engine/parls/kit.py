"""All that a strategy of your own needs. docs/strategies.md explains it."""

from parls.native import Bytes, Fixed, Float64s, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.search.heat import Heat
from parls.search.moves import descend, force, omega_one_swap, perturb, random_outsider
from parls.search.search_state import NOBODY, Search
from parls.search.strategies.strategy import Parameter, Strategy
from parls.search.tabu_list import TabuList

__all__ = [
    "NOBODY",
    "Bytes",
    "Fixed",
    "Float64s",
    "Heat",
    "Int32s",
    "Int64s",
    "Parameter",
    "Search",
    "Strategy",
    "Struct",
    "TabuList",
    "descend",
    "entry",
    "force",
    "inlined",
    "kernel",
    "omega_one_swap",
    "perturb",
    "random_outsider",
]
