"""One island: what it runs, how it has done, and its clique."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingsMap, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.screen import Screen

from parls.run.island_state import IslandState
from parls.run.state import RunState
from parls_tui.dashboard import glossary
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.screens.charted import ChartedScreen
from parls_tui.dashboard.widgets.base.fact_sheet import Fact, FactSheet
from parls_tui.dashboard.widgets.charts.island_chart import IslandChart
from parls_tui.dashboard.widgets.cliques.vertex_list import VertexList
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.wording import (
    credit_text,
    rate_of,
    seconds_text,
    setting_text,
    short_count,
    weight_text,
)


class IslandScreen(ChartedScreen):
    AUTO_FOCUS = "VertexTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "app.pop_screen", "Back", tooltip="Back to the run"),
        Binding("comma", "step(-1)", "Previous", tooltip="The previous island"),
        Binding("full_stop", "step(1)", "Next", tooltip="The next island"),
    ]

    def __init__(
        self,
        watched: WatchedRun,
        rank: int,
        scales: Scales,
        below: Screen[None],
        steering: Iterable[Binding],
    ) -> None:
        """The `steering` keys of the run's screen, which lies `below`, work here too."""
        super().__init__(scales)
        self._below = below
        passed_on = (replace(key, action=f"steer({key.action!r})") for key in steering)
        self._bindings = BindingsMap.merge([self._bindings, BindingsMap(passed_on)])
        self._watched, self.rank = watched, rank
        self._title, self._sheet, self._list = TitleBar(), FactSheet(), VertexList()
        self._chart = IslandChart(watched, scales)

    def compose(self) -> ComposeResult:
        yield self._title
        with Horizontal():
            with Vertical():
                yield VerticalScroll(self._sheet, classes="panel facts")
                yield self._chart
            yield self._list
        yield KeyBar()

    def on_mount(self) -> None:
        self.redraw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "steer" or self._below.check_action(str(parameters[0]), ())

    async def action_steer(self, action: str) -> None:
        await self.app.run_action(action, self._below)

    def action_step(self, step: int) -> None:
        self.rank = (self.rank - 1 + step) % self._watched.state.island_count + 1
        self.redraw()

    def terms(self) -> list[Fact]:
        return glossary.explained(glossary.ISLAND) + glossary.settings_of(
            self._watched.state, self._watched.strategies()
        )

    def redraw(self) -> None:
        state = self._watched.state
        island = state.islands.get(self.rank) or IslandState(self.rank)
        self._title.show(f"Island {self.rank}", [], self._watched.status(), self._watched.notices())
        self._sheet.show(_facts(island, state))
        self._chart.rank = self.rank
        self._chart.redraw()
        clique = state.best if self.rank == state.best_rank else island.clique
        missing = "Not sent, or too large to keep." if island.history else "No clique yet."
        self._list.show(clique, state.graph.weight_scale, missing)


def _facts(island: IslandState, state: RunState) -> list[Fact]:
    gap = state.best_weight - island.best_weight
    standing = f"{weight_text(gap, state)} behind" if gap > 0 else "none is better"
    best = f"{weight_text(island.best_weight, state)} at {seconds_text(island.seconds_to_best)}"
    facts: list[Fact] = [
        ("Best", f"{best}, {standing}", "strong" if gap > 0 else "incumbent"),
        ("Work", f"{island.iterations:,} iterations, {short_count(rate_of(island, state))}/s", ""),
        ("Place", f"host {island.host}, seed {island.seed}", ""),
    ]
    if credit := credit_text(island):
        facts.insert(1, ("", credit, ""))
    if island.clique and island.clique.weight != island.best_weight:
        facts.append(
            ("Listed", f"an earlier clique, of {weight_text(island.clique.weight, state)}", "")
        )
    for index, turn in enumerate(reversed(island.assignments)):
        text = setting_text(turn.strategy, turn.parameters)
        if len(island.assignments) > 1:
            text += f", seen at {seconds_text(turn.seconds)}"
        facts.append((("Runs now", "Before", "")[min(index, 2)], text, "muted" if index else ""))
    return facts
