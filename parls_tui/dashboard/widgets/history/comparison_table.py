"""The key to the comparison chart, with each run's outcome."""

from __future__ import annotations

from collections.abc import Sequence

from parls.graph.quoting import printable
from parls.run.state import RunState
from parls_tui.dashboard.widgets.base.table import Column, LazyTable
from parls_tui.dashboard.widgets.history.comparison_chart import LETTERS, PENS
from parls_tui.dashboard.widgets.history.constraints_column import constraints_column
from parls_tui.dashboard.wording import seconds_text, short_count, short_name, weight_text


class ComparisonTable(LazyTable[int], can_focus=False):
    """A row is a run's place in the comparison."""

    empty_text = "Reading the recordings…"

    def ink(self, row: int) -> str:
        return PENS[row][0]

    def list_runs(self, runs: Sequence[RunState]) -> None:
        weights = [weight_text(run.best_weight, run) for run in runs]
        rows, counts = range(len(runs)), [short_count(run.iterations) for run in runs]
        columns: list[Column[int]] = [
            Column("Run", 4, lambda row: f"{PENS[row][1][0] * 2} {LETTERS[row]}"),
            Column.label("Graph", 10, lambda row: short_name(runs[row].graph)),
            *constraints_column(rows, lambda row: runs[row].settings),
            Column.figure("Ranks", 5, lambda row: runs[row].settings.ranks, str),
            Column("Cores", 5, lambda row: str(runs[row].cores or "?"), right=True, optional=True),
            Column("Strategy", 8, lambda row: printable(runs[row].settings.strategy)),
            Column("Best", max(map(len, ["Best", *weights])), weights.__getitem__, right=True),
            Column("Found at", 8, lambda row: _found_at(runs[row]), right=True),
            Column.figure("Ran for", 8, lambda row: _duration(runs[row]), seconds_text),
            Column("Iterations", 10, lambda row: counts[row], right=True, optional=True),
            Column("Seed", 10, lambda row: str(runs[row].settings.seed), right=True, optional=True),
        ]
        self.show(columns, rows)


def _found_at(run: RunState) -> str:
    if not run.best:
        return "never"
    if run.best_rank:
        return seconds_text(run.seconds_to_best)
    return "start" if run.islands else "presolve"


def _duration(run: RunState) -> float:
    """As in the run's header."""
    return run.seconds if run.islands else run.preparation_seconds
