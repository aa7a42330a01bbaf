"""The keys that work where the user is, and what the screens mean."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen

from parls_tui.dashboard.drawing.ranking import LEGEND
from parls_tui.dashboard.widgets.base.fact_sheet import Fact, FactSheet
from parls_tui.dashboard.widgets.base.inks import INK_CLASSES

GLOSSARY: list[Fact] = [
    ("Clique", "Vertices that are all adjacent. Par-LS seeks the heaviest.", ""),
    ("Island", "One search, with its own seed and parameters. One more rank is the monitor.", ""),
    ("Grid", f"Each island's best weight over time, all on one scale. {LEGEND}", ""),
    ("Bound", "No clique weighs more. When the best meets it, that is a proof.", ""),
]


class HelpScreen(ModalScreen[None]):
    COMPONENT_CLASSES: ClassVar[set[str]] = INK_CLASSES
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,question_mark,q", "dismiss", "Close")]

    def __init__(self, keys: Sequence[tuple[str, str]]) -> None:
        super().__init__()
        self._keys = keys

    def compose(self) -> ComposeResult:
        keys = [(key, meaning, "") for key, meaning in self._keys]
        with VerticalScroll(classes="dialog") as dialog:
            dialog.border_title, dialog.border_subtitle = "Help", "esc closes"
            yield FactSheet([*keys, ("", "", ""), *GLOSSARY])
