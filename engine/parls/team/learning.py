"""Chooses each turn's strategy and parameters: mostly near those of the best recent turns."""

from __future__ import annotations

import itertools
import math
import random
from collections import deque

from parls.search.strategies import STRATEGIES
from parls.search.strategies.strategy import Parameter, Parameters, Strategy
from parls.team.messages import Plan, Score

RECENT_TURNS = 24
LEADING_SHARE = 0.25
EXPLORING_SHARE = 0.25
VARIATION = 0.12  # Of a parameter's range.


def strategies_of(plan: Plan) -> list[Strategy]:
    named = STRATEGIES.get(plan.strategy)
    return [named] if named else list(STRATEGIES.values())


def ranges_of(strategy: Strategy, plan: Plan) -> dict[str, Parameter]:
    """The strategy's own ranges, except where the user has given others."""
    ranges = dict(strategy.parameters)
    for name in ranges.keys() & plan.parameter_ranges.keys():
        low, high = map(int if ranges[name].is_integer else float, plan.parameter_ranges[name])
        ranges[name] = ranges[name]._replace(low=low, high=high)
    return ranges


def distinct_parameters(strategy: Strategy, plan: Plan, rank: int) -> Parameters:
    """A random set of integer parameters, which no other rank gets while the ranges allow."""
    ranges = ranges_of(strategy, plan)
    sizes = [int(parameter.high - parameter.low) + 1 for parameter in ranges.values()]
    count = math.prod(sizes)
    drawn = random.Random(plan.seed).sample(range(count), min(count, plan.island_count))
    number = drawn[(rank - 1) % len(drawn)]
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
        ranked = sorted(reversed(self._recent), key=lambda score: -score.weight)
        return ranked[: math.ceil(len(ranked) * LEADING_SHARE)]


class Learner:
    """One island's choices. It follows the monitor's leaders, or its own until it hears of any."""

    def __init__(self, plan: Plan, rank: int, seed: int) -> None:
        self._plan = plan
        self._random = random.Random(seed)
        self._strategies = strategies_of(plan)
        self._in_turn = itertools.islice(itertools.cycle(self._strategies), rank - 1, None)
        self._turns = 0
        self.standings = Standings()
        self.leaders: list[Score] = []

    def choose(self) -> tuple[Strategy, Parameters]:
        self._turns += 1
        is_opening = self._turns <= 2 * len(self._strategies)
        if is_opening or self._random.random() < EXPLORING_SHARE:
            strategy = next(self._in_turn)
            ranges = ranges_of(strategy, self._plan).items()
            return strategy, {name: each.at(self._random.random()) for name, each in ranges}
        leader = self._random.choice(self.leaders or self.standings.leaders())
        strategy = STRATEGIES[leader.strategy]
        return strategy, {
            name: each.at(each.place_of(leader.parameters[name]) + self._random.gauss(0, VARIATION))
            for name, each in ranges_of(strategy, self._plan).items()
        }
