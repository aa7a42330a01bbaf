"""What a strategy declares: its parameters, its own state and its two kernels."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from parls.native import Entry, Struct
from parls.search.search_state import Search

Parameters = dict[str, int | float]


class Parameter(NamedTuple):
    """Islands draw it from `low` to `high`, evenly in its logarithm unless those are integers."""

    low: float
    high: float
    least: float = 0  # The range that a user may ask for.
    most: float = 1e9
    meaning: str = ""  # One sentence, for the dashboard's help.

    @property
    def is_integer(self) -> bool:
        return isinstance(self.low, int) and isinstance(self.high, int)

    def at(self, place: float) -> int | float:
        """The value at a place from 0 to 1 along the range."""
        place = min(max(place, 0.0), 1.0)
        if self.is_integer:
            return int(min(self.high, self.low + int(place * (self.high - self.low + 1))))
        exact = self.low * (self.high / self.low) ** place if self.low else self.high * place
        return min(max(float(f"{exact:.3g}"), self.low), self.high)  # Short enough to show.

    def place_of(self, value: float) -> float:
        if self.is_integer:
            return (value - self.low + 0.5) / (self.high - self.low + 1)
        if self.low == self.high:
            return 0.5
        if self.low > 0:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return value / self.high


class Strategy(NamedTuple):
    name: str
    parameters: dict[str, Parameter]  # Each is a field of the state.
    new_state: Callable[..., Struct]  # Takes the search.
    begin: Entry[None]  # Takes the search, just restarted, and the state.
    run: Entry[None]  # Iterates until the slice is over.
    description: str = ""  # One sentence, for the dashboard's help.
    # Set if `auto` should use it where there are too few turns to learn from, with these ranges.
    on_huge_graphs: dict[str, tuple[float, float]] | None = None
    # Set if it steers by other values than the weights. Takes the search and the state.
    steer: Callable[[Search, Any], None] | None = None
    # Set if it looks where the others do not. `auto` turns to it when they have stalled.
    diversifies: bool = False
    # Set if, chosen by name, it keeps one setting for the whole run and sees the whole graph.
    runs_as_published: bool = False
    # Set if it works on the problem's partition, which `new_state` then takes too.
    needs_partition: bool = False

    def with_ranges(self, ranges: dict[str, tuple[float, float]]) -> Strategy:
        """Names that are not this strategy's are passed over."""
        parameters = dict(self.parameters)
        for name in parameters.keys() & ranges.keys():
            low, high = map(int if parameters[name].is_integer else float, ranges[name])
            parameters[name] = parameters[name]._replace(low=low, high=high)
        return self._replace(parameters=parameters)
