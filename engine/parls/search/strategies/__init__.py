"""The local searches. To add one, write its module and list it here."""

from __future__ import annotations

from parls.errors import InputError
from parls.search.strategies.anneal import ANNEAL
from parls.search.strategies.gibbs import GIBBS
from parls.search.strategies.kick import KICK
from parls.search.strategies.outside import is_reference, load_strategy, located, reference_to
from parls.search.strategies.paper import PAPER
from parls.search.strategies.strategy import Strategy
from parls.search.strategies.tabu import TABU
from parls.search.strategies.tilt import TILT

STRATEGIES = {strategy.name: strategy for strategy in (ANNEAL, TABU, KICK, PAPER, TILT, GIBBS)}
STRATEGY_NAMES = ("auto", *STRATEGIES, "exact")

Ranges = dict[str, tuple[float, float]]


def strategy_name(strategy: str | Strategy) -> str:
    """What settings hold for a strategy that may be given as an object."""
    if not isinstance(strategy, Strategy):
        return strategy
    return strategy.name if STRATEGIES.get(strategy.name) is strategy else reference_to(strategy)


def check_strategy(strategy: str, ranges: Ranges) -> None:
    """Raises `InputError` for a senseless name or range. It never imports anything."""
    if strategy in STRATEGY_NAMES:
        check_parameters(strategy, ranges)
    elif not is_reference(strategy):
        raise InputError(
            f"there is no strategy {strategy!r}; choose from {', '.join(STRATEGY_NAMES)}, "
            "or give your own as MODULE:NAME or FILE.py:NAME"
        )


def ready_strategy(strategy: str, ranges: Ranges) -> str:
    """Imports and checks a strategy from outside. Returns the name that every rank finds it by."""
    if strategy not in STRATEGY_NAMES:
        strategy = located(strategy)
        check_parameters(strategy, ranges)
    return strategy


def strategies_named(strategy: str) -> list[Strategy]:
    """All of the package's for `auto` and `exact`. It imports a strategy from outside."""
    if strategy in STRATEGIES:
        return [STRATEGIES[strategy]]
    return list(STRATEGIES.values()) if strategy in STRATEGY_NAMES else [load_strategy(strategy)]


def takes_turns(strategy: str) -> bool:
    """Whether islands change their settings as they go. It never imports anything."""
    return not (strategy in STRATEGIES and STRATEGIES[strategy].runs_as_published)


def needs_partition(strategy: str) -> bool:
    """It never imports anything."""
    return strategy in STRATEGIES and STRATEGIES[strategy].needs_partition


def check_parameters(strategy: str, ranges: Ranges) -> None:
    """Raises `InputError` unless the user's ranges make sense for this strategy."""
    used = strategies_named(strategy)
    known = {name: parameter for each in used for name, parameter in each.parameters.items()}
    for name, (low, high) in ranges.items():
        if name not in known:
            fix = f"use {', '.join(known)}" if known else "it has none"
            raise InputError(f"{strategy} has no parameter {name!r}; {fix}")
        least, most = known[name].least, known[name].most
        if not least <= low <= high <= most:
            raise InputError(
                f"parameter {name} is {low:g} to {high:g}; "
                f"give a value, or a rising range, from {least:g} to {most:g}"
            )
        if known[name].is_integer and (low % 1 or high % 1):
            raise InputError(f"parameter {name} counts things; give it whole numbers")
