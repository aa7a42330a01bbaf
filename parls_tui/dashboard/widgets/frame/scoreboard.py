"""The figures that matter, readable from the back of a room."""

from __future__ import annotations

from textual.app import ComposeResult
from textual.containers import HorizontalGroup
from textual.widgets import Digits

from parls.graph.quoting import counted
from parls.run.state import RunState
from parls_tui.dashboard.drawing.lines import Line, fit
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.wording import (
    finder_text,
    gap_text,
    is_proved,
    rate_of,
    seconds_text,
    short_count,
    weight_text,
)

DIGIT_WIDTH = 3
FIGURES_WIDTH = 61  # What the figures need beside the large digits.
WIDEST_GAP = 16
WIDE = 70  # From here on the remarks have room for all their words.

Figure = tuple[str, str, str, str]  # A caption, a value, its ink, and a remark.


class Scoreboard(HorizontalGroup):
    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched
        self._digits = Digits("-")
        self._figures = Figures(watched)

    def compose(self) -> ComposeResult:
        yield self._digits
        yield self._figures

    def on_resize(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        state = self._watched.state
        weight = weight_text(state.best_weight, state) if state.best else "-"
        fits = len(weight) * DIGIT_WIDTH + FIGURES_WIDTH <= self.size.width
        self._digits.display = fits
        self._figures.shows_weight = not fits
        if weight != self._digits.value:
            self._digits.update(weight)
        self._figures.redraw()


class Figures(Canvas):
    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched
        self.shows_weight = False

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        is_wide = width >= WIDE
        figures = [
            self._best(state, is_wide),
            _bound(state),
            _time(state),
            _rate(state),
            _ranks(state, is_wide),
        ]
        # The least widths keep the columns from shifting as the figures change.
        widths = [
            max(least, len(caption), len(value), len(remark))
            for least, (caption, value, _, remark) in zip(
                (19 if is_wide else 17, 9, 10, 10, 5), figures, strict=True
            )
        ]
        gap = max(1, min(WIDEST_GAP, (width - sum(widths)) // (len(widths) - 1)))
        lines: list[Line] = [[], [], []]
        for (caption, value, ink, remark), room in zip(figures, widths, strict=True):
            spans = [(caption, "muted"), (value, ink), (remark, "")]
            for line, (text, text_ink) in zip(lines, spans, strict=True):
                line.append((fit(text, room + gap), text_ink))
        return lines

    def _best(self, state: RunState, is_wide: bool) -> Figure:
        if state.best is None:
            return "◂ BEST WEIGHT", "none yet", "muted", ""
        size = counted(len(state.best.vertices), "vertex")
        finder = finder_text(state) if is_wide else finder_text(state).replace(" at ", ", ")
        if self.shows_weight:
            return (
                f"BEST, {size}",
                weight_text(state.best_weight, state),
                "incumbent",
                finder,
            )
        return "◂ BEST WEIGHT", size, "strong", finder


def _bound(state: RunState) -> Figure:
    if is_proved(state):
        return "BOUND", "✓ proved", "good", "optimal"
    if state.upper_bound is None:
        return "BOUND", "none", "muted", "unproved"
    return "BOUND", weight_text(state.upper_bound, state), "bound", gap_text(state)


def _time(state: RunState) -> Figure:
    if state.finished and not state.islands:
        return "TIME", seconds_text(state.preparation_seconds), "strong", "to presolve"
    if state.finished:
        remark = "in all"
    elif state.remaining_seconds is None:
        remark = "no limit"
    else:
        remark = f"{seconds_text(state.remaining_seconds)} left"
    return "TIME", seconds_text(state.seconds), "strong", remark


def _rate(state: RunState) -> Figure:
    rate = sum(rate_of(island, state) for island in state.islands.values())
    return (
        "ITERATIONS",
        f"{short_count(rate)}/s",
        "strong",
        f"{short_count(state.iterations)} done",
    )


def _ranks(state: RunState, is_wide: bool) -> Figure:
    ranks = state.settings.ranks or 1
    up = min(ranks, len(state.islands) + 1) if state.islands else 0  # The monitor is a rank too.
    if state.cores is None or (state.finished and not state.islands):
        return "RANKS", f"{up}/{ranks}", "strong", "used" if state.finished else "up"
    is_crowded = state.island_count > state.cores
    verb = ("share " if is_crowded else "on ") * is_wide
    return (
        "RANKS",
        f"{up}/{ranks}",
        "warning" if is_crowded else "strong",
        verb + counted(state.cores, "core"),
    )
