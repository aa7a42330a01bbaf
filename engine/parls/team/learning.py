"""Chooses each turn's strategy and parameters: mostly near those of the best recent turns."""

from __future__ import annotations

import itertools
import math
import random
from collections import deque
from operator import attrgetter

from parls.search.plan import Plan
from parls.search.strategies import STRATEGIES
from parls.search.strategies.strategy import Parameters, Strategy
from parls.team.messages import Score

# Turns grow, so older ones would lose for their length alone. These span a factor of three.
RECENT_TURNS = 32
# Eight leaders are enough to average out the luck of single turns.
LEADING_SHARE = 0.25
# The cost of keeping every strategy in the race, in case longer turns suit another.
EXPLORING_SHARE = 0.15
# Of a parameter's range: about the width within which good temperatures cannot be told apart.
VARIATION = 0.12


def strategies_of(plan: Plan, is_huge: bool) -> list[Strategy]:
    """Those that the plan allows, with the user's ranges in place of their own."""
    if plan.strategy in STRATEGIES:
        allowed = [STRATEGIES[plan.strategy]]
    else:
        allowed = [each for each in STRATEGIES.values() if each.on_huge_graphs or not is_huge]
    return [
        each.with_ranges((is_huge and each.on_huge_graphs) or {}).with_ranges(plan.parameter_ranges)
        for each in allowed
    ]


def distinct_parameters(strategy: Strategy, plan: Plan, rank: int) -> Parameters:
    """A random set of integer parameters, which no other rank gets while the ranges allow."""
    ranges = strategy.parameters
    sizes = [int(parameter.high - parameter.low) + 1 for parameter in ranges.values()]
    count = math.prod(sizes)
    shuffler, drawn = random.Random(plan.seed), dict[int, None]()
    while len(drawn) <= (rank - 1) % count:  # One by one: the number of islands must not matter.
        drawn[shuffler.randrange(count)] = None
    number = next(reversed(drawn))
    parameters: Parameters = {}
    for (name, parameter), size in zip(ranges.items(), sizes, strict=True):
        number, step = divmod(number, size)
        parameters[name] = parameter.low + step
    return parameters


class Standings:
    """The most recent turns."""

    def __init__(self, island_count: int = 1) -> None:
        self._recent: deque[Score] = deque(maxlen=max(RECENT_TURNS, 2 * island_count))

    def add(self, scores: list[Score]) -> None:
        self._recent.extend(scores)

    def leaders(self) -> list[Score]:
        """Ties go to the later turn."""
        ranked = sorted(self._recent, key=attrgetter("weight"))[::-1]
        return ranked[: math.ceil(len(ranked) * LEADING_SHARE)]


class Learner:
    """One island's choices. It follows the monitor's leaders, or its own until it hears of any."""

    def __init__(self, strategies: list[Strategy], rank: int, seed: int) -> None:
        self._random = random.Random(seed)
        self._strategies = {strategy.name: strategy for strategy in strategies}
        self._in_turn = itertools.islice(
            itertools.cycle(strategies), (rank - 1) % len(strategies), None
        )
        self._turns = 0
        self.standings = Standings()
        self.leaders: list[Score] = []

    def choose(self) -> tuple[Strategy, Parameters]:
        self._turns += 1
        # A team's first turns, once the monitor has ranked enough of them, stand in for its own.
        count = len(self._strategies)
        is_opening = self._turns <= 2 * count and len(self.leaders) < count
        if is_opening or self._random.random() < EXPLORING_SHARE:
            strategy = next(self._in_turn)
            ranges = strategy.parameters.items()
            return strategy, {name: each.at(self._random.random()) for name, each in ranges}
        leaders = self.leaders or self.standings.leaders()
        strategy = self._strategies[self._random.choice(leaders).strategy]
        settings = [leader.parameters for leader in leaders if leader.strategy == strategy.name]
        parameters = {}
        for name, each in strategy.parameters.items():
            centre = sum(each.place_of(setting[name]) for setting in settings) / len(settings)
            parameters[name] = each.at(self._random.gauss(centre, VARIATION))
        return strategy, parameters
