"""What every full screen shares."""

from __future__ import annotations

from typing import ClassVar

from textual.screen import Screen

from parls_tui.dashboard.widgets.base.inks import INK_CLASSES


class DashboardScreen(Screen[None]):
    COMPONENT_CLASSES: ClassVar[set[str]] = INK_CLASSES
