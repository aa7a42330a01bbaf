"""The answer, and the grounds for trusting it."""

from __future__ import annotations

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll

from parls.graph.quoting import counted
from parls.run.result import STOP_DESCRIPTIONS, describe_standing, describe_top
from parls.run.state import RunState
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.paths import sample_at
from parls_tui.dashboard.runs.watched import Outcome, WatchedRun
from parls_tui.dashboard.widgets.base.fact_sheet import Fact, FactSheet
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart
from parls_tui.dashboard.widgets.cliques.graph_picture import GraphPicture
from parls_tui.dashboard.widgets.cliques.vertex_list import VertexList
from parls_tui.dashboard.wording import (
    NO_ISLANDS_ADVICE,
    constraints_text,
    credit_text,
    finder_text,
    graph_facts,
    seconds_text,
    share_text,
    weight_text,
)

SAVE_TOOLTIP = "Save the clique, or its picture"


class ResultPane(Horizontal):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("w", "screen.save", "Save", tooltip=SAVE_TOOLTIP),
        Binding("k", "next_clique", "Next", tooltip="List the next of the top cliques"),
    ]

    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__()
        self._watched = watched
        self._sheet, self._list = FactSheet(), VertexList()
        self._chart = ConvergenceChart(watched, scales)
        self._picture = GraphPicture(watched)
        self._place = 0  # Among the top cliques.

    def compose(self) -> ComposeResult:
        with Vertical():
            with VerticalScroll(classes="panel facts") as facts:
                facts.border_title = "Result"
                yield self._sheet
            yield self._chart
            yield self._picture
        yield self._list

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "next_clique" or len(self._watched.state.top) > 1

    def action_next_clique(self) -> None:
        self._place = (self._place + 1) % len(self._watched.state.top)
        self.redraw()

    def redraw(self) -> None:
        state = self._watched.state
        facts = _facts(self._watched)
        listed = state.best
        if self._place < len(state.top) > 1:
            listed = state.top[self._place] if self._place else state.best
            weight = weight_text(state.top[self._place].weight, state)
            place = f"number {self._place + 1} of {len(state.top)}, weight {weight}"
            facts.append(("Listed", f"{place}. These are {describe_top(state)}.", ""))
        self._sheet.show(facts)
        self._list.show(listed, state.graph.weight_scale)
        self._chart.redraw()
        self._picture.redraw()


def _facts(watched: WatchedRun) -> list[Fact]:
    state = watched.state
    facts: list[Fact] = [("Failed", state.error, "error")] if state.error else []
    if state.best:
        size = len(state.best.vertices)
        pairs = counted(size * (size - 1) // 2, "edge")
        so_far = "" if state.finished else ", so far"
        kind = ", independent in the file" * state.graph.complement
        if state.graph.bundles_option is not None:
            kind = ": bundles that share no item"
        constraints, certificate = constraints_text(state.settings), watched.certificate()
        facts += [
            ("Weight", weight_text(state.best_weight, state) + so_far, "incumbent"),
            *([_earlier(watched.earlier, state)] if watched.earlier else []),
            ("Size", counted(size, "vertex") + kind, ""),
            ("Verified", "✓ checked against the input", "good"),
            ("", f"{pairs}, none missing", "muted"),
            ("Standing", describe_standing(state), "good" if state.optimal else ""),
            *([("Certificate", *certificate)] if certificate else []),
            *([("Only", constraints, "")] if constraints else []),
            *(
                [("Settled", f"{share_text(state.settled)} of the vertices, by proof", "")]
                if state.settled and not state.optimal
                else []
            ),
            ("Found", _finding(state), ""),
        ]
    if state.islands:
        islands = counted(len(state.islands), "island")
        at_best = (i for i in state.islands.values() if i.best_weight >= state.best_weight)
        heirs = sum(island.inherited for island in at_best)
        inherited = f"; {heirs} inherited it" if heirs else ""
        facts.append(("Reached", f"by {state.islands_at_best - heirs} of {islands}{inherited}", ""))
    elif state.finished and state.optimal:
        facts.append(("Islands", f"None was needed. {NO_ISLANDS_ADVICE}", "near"))
    if relaunches := watched.inheritance.relaunches:
        times = ", ".join(map(seconds_text, relaunches))
        facts.append(("Fault", f"relaunched at {times}; the log (5) says why", "warning"))
    ending = STOP_DESCRIPTIONS[state.stop_reason] if state.stop_reason else "not yet"
    settings = state.settings
    ranks = counted(settings.ranks or 1, "rank")
    return [
        *facts,
        ("Ended", ending, ""),
        ("Run", f"{settings.strategy}, {ranks}, seed {settings.seed}", ""),
        *([("Problem", sample.story, "")] if (sample := sample_at(state.graph.path)) else []),
        ("Graph", ", ".join(graph_facts(state.graph)), ""),
        *(("Note", note, "") for note in state.graph.notes),
    ]


def _earlier(earlier: Outcome, state: RunState) -> Fact:
    text = f"{weight_text(earlier.weight, state)}, with seed {earlier.seed}"
    if earlier.weight > state.best_weight:
        return "Earlier", f"{text}, is better. That run is in the history.", "warning"
    return "Earlier", text, ""


def _finding(state: RunState) -> str:
    finder = state.islands.get(state.best_rank)
    credit = credit_text(finder).replace("found with", "with") if finder else ""
    return f"by {finder_text(state)}, {credit}" if credit else finder_text(state)
