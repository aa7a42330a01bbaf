"""Step lines on labelled axes. Each line has a stroke of its own, so colour is not needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from parls_tui.dashboard.drawing.axes import TimeAxis, WeightAxis
from parls_tui.dashboard.drawing.curves import Curve
from parls_tui.dashboard.drawing.lines import Line, Span, merged
from parls_tui.dashboard.wording import tick_text

# A stroke is six characters: level, upright, the two corners of a rise, and those of a fall.
HEAVY = "━┃┛┏┓┗"
LIGHT = "─│╯╭╮╰"
DASHED = "╌╎╯╭╮╰"
DOUBLE = "═║╝╔╗╚"
HEAVY_DASHED = "╍╏┛┏┓┗"
DOTTED = "······"

AXIS_ROWS = 2


@dataclass(frozen=True)
class Series:
    curve: Curve
    ink: str
    stroke: str
    marks_gains: bool = False  # A gain too small to change rows still gets a dot.


@dataclass(frozen=True)
class Chart:
    series: Sequence[Series]  # Earlier ones are drawn on top.
    time: TimeAxis
    weight: WeightAxis
    weight_text: Callable[[int], str]
    band: tuple[Curve, Curve] | None = None  # Shaded between these: lower, upper.

    def draw(self, label_width: int, height: int) -> list[Line]:
        rows, columns = max(1, height - AXIS_ROWS), len(self.series[0].curve)
        cells: list[list[Span]] = [[(" ", "")] * columns for _ in range(rows)]
        for series in reversed(self.series):
            self._trace(series, cells)
        self._shade(cells)
        lines = [
            [(label.rjust(label_width), "muted"), (" ┤" if label else " │", "faint"), *merged(row)]
            for label, row in zip(self._weight_labels(rows), cells, strict=True)
        ]
        return lines + self._time_labels(label_width, columns)

    def _row(self, weight: int, rows: int) -> int:
        return round((1 - self.weight.share(weight)) * (rows - 1))

    def _trace(self, series: Series, cells: list[list[Span]]) -> None:
        level, upright, *corners = list(series.stroke)
        before: int | None = None
        row = 0
        for column, weight in enumerate(series.curve):
            if weight is None:
                continue
            if weight == before:
                cells[row][column] = (level, series.ink)
                continue
            old, row = row, self._row(weight, len(cells))
            if before is None or old == row:
                cells[row][column] = ("●" if series.marks_gains else level, series.ink)
            else:
                for between in range(min(old, row) + 1, max(old, row)):
                    cells[between][column] = (upright, series.ink)
                leaving, arriving = corners[:2] if row < old else corners[2:]
                cells[old][column] = (leaving, series.ink)
                cells[row][column] = (arriving, series.ink)
            before = weight

    def _shade(self, cells: list[list[Span]]) -> None:
        if self.band is None:
            return
        for column, (lower, upper) in enumerate(zip(*self.band, strict=True)):
            if lower is not None and upper is not None and lower != upper:
                for row in cells[self._row(upper, len(cells)) : self._row(lower, len(cells)) + 1]:
                    text, ink = row[column]
                    row[column] = (text, f"{ink} band")

    def _weight_labels(self, rows: int) -> list[str]:
        labels = [""] * rows
        step = 1 if rows < 8 else 2
        shown = None
        for row in range(0, rows, step):
            weight = self.weight.weight_at(1 - row / max(1, rows - 1))
            if weight != shown:
                labels[row], shown = self.weight_text(weight), weight
        return labels

    def _time_labels(self, label_width: int, columns: int) -> list[Line]:
        rule, labels = ["─"] * columns, [" "] * columns
        for seconds in self.time.ticks():
            column = min(columns - 1, int(self.time.share(seconds) * columns))
            text = tick_text(seconds)
            start = max(0, min(column - len(text) // 2, columns - len(text)))
            if not "".join(labels[max(0, start - 2) : start + len(text) + 2]).strip():
                labels[start : start + len(text)] = text
                rule[column] = "┬"
        margin = " " * (label_width + 1)
        return [
            [(f"{margin}└{''.join(rule)}", "faint")],
            [(f"{margin} {''.join(labels)}", "muted")],
        ]
