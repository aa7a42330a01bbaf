"""One island's history beside the run's best."""

from __future__ import annotations

from parls_tui.dashboard.drawing.chart import HEAVY, LIGHT
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart
from parls_tui.dashboard.widgets.charts.weight_chart import Trace


class IslandChart(ConvergenceChart):
    heading = "History"
    shaded = False
    rank = 1

    def traces(self) -> list[Trace]:
        island = self.state.islands.get(self.rank)
        own = Trace("this island", island.history if island else [], "near", HEAVY)
        return [own, Trace("best", self.state.history, "incumbent", LIGHT)]
