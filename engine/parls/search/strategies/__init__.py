"""The local searches. To add one, write its module and list it here."""

from __future__ import annotations

from parls.errors import InputError
from parls.search.strategies.anneal import ANNEAL
from parls.search.strategies.kick import KICK
from parls.search.strategies.paper import PAPER
from parls.search.strategies.tabu import TABU
from parls.search.strategies.tilt import TILT

STRATEGIES = {strategy.name: strategy for strategy in (ANNEAL, TABU, KICK, PAPER, TILT)}
STRATEGY_NAMES = ("auto", *STRATEGIES, "exact")


def check_parameters(strategy: str, ranges: dict[str, tuple[float, float]]) -> None:
    """Raises `InputError` unless the user's ranges make sense for this strategy."""
    used = [STRATEGIES[strategy]] if strategy in STRATEGIES else STRATEGIES.values()
    known = {name: parameter for each in used for name, parameter in each.parameters.items()}
    for name, (low, high) in ranges.items():
        if name not in known:
            raise InputError(f"{strategy} has no parameter {name!r}; use {', '.join(known)}")
        least, most = known[name].least, known[name].most
        if not least <= low <= high <= most:
            raise InputError(
                f"parameter {name} is {low:g} to {high:g}; "
                f"give a value, or a rising range, from {least:g} to {most:g}"
            )
        if known[name].is_integer and (low % 1 or high % 1):
            raise InputError(f"parameter {name} counts things; give it whole numbers")
