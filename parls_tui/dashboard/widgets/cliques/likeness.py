"""How alike the islands' cliques are, and what the incumbent's last gain changed."""

from __future__ import annotations

import textwrap
from bisect import bisect_right
from heapq import nlargest
from operator import itemgetter

from parls.graph.quoting import counted
from parls.run.events import Clique, Label
from parls.run.result import plain_label
from parls_tui.dashboard.drawing.chart import time_labels
from parls_tui.dashboard.drawing.lines import Line, abridged, common_start, fit
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.drawing.sparkline import share_bars
from parls_tui.dashboard.picture.marks import ENTERED, LEFT
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.wording import likeness_word, seconds_text, share_text, weight_text

TALL = 24  # From this height on there is room for the charts.
ROWS_OF_TEXT = 20  # The two charts share the others.
SIDE = 4  # For "100%".
COMPARED_VERTICES = 500  # Of a larger incumbent, an even sample is looked up in each island.
NAMED_VERTICES, LONGEST_NAME = 40, 16


class Likeness(Canvas):
    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__(classes="panel")
        self._watched, self._scales = watched, scales
        self._compared_with: Clique | None = None
        self._sample: frozenset[Label] = frozenset()
        self._shares: dict[int, tuple[Clique, float]] = {}  # By rank.
        self._moves: list[tuple[int, str]] = []  # In and out: how many, and their names.

    def draw(self, width: int, height: int) -> list[Line]:
        self.set_titles("How alike are the islands?")
        self._follow_incumbent()
        if height < TALL:
            return [self._verdict(width), *self._last_gain(width, (height - 2) // 2)]
        lines, rows = [self._verdict(width)], max(3, (height - ROWS_OF_TEXT) // 2)
        if self._watched.overlap.likeness is not None:
            lines += [
                [],
                [("Vertices that two islands share", "muted")],
                *self._history(width, rows),
            ]
            lines += [
                [],
                [("Each island's share of the incumbent", "muted")],
                *self._bars(width, rows),
            ]
        return [*lines, [], *self._last_gain(width, (height - len(lines) - 2) // 2)]

    def _follow_incumbent(self) -> None:
        state = self._watched.state
        if state.best is self._compared_with:
            return
        self._compared_with, self._shares, self._moves = state.best, {}, []
        vertices = state.best.vertices if state.best else []
        self._sample = frozenset(vertices[:: 1 + len(vertices) // COMPARED_VERTICES])
        if state.best and state.previous_best:
            self._moves = [
                _moved(state.best, state.previous_best),
                _moved(state.previous_best, state.best),
            ]

    def _verdict(self, width: int) -> Line:
        likeness = self._watched.overlap.likeness
        if likeness is None:
            if any(island.inherited for island in self._watched.state.islands.values()):
                return [("Inherited cliques are not compared.", "muted")]
            return [("No two cliques to compare.", "muted")]
        line = [
            (likeness_word(likeness).capitalize(), "strong"),
            (f": {share_text(likeness)} alike ", ""),
        ]
        room = min(30, width - sum(len(text) for text, _ in line))
        filled = round(likeness * room)
        return [*line, ("■" * filled, "near"), ("·" * (room - filled), "faint")]

    def _history(self, width: int, rows: int) -> list[Line]:
        history, columns = self._watched.overlap.history, width - SIDE - 2
        axis = self._scales.time_axis(history[0][0], self._watched.state.seconds)
        latest = [bisect_right(history, at, key=itemgetter(0)) for at in axis.columns(columns)]
        shares = [history[max(0, count - 1)][1] for count in latest]
        return _framed(shares, "near", rows) + time_labels(axis, SIDE, columns)

    def _bars(self, width: int, rows: int) -> list[Line]:
        """The most alike first. With more islands than columns, an even sample of them."""
        for rank, clique in self._watched.overlap.cliques.items():
            if rank not in self._shares or self._shares[rank][0] is not clique:
                common = len(self._sample.intersection(clique.vertices))
                self._shares[rank] = (clique, common / max(1, len(self._sample)))
        shares = sorted((share for _, share in self._shares.values()), reverse=True)
        columns = width - SIDE - 2
        if (each := columns // len(shares)) > 2:
            heights = [height for share in shares for height in [share] * (each - 1) + [0.0]]
        else:
            heights = [shares[column * len(shares) // columns] for column in range(columns)]
        bars = _framed(heights, "middle", rows)
        caption = f"{counted(len(shares), 'island')}, the most alike first"
        return [*bars, [(" " * (SIDE + 2) + caption, "muted")]]

    def _last_gain(self, width: int, rows_each: int) -> list[Line]:
        """With no rows for the names, it is one line."""
        state = self._watched.state
        if not (self._moves and state.previous_best):
            return [[("The incumbent has not changed yet.", "muted")]] if not state.finished else []
        gain = weight_text(state.best_weight - state.previous_best.weight, state)
        head = [
            ("Last gain ", "muted"),
            (f"+{gain} at {seconds_text(state.history[-1].seconds)}", ""),
        ]
        parts = [
            (
                f"{mark.glyph} {count:,} {word}: {names}" if count else f"{mark.glyph} none {word}",
                mark.ink,
            )
            for (count, names), mark, word in zip(
                self._moves, (ENTERED, LEFT), ("in", "out"), strict=True
            )
        ]
        if rows_each < 1:
            room = (width - sum(len(text) for text, _ in head)) // 2 - 2
            return [head + [(f"  {fit(text, room).rstrip()}", ink) for text, ink in parts]]
        return [head] + [
            [(row, ink)]
            for text, ink in parts
            for row in textwrap.wrap(
                text, width, subsequent_indent="  ", max_lines=min(4, rows_each), placeholder=" …"
            )
        ]


def _moved(clique: Clique, other: Clique) -> tuple[int, str]:
    """The vertices that only `clique` has: how many, and the names of the heaviest."""
    shared = set(other.vertices)
    own = [
        pair for pair in zip(clique.weights, clique.vertices, strict=True) if pair[1] not in shared
    ]
    names = [plain_label(vertex) for _, vertex in nlargest(NAMED_VERTICES, own, key=itemgetter(0))]
    start = common_start(names)
    text = ", ".join(abridged(name, LONGEST_NAME, start) for name in names)
    return len(own), text + " …" * (len(own) > len(names))


def _framed(shares: list[float], ink: str, rows: int) -> list[Line]:
    labels = ["100%", *[""] * (rows - 2), "0"]
    return [
        [(label.rjust(SIDE), "muted"), (" ┤" if label else " │", "faint"), (row, ink)]
        for label, row in zip(labels, share_bars(shares, rows), strict=True)
    ]
