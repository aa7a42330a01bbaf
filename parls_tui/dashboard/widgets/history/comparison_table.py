"""The key to the comparison chart, with each run's outcome."""

from __future__ import annotations

from collections.abc import Sequence

from parls.run.state import RunState
from parls_tui.dashboard.widgets.base.table import Column, LazyTable
from parls_tui.dashboard.widgets.history.comparison_chart import LETTERS, PENS
from parls_tui.dashboard.wording import seconds_text, short_count, short_name, weight_text


class ComparisonTable(LazyTable[int], can_focus=False):
    """A row is a run's place in the comparison."""

    empty_text = "Reading the recordings…"

    def ink(self, row: int) -> str:
        return PENS[row][0]

    def list_runs(self, runs: Sequence[RunState]) -> None:
        weights = [weight_text(run.best_weight, run) for run in runs]
        columns: list[Column[int]] = [
            Column("Run", 4, lambda row: f"{PENS[row][1][0] * 2} {LETTERS[row]}"),
            Column.label("Graph", 10, lambda row: short_name(runs[row].graph)),
            Column.figure("Ranks", 5, lambda row: runs[row].settings.ranks, str),
            Column.figure("Cores", 5, lambda row: runs[row].cores or "?", str),
            Column("Strategy", 8, lambda row: runs[row].settings.strategy),
            Column("Seed", 10, lambda row: str(runs[row].settings.seed), right=True, optional=True),
            Column("Best", max(map(len, ["Best", *weights])), weights.__getitem__, right=True),
            Column.figure("Found at", 9, lambda row: runs[row].seconds_to_best, seconds_text),
            Column.figure("Ran for", 8, lambda row: runs[row].seconds, seconds_text),
            Column.figure("Iterations", 10, lambda row: runs[row].iterations, short_count),
        ]
        self.show(columns, range(len(runs)))
