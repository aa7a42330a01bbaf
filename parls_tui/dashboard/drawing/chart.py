"""Step lines on labelled axes. Each line has a stroke of its own, so colour is not needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from parls_tui.dashboard.drawing.axes import SplitAxis, TimeAxis, WeightAxis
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
DASH_COLUMNS = 2  # The length of a turn, where lines share a row.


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
    weight: WeightAxis | SplitAxis
    weight_text: Callable[[int], str]
    bands: Sequence[tuple[Curve, Curve, str]] = ()  # Shaded from a lower curve to an upper one.
    time_text: Callable[[float], str] = tick_text
    interleaves: bool = False  # Lines on one row take turns, so that none hides another.
    note: str = ""  # Written at the right of the last band.
    highest: int | None = None  # The row that holds this weight has it as its label.
    _rows: dict[tuple[int, int], int] = field(default_factory=dict)  # Few weights, many columns.

    def draw(self, label_width: int, height: int, axis_rows: int = AXIS_ROWS) -> list[Line]:
        """With one row for the time axis, its labels stand without their rule."""
        rows, columns = max(1, height - axis_rows), len(self.series[0].curve)
        cells: list[list[Span]] = [[(" ", "")] * columns for _ in range(rows)]
        for series in reversed(self.series):
            self._trace(series, cells)
        if self.interleaves:
            self._interleave(cells)
        for band in self.bands:
            self._shade(*band, cells)
        if self.note and self.bands:
            self._annotate(*self.bands[-1], cells)
        lines = [
            [(label.rjust(label_width), "muted"), (" ┤" if label else " │", "faint"), *merged(row)]
            for label, row in zip(self._weight_labels(rows), cells, strict=True)
        ]
        return lines + time_labels(self.time, label_width, columns, self.time_text)[-axis_rows:]

    def _row(self, weight: int, rows: int) -> int:
        if (weight, rows) not in self._rows:
            self._rows[weight, rows] = round((1 - self.weight.share(weight)) * (rows - 1))
        return self._rows[weight, rows]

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

    def _interleave(self, cells: list[list[Span]]) -> None:
        levels = {series.stroke[0] for series in self.series}
        for column in range(len(cells[0])):
            sharing: dict[int, list[Series]] = {}
            for series in self.series:
                if (weight := series.curve[column]) is not None:
                    sharing.setdefault(self._row(weight, len(cells)), []).append(series)
            for row, together in sharing.items():
                if len(together) > 1 and cells[row][column][0] in levels:
                    shown = together[column // DASH_COLUMNS % len(together)]
                    cells[row][column] = (shown.stroke[0], shown.ink)

    def _shade(self, lowers: Curve, uppers: Curve, shade: str, cells: list[list[Span]]) -> None:
        blank = (" ", f" {shade}")
        for column, (lower, upper) in enumerate(zip(lowers, uppers, strict=True)):
            if lower is not None and upper is not None and lower != upper:
                for row in cells[self._row(upper, len(cells)) : self._row(lower, len(cells)) + 1]:
                    text, ink = row[column]
                    if not ink:
                        row[column] = blank
                    elif " " not in ink:  # A row on the edge of two bands keeps the first.
                        row[column] = (text, f"{ink} {shade}")

    def _annotate(self, lowers: Curve, uppers: Curve, shade: str, cells: list[list[Span]]) -> None:
        if lowers[-1] is None or uppers[-1] is None:
            return
        top, bottom = self._row(uppers[-1], len(cells)), self._row(lowers[-1], len(cells))
        row, length = cells[(top + bottom) // 2], len(self.note) + 1
        if bottom - top > 1 and len(row) > length and {text for text, _ in row[-length:]} == {" "}:
            row[-length:] = [(letter, f"strong {shade}") for letter in f"{self.note} "]

    def _weight_labels(self, rows: int) -> list[str]:
        labels = [""] * rows
        step = 1 if rows < 8 else 2
        best_row = 0 if self.highest is None else self._row(self.highest, rows)
        spaced = {0, best_row, *range(best_row % step + step, rows, step)}
        weights = {row: self.weight.weight_at(1 - row / max(1, rows - 1)) for row in spaced}
        if self.highest is not None:
            weights = {row: weight for row, weight in weights.items() if weight != self.highest}
            weights[best_row] = self.highest
        shown = None
        for row, weight in sorted(weights.items()):
            if weight != shown:
                labels[row], shown = self.weight_text(weight), weight
        return labels


def time_labels(
    axis: TimeAxis, label_width: int, columns: int, time_text: Callable[[float], str] = tick_text
) -> list[Line]:
    """The rule under a chart, and its labels."""
    rule, labels = ["─"] * columns, [" "] * columns
    for seconds in axis.ticks():
        column = min(columns - 1, int(axis.share(seconds) * columns))
        text = time_text(seconds)
        start = max(0, min(column - len(text) // 2, columns - len(text)))
        if not "".join(labels[max(0, start - 2) : start + len(text) + 2]).strip():
            labels[start : start + len(text)] = text
            rule[column] = "┬"
    margin = " " * (label_width + 1)
    return [[(f"{margin}└{''.join(rule)}", "faint")], [(f"{margin} {''.join(labels)}", "muted")]]
