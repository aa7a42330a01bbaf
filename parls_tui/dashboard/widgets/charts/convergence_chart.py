"""The bound coming down, and the best, the median and the worst island going up."""

from __future__ import annotations

from parls.graph.weights import scaled_up
from parls.run.state import RunState, Spread
from parls_tui.dashboard.drawing.chart import DASHED, DOTTED, DOUBLE, HEAVY, LIGHT
from parls_tui.dashboard.drawing.curves import History
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.charts.weight_chart import Plot, Trace, WeightChart
from parls_tui.dashboard.wording import gap_text, waiting_text

BANDS = (("worst", "best", "band"), ("best", "bound", "gap"))


class ConvergenceChart(WeightChart):
    heading = "Convergence"
    interleaves = False

    def __init__(self, watched: WatchedRun, scales: Scales) -> None:
        super().__init__(scales)
        self._watched = watched

    def plot(self) -> Plot:
        state = self._watched.state
        limits = [Trace("bound", state.bounds, "bound", DOUBLE)]
        if (target := state.settings.target) is not None:
            scaled = scaled_up(target, state.graph.weight_scale)
            limits.append(Trace("target", [(0.0, scaled)], "target", DOTTED))
        empty_text = waiting_text(state) if state.finished else ""
        note = gap_text(state) * bool(state.bounds)
        scale = state.graph.weight_scale
        return Plot(
            _traces(state), state.seconds, scale, limits, BANDS, note=note, empty_text=empty_text
        )


def best_trace(history: History) -> Trace:
    """The thick line is the run's best weight, on every chart that has one."""
    return Trace("best", history, "incumbent", HEAVY)


def _traces(state: RunState) -> list[Trace]:
    if not (state.islands and state.best):
        return []
    first_report = min((i.history[0][0] for i in state.islands.values() if i.history), default=0)
    # Earlier points hold only the clique from presolve.
    points = [p for p in state.convergence if p.seconds >= first_report]
    # An island reports a weight before its clique is checked, and the header waits for the check.
    checked = state.best_weight
    points = [
        p if p.best <= checked else Spread(p.seconds, *(min(w, checked) for w in p[1:]))
        for p in points
    ]
    best = best_trace([(p.seconds, p.best) for p in points] or [state.history[-1]])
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
