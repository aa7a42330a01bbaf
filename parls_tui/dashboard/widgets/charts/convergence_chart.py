"""The best, the median and the worst island over time."""

from __future__ import annotations

from parls.run.state import RunState, Spread
from parls_tui.dashboard.drawing.chart import DASHED, HEAVY, LIGHT
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.charts.weight_chart import Trace, WeightChart


class ConvergenceChart(WeightChart):
    heading = "Convergence"
    shaded = True

    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__(scales)
        self._watched = watched

    @property
    def state(self) -> RunState:
        return self._watched.state

    def traces(self) -> list[Trace]:
        state = self.state
        if not state.islands:
            return []
        first_report = min(
            (i.history[0][0] for i in state.islands.values() if i.history), default=0
        )
        # Earlier points hold only the clique from presolve.
        points = [p for p in state.convergence if p.seconds >= first_report]
        best = Trace("best", [(p.seconds, p.best) for p in points], "incumbent", HEAVY)
        if len(state.islands) == 1 and all(p.best == p.worst for p in points):
            return [best]
        points = since_last_fall(points)
        return [
            best,
            Trace("median", [(p.seconds, p.median) for p in points], "median", LIGHT),
            Trace("worst", [(p.seconds, p.worst) for p in points], "worst", DASHED),
        ]


def since_last_fall(points: list[Spread]) -> list[Spread]:
    """No island gets worse: the median and the worst fall only when one makes its first report."""
    for at in range(len(points) - 1, 0, -1):
        if points[at].median < points[at - 1].median or points[at].worst < points[at - 1].worst:
            return points[at:]
    return points
