"""A field with a few values. Up and down pass it by, as they pass any other field."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widgets import Select

from parls.graph.quoting import printable


class Choice(Select[str], inherit_bindings=False):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)", "Previous value", show=False),
        Binding("right", "step(1)", "Next value", show=False),
        Binding("space", "show_overlay", "List the values", show=False),
        Binding("enter", "submit", "Submit", show=False),
    ]

    @dataclass
    class Submitted(Message):
        choice: Choice

    def __init__(self, id: str, names: Iterable[str], chosen: str) -> None:
        self._names = list(dict.fromkeys([*names, chosen]))
        options = [(Text(printable(name)), name) for name in self._names]
        super().__init__(options, value=chosen, allow_blank=False, id=id, compact=True)

    def action_step(self, step: int) -> None:
        self.value = self._names[(self._names.index(str(self.value)) + step) % len(self._names)]

    def action_submit(self) -> None:
        self.post_message(self.Submitted(self))
