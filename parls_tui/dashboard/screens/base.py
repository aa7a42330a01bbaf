"""What every full screen shares."""

from __future__ import annotations

from typing import ClassVar

from textual.reactive import Reactive
from textual.screen import Screen
from textual.widget import Widget

from parls_tui.dashboard import glossary
from parls_tui.dashboard.widgets.base.fact_sheet import Fact
from parls_tui.dashboard.widgets.base.inks import INK_CLASSES

ROOMY_HEIGHT = 46  # From here on a screen can spare rows for blank lines.


class DashboardScreen(Screen[None]):
    COMPONENT_CLASSES: ClassVar[set[str]] = INK_CLASSES
    # The widgets that lose and gain the focus repaint themselves, so the screen need not.
    focused: Reactive[Widget | None] = Reactive(None, repaint=False)

    def on_compose(self) -> None:
        """Textual sets the classes for a size only after a first layout, which would then shift."""
        breakpoints = (self.app.HORIZONTAL_BREAKPOINTS, self.app.VERTICAL_BREAKPOINTS)
        for length, steps in zip(self.app.size, breakpoints, strict=True):
            self.add_class(max(step for step in steps or () if step[0] <= length)[1])
        self.set_class(self.app.size.height >= ROOMY_HEIGHT, "-roomy")

    def on_resize(self) -> None:
        self.set_class(self.size.height >= ROOMY_HEIGHT, "-roomy")

    def terms(self) -> list[Fact]:
        """The words on this screen, for the help."""
        return glossary.explained(glossary.BASICS)
