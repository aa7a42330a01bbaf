"""Chooses each turn's strategy and parameters: mostly near those of the best recent turns."""

from __future__ import annotations

import itertools
import math
import random
from collections import Counter, deque
from operator import attrgetter

from parls.islands.messages import Score
from parls.problem import Plan
from parls.search.strategies import strategies_named
from parls.search.strategies.strategy import Parameters, Strategy

# Turns grow, so older ones would lose for their length alone. These span a factor of three.
RECENT_TURNS = 32
# Eight leaders are enough to average out the luck of single turns.
LEADING_SHARE = 0.25
# The cost of keeping every strategy in the race, in case longer turns suit another.
EXPLORING_SHARE = 0.1
# Where a poor turn is cut short, the same cost buys this many times the tries.
CHEAP_EXPLORING = 2.5
# Of a parameter's range: about the width within which good temperatures cannot be told apart.
VARIATION = 0.1
# Added to a strategy's share of the turns, so that one lucky turn does not win it all the effort.
DOUBT = 0.1
# This many leaders at one weight mean that more of the same will find nothing new.
STALLED_LEADERS = 4
# A team opens with each strategy this many times. Its other islands begin with the usual winner,
# where 63 that each tried all five would spend a short run on nothing else.
OPENING_TRIES = 3
# Of a stalled team's turns. No more, since leaders also tie where a rarer clique is still to come.
DIVERSIFYING_SHARE = 0.3
# Merits show how well a walk polishes, not how soon it finds a rare clique. So a strategy that is
# made for the graph's groups gets this share of the turns outright,
GROUPED_SHARE = 0.8
# unless this many of its turns in a row have stayed below the merit of every leader.
GROUPED_CHANCES = 5


def strategies_of(plan: Plan, is_huge: bool, has_partition: bool = False) -> list[Strategy]:
    """Those that the plan allows, with the user's ranges in place of their own."""
    allowed = strategies_named(plan.strategy)
    allowed = [each for each in allowed if has_partition or not each.needs_partition]
    if is_huge and plan.proves:
        allowed = [each for each in allowed if each.on_huge_graphs]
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

    def share_of(self, strategy: str) -> float:
        return sum(score.strategy == strategy for score in self._recent) / max(1, len(self._recent))

    def median_merit(self) -> float:
        merits = sorted(score.merit for score in self._recent)
        return merits[len(merits) // 2] if merits else 0.0

    def leaders(self) -> list[Score]:
        """Ties go to the later turn."""
        ranked = sorted(self._recent, key=attrgetter("merit"))[::-1]
        return ranked[: math.ceil(len(ranked) * LEADING_SHARE)]


class Portfolio:
    """One island's choices. It follows the monitor's leaders, or its own until it hears of any."""

    def __init__(
        self,
        strategies: list[Strategy],
        rank: int,
        seed: int,
        cuts_turns_short: bool = False,
        team_size: int = 1,
    ) -> None:
        tries = OPENING_TRIES * len(strategies)
        self._opening = min(len(strategies), len(range((rank - 1) % team_size, tries, team_size)))
        self._relies_on_team = self._opening < len(strategies)  # Its own turns are too few.
        self._first = strategies[0]
        self._exploring_share = EXPLORING_SHARE * (CHEAP_EXPLORING if cuts_turns_short else 1)
        self._random = random.Random(seed)
        self._strategies = {strategy.name: strategy for strategy in strategies}
        self._in_turn = itertools.islice(
            itertools.cycle(strategies), (rank - 1) % len(strategies), None
        )
        self._diversifiers = [strategy for strategy in strategies if strategy.diversifies]
        self._grouped = next((each for each in strategies if each.needs_partition), None)
        self._chances = GROUPED_CHANCES
        self._turns = 0
        self.standings = Standings()
        self.leaders: list[Score] = []

    def choose(self) -> tuple[Strategy, Parameters]:
        if self._grouped and self._chances and self._random.random() < GROUPED_SHARE:
            return self.at_random(self._grouped)
        self._turns += 1
        # A team's first turns, once the monitor has ranked enough of them, stand in for its own.
        is_opening = self._turns <= self._opening and len(self.leaders) < len(self._strategies)
        if is_opening or self._random.random() < self._exploring_share:
            return self.at_random(next(self._in_turn))
        if self._relies_on_team and not self.leaders:
            return self.at_random(self._first)
        if self._diversifiers and self._is_stalled() and self._random.random() < DIVERSIFYING_SHARE:
            return self.at_random(self._random.choice(self._diversifiers))
        return self._near(self._known_leaders())

    def add(self, score: Score) -> None:
        """One of this island's turns."""
        self.standings.add([score])
        if self._strategies[score.strategy] is self._grouped:
            keeps_up = score.weight >= self._known_leaders()[-1].merit
            self._chances = GROUPED_CHANCES if keeps_up else max(0, self._chances - 1)

    def bar_for(self, strategy: Strategy) -> float:
        """The merit below which a turn is cut short."""
        if strategy is self._grouped and self._chances:
            return 0.0
        # A diversifier scores badly until it finds a hidden clique, so its turns are not cut short.
        if strategy.diversifies and self._is_stalled():
            return 0.0
        leading = {leader.strategy for leader in self.leaders}
        if self._relies_on_team and leading and strategy.name not in leading:
            return self.leaders[-1].merit
        return self.standings.median_merit()

    def is_saturated(self) -> bool:
        """Every segment of every leader has reached the same weight, so merits tell nothing."""
        return self._is_stalled() and not any(each.shortfall for each in self._known_leaders())

    def _known_leaders(self) -> list[Score]:
        return self.leaders or self.standings.leaders()

    def _is_stalled(self) -> bool:
        weights = [leader.weight for leader in self._known_leaders()]
        return len(weights) >= STALLED_LEADERS and min(weights) == max(weights)

    def at_random(self, strategy: Strategy) -> tuple[Strategy, Parameters]:
        ranges = strategy.parameters.items()
        return strategy, {name: each.at(self._random.random()) for name, each in ranges}

    def _near(self, leaders: list[Score]) -> tuple[Strategy, Parameters]:
        # By leads for each turn taken: by leads alone, whatever is tried most would stay ahead.
        leads = Counter(leader.strategy for leader in leaders)
        rates = [leads[name] / (self.standings.share_of(name) + DOUBT) for name in leads]
        (chosen,) = self._random.choices(list(leads), [rate**2 for rate in rates])
        strategy = self._strategies[chosen]
        settings = [leader.parameters for leader in leaders if leader.strategy == chosen]
        parameters = {}
        for name, each in strategy.parameters.items():
            centre = sum(each.place_of(setting[name]) for setting in settings) / len(settings)
            parameters[name] = each.at(self._random.gauss(centre, VARIATION))
        return strategy, parameters
