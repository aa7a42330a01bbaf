"""Every island as a row."""

from __future__ import annotations

import math
from typing import ClassVar

from textual.binding import Binding, BindingType

from parls.graph.quoting import printable
from parls.run.island_state import IslandState
from parls_tui.dashboard.drawing.lines import Line
from parls_tui.dashboard.drawing.ranking import Ranking
from parls_tui.dashboard.drawing.setting_labels import INHERITED, badges, legend, parameter_names
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.widgets.base.table import SORT_BINDINGS, Column, LazyTable
from parls_tui.dashboard.widgets.islands.notices import IslandChosen
from parls_tui.dashboard.wording import (
    rate_of,
    seconds_text,
    setting_text,
    short_count,
    values_text,
    waiting_text,
    weight_text,
)

WIDE = 140  # From here on there is room for full headings and the parameters' names.


class IslandTable(LazyTable[IslandState]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "Island", tooltip="Open the island's history and clique"),
        *SORT_BINDINGS,
    ]

    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched
        self._ranking = Ranking(watched.state)
        self.sorted_by = "Best"

    def redraw(self) -> None:
        state, pointed_at = self._watched.state, self.current if self.cursor else None
        self._ranking = Ranking(state)
        self.empty_text = waiting_text(state).replace("\n", " ")
        self.show(self._columns(), [island for _, island in sorted(state.islands.items())])
        # The cursor stays with its island as the order changes, except at the top.
        for index, island in enumerate(self.rows):
            if pointed_at and island.rank == pointed_at.rank and index != self.cursor:
                self.action_jump(index)

    def ink(self, row: IslandState) -> str:
        return "" if self._ranking.mark(row) == " " else self._ranking.ink(row)

    def choose(self, row: IslandState) -> None:
        self.post_message(IslandChosen(row.rank))

    def _columns(self) -> list[Column[IslandState]]:
        state, ranking = self._watched.state, self._ranking
        wide = self.screen.size.width >= WIDE  # Its own size is not known while it is hidden.
        spare, setting_width = 2 * wide, 56 if wide else 23

        def finder(island: IslandState) -> str:
            if island.finder is None:
                return INHERITED * island.inherited
            strategy, values = printable(island.finder.strategy), island.finder.parameters
            if wide:
                return setting_text(strategy, values)
            return f"{strategy} {values_text(values, setting_width - len(strategy) - 1)}"

        def idle(island: IslandState) -> float:
            """Infinite for an island that has not gained on what it was given."""
            return (
                math.inf if island.inherited else max(0.0, state.seconds - island.seconds_to_best)
            )

        is_guess = any(island.finder_is_guessed for island in ranking.islands)
        seed_width = max([5, *(len(str(island.seed)) for island in state.islands.values())])
        weight_width = max(5, len(weight_text(ranking.best, state))) + spare
        return [
            Column("Rank", 5, lambda i: f"{ranking.mark(i)}{i.rank:4}", lambda i: i.rank),
            Column("Host", 6 + spare, lambda i: printable(i.host), lambda i: i.host, optional=True),
            Column(
                "Seed",
                seed_width,
                lambda i: str(i.seed),
                lambda i: i.seed,
                right=True,
                optional=True,
            ),
            Column.figure(
                "Best", weight_width, lambda i: i.best_weight, lambda w: weight_text(w, state)
            ),
            *[Column[IslandState]("", 4, lambda i: ranking.axis.share(i.best_weight), grows=True)]
            * wide,
            Column(
                "Probably found with" if is_guess else "Found with", setting_width, finder, finder
            ),
            Column("Runs now", 9, lambda i: printable(i.strategy), lambda i: i.strategy),
            Column.figure(
                "Iterations" if wide else "Iter.",
                11 if wide else 6,
                lambda i: i.iterations,
                short_count,
            ),
            Column.figure("Rate", 7, lambda i: rate_of(i, state), lambda r: f"{short_count(r)}/s"),
            Column.figure(
                "Since gain", 11, idle, lambda s: seconds_text(s) if s < math.inf else "no gain"
            ),
        ]


class SettingsLegend(Canvas):
    """Names the values of a table that is too narrow to name them itself."""

    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched

    def redraw(self) -> None:
        width = self.screen.size.width
        self.styles.height = len(self.draw(width - self.styles.gutter.width, 0)) * (width < WIDE)
        super().redraw()

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        return legend(parameter_names(state), badges(state), width)
