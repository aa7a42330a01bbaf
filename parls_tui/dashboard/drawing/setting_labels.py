"""Strategies and their parameter values, in as little room as an island's cell has."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from parls.graph.quoting import printable
from parls.run.island_state import IslandState
from parls.run.state import RunState
from parls.search.strategies import STRATEGIES
from parls_tui.dashboard.drawing.lines import Line, fit, wrapped
from parls_tui.dashboard.wording import parameters_text, values_text

STRATEGY_INKS = 7  # As many as the stylesheet has.
INHERITED = "inherited"


@dataclass(frozen=True)
class Badge:
    """A strategy's letter and colour, which are the same on every screen."""

    letter: str
    ink: str


def badges(state: RunState) -> dict[str, Badge]:
    """The built-in strategies come first, so that they keep their badges from run to run."""
    used = {*parameter_names(state), *(state.effort[-1].spent if state.effort else ())}
    taken: dict[str, Badge] = {}
    for index, name in enumerate([*STRATEGIES, *sorted(used - STRATEGIES.keys())]):
        letters = {badge.letter for badge in taken.values()}
        free = (c for c in name.upper() if c.isascii() and c.isalpha() and c not in letters)
        taken[name] = Badge(next(free, "?"), f"strategy{index % STRATEGY_INKS}")
    return {name: badge for name, badge in taken.items() if name in used}


def parameter_names(state: RunState) -> dict[str, list[str]]:
    """For each strategy that an island runs now, or that found an island's best."""
    names = {i.strategy: list(i.parameters) for i in state.islands.values() if i.strategy}
    finders = (island.finder for island in state.islands.values() if island.finder)
    return names | {finder.strategy: list(finder.parameters) for finder in finders}


class SettingCaptions:
    """What found each island's best. All captions have one form: the fullest that all fit."""

    def __init__(self, state: RunState, width: int) -> None:
        self._width, self._badges = width, badges(state)
        finders = [island.finder for island in state.islands.values() if island.finder]
        self.has_names = all(
            len(f"{f.strategy} {parameters_text(f.parameters)}") <= width for f in finders
        )
        self._has_letters = not self.has_names and any(
            len(f"{f.strategy} {values_text(f.parameters, width - len(f.strategy) - 1, 2)}") > width
            for f in finders
        )

    def caption(self, island: IslandState) -> Line:
        if (finder := island.finder) is None:
            return [(fit(INHERITED * island.inherited, self._width), "muted")]
        badge = self._badges[finder.strategy]
        name = badge.letter if self._has_letters else printable(finder.strategy)[: self._width]
        room = self._width - len(name)
        values = finder.parameters
        digits = 2 if self._has_letters else 3  # Fewer leave a gap to the next cell.
        text = (
            parameters_text(values) if self.has_names else values_text(values, room - 1, 1, digits)
        )
        gap = " " * (len(text) < room)  # The name's colour parts it from the values anyway.
        return [(name, badge.ink), (fit(gap + text, room), "muted")]


def legend(names: Mapping[str, list[str]], marks: Mapping[str, Badge], width: int) -> list[Line]:
    """Names the letters, and the values that follow each in their order."""
    items = [
        [
            (f"{badge.letter} {printable(strategy)}", badge.ink),
            (printable(": " * bool(names[strategy]) + " ".join(names[strategy])), "muted"),
        ]
        for strategy, badge in marks.items()
        if strategy in names
    ]
    return wrapped(items, width, gap="  ")
