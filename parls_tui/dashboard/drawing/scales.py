"""The user's choice of axes, shared by every chart and sparkline."""

from __future__ import annotations

from dataclasses import dataclass

from parls_tui.dashboard.drawing.axes import TimeAxis, WeightAxis


@dataclass
class Scales:
    log_time: bool = True
    zoom: bool = True

    def time_axis(self, first: float, now: float) -> TimeAxis:
        return TimeAxis.covering(first, now, log=self.log_time)

    def weight_axis(self, low: int, high: int, spread: int) -> WeightAxis:
        return WeightAxis.zoomed(low, high, spread) if self.zoom else WeightAxis(low, high)

    def caption(self, across: str = "time") -> str:
        time = f"log {across}" if self.log_time else f"linear {across}"
        weights = "magnified at the best" if self.zoom else "linear weights"
        return f"[b]t[/] {time} · [b]z[/] {weights}"
