"""One island's history beside the run's best."""

from __future__ import annotations

from parls_tui.dashboard.drawing.chart import LIGHT
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart, best_trace
from parls_tui.dashboard.widgets.charts.weight_chart import Plot, Trace


class IslandChart(ConvergenceChart):
    heading = "History"
    interleaves = True
    rank = 1

    def plot(self) -> Plot:
        state = self._watched.state
        island = state.islands.get(self.rank)
        own = Trace("this island", island.history if island else [], "near", LIGHT)
        return Plot([own, best_trace(state.history)], state.seconds, state.graph.weight_scale)
