"""The base of the screens with a chart: the keys that change its axes."""

from __future__ import annotations

from typing import ClassVar

from textual.binding import Binding, BindingType

from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.navigation import ScalesChanged
from parls_tui.dashboard.screens.base import DashboardScreen


class ChartedScreen(DashboardScreen):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t", "time_axis", "Time axis", show=False, tooltip="Log time or linear time"),
        Binding("z", "zoom", "Weight axis", show=False, tooltip="Magnify the top weights, or not"),
    ]

    def __init__(self, scales: Scales) -> None:
        super().__init__()
        self.scales = scales

    def redraw(self) -> None:
        raise NotImplementedError

    def action_time_axis(self) -> None:
        self.scales.log_time = not self.scales.log_time
        self.post_message(ScalesChanged())
        self.redraw()

    def action_zoom(self) -> None:
        self.scales.zoom = not self.scales.zoom
        self.post_message(ScalesChanged())
        self.redraw()
