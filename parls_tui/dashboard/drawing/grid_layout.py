"""Fits any number of islands into any room."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

TALLEST_CELL = 7
WIDEST_CELL = 60
CELL_SHAPE = 5  # A cell reads best when it is this many times as wide as it is tall.
NARROWEST_LABELLED = 8  # A rank, a mark and a short weight.
NARROWEST_CAPTIONED = 14  # A strategy's letter, four short values and a gap.


@dataclass(frozen=True)
class GridLayout:
    columns: int
    rows: int
    cell_width: int
    cell_height: int
    islands_per_cell: int = 1  # More only when even one character each would not fit.

    @property
    def has_captions(self) -> bool:
        """Whether a cell has room for a setting."""
        return self.cell_height >= 2 and self.cell_width >= NARROWEST_CAPTIONED


def rows_for_captions(count: int, width: int) -> int:
    """The least height at which every cell has its setting. It never grows with the width."""
    return 2 * -(-count // max(1, width // NARROWEST_CAPTIONED))


@lru_cache(maxsize=8)
def grid_layout(count: int, width: int, height: int) -> GridLayout:
    islands_per_cell = -(-count // (width * height))
    cells = -(-count // islands_per_cell)
    layouts = []
    for rows in range(-(-cells // width), min(cells, height) + 1):
        columns = -(-cells // rows)
        cell_width = min(width // columns, WIDEST_CELL)
        cell_height = min(height // rows, TALLEST_CELL) if cell_width >= NARROWEST_LABELLED else 1
        layouts.append(
            GridLayout(columns, -(-cells // columns), cell_width, cell_height, islands_per_cell)
        )
    return max(layouts, key=_merit)


def _merit(layout: GridLayout) -> tuple[bool, int, int, int]:
    area = layout.cell_width * layout.cell_height
    evenness = min(layout.cell_width, layout.cell_height * CELL_SHAPE)
    return layout.has_captions, evenness, area, -layout.columns * layout.rows
