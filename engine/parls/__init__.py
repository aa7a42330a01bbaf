"""Par-LS: a parallel solver for the maximum vertex weight clique problem."""

from parls.errors import InputError, ParlsError, RunError
from parls.release import VERSION

__version__ = VERSION
__all__ = ["InputError", "ParlsError", "Progress", "Result", "RunError", "Solution", "solve"]

# Every rank imports this package, so even `typing` stays out, and numpy waits for `solve`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from parls.api import Progress, Result, Solution, solve
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'parls' has no attribute {name!r}")
        from parls import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
