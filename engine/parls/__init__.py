"""Par-LS: a parallel solver for the maximum vertex weight clique problem."""

from parls.errors import InputError, InputWarning, ParlsError, RunError
from parls.release import VERSION

__version__ = VERSION
__all__ = [
    "InputError",
    "InputWarning",
    "ParlsError",
    "Progress",
    "Result",
    "RunError",
    "Solution",
    "Solver",
    "Strategy",
    "cliques",
    "pack",
    "solve",
]

# Every rank imports this package, so even `typing` stays out, and numpy waits for `solve`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from parls.api import Progress, Result, Solution, Solver, cliques, pack, solve
    from parls.kit import Strategy
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'parls' has no attribute {name!r}")
        from importlib import import_module

        # A user's strategy is imported by every rank, so it must not bring numpy along.
        return getattr(import_module("parls.kit" if name == "Strategy" else "parls.api"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
