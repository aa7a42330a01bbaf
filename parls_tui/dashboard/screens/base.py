"""What every full screen shares."""

from __future__ import annotations

from typing import ClassVar

from textual.reactive import Reactive
from textual.screen import Screen
from textual.widget import Widget

from parls_tui.dashboard import glossary
from parls_tui.dashboard.widgets.base.fact_sheet import Fact
from parls_tui.dashboard.widgets.base.inks import INK_CLASSES


class DashboardScreen(Screen[None]):
    COMPONENT_CLASSES: ClassVar[set[str]] = INK_CLASSES
    # The widgets that lose and gain the focus repaint themselves, so the screen need not.
    focused: Reactive[Widget | None] = Reactive(None, repaint=False)

    def terms(self) -> list[Fact]:
        """The words on this screen, for the help."""
        return glossary.explained(glossary.BASICS)
