"""Runs strategies on a problem, one turn after another, in slices of counted work."""

from __future__ import annotations

from parls.native import Struct
from parls.problem import Partition
from parls.search.clique_transfer import packed, restart
from parls.search.search_state import UNLIMITED, Search
from parls.search.size_price import SizePrice
from parls.search.strategies.strategy import Parameters, Strategy


def _new_state(strategy: Strategy, search: Search, partition: Partition | None) -> Struct:
    """A struct that holds only numbers needs no constructor of its own."""
    kind = strategy.new_state
    if strategy.needs_partition:
        return kind(search, partition)
    if isinstance(kind, type) and issubclass(kind, Struct) and kind.__init__ is Struct.__init__:
        return kind()
    return strategy.new_state(search)


class Walker:
    """`search` holds the counters, the limits and the best clique of the turn."""

    def __init__(
        self,
        search: Search,
        size_price: SizePrice | None = None,
        partition: Partition | None = None,
    ) -> None:
        self.search, self._size_price, self._partition = search, size_price, partition
        self._states: dict[str, Struct] = {}

    def begin(self, strategy: Strategy, parameters: Parameters, start: bytes, work: int) -> None:
        """Begins a turn that will last for `work`, from the clique `start`, which may be empty."""
        self.search.turn_starts_at = self.search.work
        self.search.turn_ends_at = min(self.search.work + work, UNLIMITED)
        if strategy.name not in self._states:
            self._states[strategy.name] = _new_state(strategy, self.search, self._partition)
        self._strategy, self._state = strategy, self._states[strategy.name]
        for name, setting in parameters.items():
            setattr(self._state, name, setting)
        if strategy.steer:
            strategy.steer(self.search, self._state)
        elif self._size_price:
            self._size_price.steer()
        else:
            self.search.steer_by_weights()
        restart(self.search, start, len(start) // 4)
        strategy.begin(self.search, self._state)

    def advance(self, work: int) -> None:
        began = self.search.work
        self.search.work_limit = began + work
        self._strategy.run(self.search, self._state)
        if self.search.work == began:  # A strategy that does nothing must still use up its slice.
            self.search.work += work

    def forget_best(self) -> None:
        self.search.best_weight = 0

    @property
    def best_weight(self) -> int:
        return self.search.best_weight

    def best_clique(self) -> bytes:
        return packed(self.search, self.search.best)

    def noted_clique(self) -> bytes:
        return packed(self.search, self.search.noted)
