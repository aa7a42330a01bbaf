"""A path field that completes as you type."""

from __future__ import annotations

import asyncio
import os
import shlex
from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.suggester import Suggester
from textual.widgets import Input


def typed_path(text: str) -> str:
    """Without the quotes or backslashes that a shell, or a file dropped on the terminal, brings."""
    text = text.strip()
    if (text.startswith(("'", '"')) or "\\" in text) and not os.path.lexists(text):
        with suppress(ValueError):
            (text,) = shlex.split(text)
    return text


def complete_path(typed: str, base: str = ".") -> str | None:
    """A relative path starts at `base`."""
    folder, start = os.path.split(typed)
    try:
        with os.scandir(os.path.join(base, os.path.expanduser(folder))) as entries:
            names = [
                entry.name + "/" * entry.is_dir()
                for entry in entries
                if entry.name.startswith(start)
                and entry.name.isprintable()
                and (start or not entry.name.startswith("."))
            ]
    except (OSError, ValueError):
        return None
    return typed + min(names)[len(start) :] if names else None


class _PathSuggester(Suggester):
    def __init__(self, base: str, words: Sequence[str]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._base, self._words = base, words

    def complete(self, typed: str) -> str | None:
        if typed in self._words:
            return None
        word = next((word for word in self._words if word.startswith(typed)), None)
        return complete_path(typed, self._base) or word

    async def get_suggestion(self, value: str) -> str | None:
        return await asyncio.to_thread(self.complete, value)  # A network disk may take its time.


class PathInput(Input):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete", "Complete", show=False)]

    def __init__(
        self,
        value: str = "",
        *,
        placeholder: str = "",
        base: str = ".",
        words: Sequence[str] = (),
        id: str | None = None,
        compact: bool = False,
    ) -> None:
        """It completes paths from the folder `base`, and also `words`."""
        self._completer = _PathSuggester(base, words)
        super().__init__(
            value,
            placeholder=placeholder,
            suggester=self._completer,
            compact=compact,
            id=id,
        )

    def action_complete(self) -> None:
        """Tab completes, as in a shell. With nothing to complete it moves on, as in a form."""
        completed = self._completer.complete(self.value) if self.value else None
        if completed in (None, self.value):
            self.screen.focus_next()
        elif completed:
            self.value = completed
            self.cursor_position = len(completed)
