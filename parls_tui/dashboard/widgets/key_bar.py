"""The footer."""

from textual.widgets import Footer

ROOMY = 120


class KeyBar(Footer):
    """On a narrow screen it closes up, so that Help and Quit stay in view."""

    def on_resize(self) -> None:
        self.compact = self.app.size.width < ROOMY
