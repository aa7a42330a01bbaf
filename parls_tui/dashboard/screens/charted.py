"""The base of the screens with a chart: the keys that change its axes."""

from __future__ import annotations

from typing import ClassVar

from textual.binding import Binding, BindingType

from parls_tui.dashboard.screens.base import DashboardScreen


class ChartedScreen(DashboardScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t", "time_axis", "Time axis", show=False, tooltip="Log time or linear time"),
        Binding("z", "zoom", "Weight axis", show=False, tooltip="Magnify the top weights, or not"),
    ]

    def redraw(self) -> None:
        raise NotImplementedError

    def action_time_axis(self) -> None:
        scales = self.dashboard.scales
        scales.log_time = not scales.log_time
        self.dashboard.preferences.update(log_time=scales.log_time)
        self.redraw()

    def action_zoom(self) -> None:
        scales = self.dashboard.scales
        scales.zoom = not scales.zoom
        self.dashboard.preferences.update(zoom=scales.zoom)
        self.redraw()
