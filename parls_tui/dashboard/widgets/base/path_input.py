"""A path field that completes as you type."""

from __future__ import annotations

import asyncio
import os
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.suggester import Suggester
from textual.widgets import Input


def complete_path(typed: str) -> str | None:
    folder, start = os.path.split(typed)
    try:
        with os.scandir(os.path.expanduser(folder) or ".") as entries:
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
    async def get_suggestion(self, value: str) -> str | None:
        return await asyncio.to_thread(complete_path, value)  # A network disk may take its time.


class PathInput(Input):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "complete", "Complete", show=False)]

    def __init__(self, value: str = "", *, placeholder: str = "", id: str | None = None) -> None:
        super().__init__(
            value,
            placeholder=placeholder,
            suggester=_PathSuggester(use_cache=False, case_sensitive=True),
            select_on_focus=False,
            id=id,
        )

    def action_complete(self) -> None:
        """Tab completes, as in a shell. With nothing to complete it moves on, as in a form."""
        completed = complete_path(self.value) if self.value else None
        if completed in (None, self.value):
            self.screen.focus_next()
        elif completed:
            self.value = completed
            self.cursor_position = len(completed)
