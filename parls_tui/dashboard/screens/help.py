"""The keys that work where the user is, and what the words on that screen mean."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, VerticalScroll
from textual.screen import ModalScreen

from parls_tui.dashboard.widgets.base.fact_sheet import Fact, FactSheet
from parls_tui.dashboard.widgets.base.inks import INK_CLASSES


class HelpScreen(ModalScreen[None]):
    COMPONENT_CLASSES: ClassVar[set[str]] = INK_CLASSES
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,question_mark,q", "dismiss", "Close")]

    def __init__(self, keys: Sequence[tuple[str, str]], terms: Sequence[Fact]) -> None:
        super().__init__()
        self._keys, self._terms = keys, terms

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog") as dialog:
            dialog.border_title = "Help: the keys, and the words on this screen"
            dialog.border_subtitle = "↓ scrolls · esc closes"
            with Container():
                yield FactSheet([(key, meaning, "") for key, meaning in self._keys], id="keys")
                yield FactSheet(self._terms, id="terms")
