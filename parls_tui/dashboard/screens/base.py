"""What every full screen shares."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from textual.screen import Screen

if TYPE_CHECKING:
    from parls_tui.dashboard.app import Dashboard


class DashboardScreen(Screen[None]):
    @property
    def dashboard(self) -> Dashboard:
        return cast("Dashboard", self.app)
