"""The column that tells runs of one graph apart when their constraints differ."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from parls.run.settings import Settings
from parls_tui.dashboard.widgets.base.table import Column, Row
from parls_tui.dashboard.wording import constraints_text

WIDEST = 22  # It grows beyond this only where there is room to spare.


def constraints_column(
    rows: Iterable[Row], settings: Callable[[Row], Settings]
) -> list[Column[Row]]:
    """The column, or nothing if no run has constraints."""

    def text(row: Row) -> str:
        return constraints_text(settings(row))

    width = min(WIDEST, max((len(text(row)) for row in rows), default=0))
    return [Column("Only", width, text, text, grows=True)] if width else []
