"""What every full screen shares."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar, cast

from textual.screen import Screen

from parls_tui.dashboard.widgets.inks import INK_CLASSES

if TYPE_CHECKING:
    from parls_tui.dashboard.app import Dashboard


class DashboardScreen(Screen[None]):
    COMPONENT_CLASSES: ClassVar[set[str]] = INK_CLASSES

    @property
    def dashboard(self) -> Dashboard:
        return cast("Dashboard", self.app)
