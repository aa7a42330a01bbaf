"""Saving the best clique."""

from __future__ import annotations

import os
from decimal import Decimal
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalGroup
from textual.screen import ModalScreen
from textual.widgets import Button, Static

from parls.errors import InputError
from parls.graph.quoting import printable
from parls.run.result import save_result
from parls.saving import check_destination, write_atomically
from parls_tui.dashboard.picture.svg import picture_svg
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.saved_weight import saved_weight
from parls_tui.dashboard.screens.confirm import ConfirmScreen
from parls_tui.dashboard.widgets.base.path_input import PathInput, typed_path
from parls_tui.dashboard.wording import weight_text

SUFFIXES = {"txt": "Text", "json": "JSON", "csv": "CSV", "svg": "Picture"}


class SaveScreen(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel")]

    def __init__(self, watched: WatchedRun, suffix: str) -> None:
        super().__init__()
        self._watched = watched
        stem = Path(printable(watched.state.graph.name)).name.partition(".")[0] or "graph"
        self._path = PathInput(f"{stem}-clique.{suffix}")
        self._problem = Static(classes="problem", markup=False)

    def compose(self) -> ComposeResult:
        with VerticalGroup(classes="dialog") as dialog:
            dialog.border_title = "Save the run's best clique"
            yield Static(
                "Enter saves. The name's ending picks the format: .json, .csv, "
                ".svg for the picture of the graph, or else text."
            )
            if certificate := self._watched.certificate():
                yield Static(printable(f"Certificate: {certificate[0]}."), markup=False)
            yield self._path
            yield self._problem
            with HorizontalGroup(classes="buttons"):
                for suffix, name in SUFFIXES.items():
                    yield Button(f"As {name}", "primary", name=suffix, compact=True)
                yield Button("Cancel", compact=True)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.name is None:
            self.dismiss()
            return
        typed = typed_path(self._path.value)
        stem, _, suffix = typed.rpartition(".")
        self._path.value = f"{stem if suffix in SUFFIXES else typed}.{event.button.name}"
        self.on_input_submitted()

    def on_input_submitted(self) -> None:
        path = os.path.expanduser(typed_path(self._path.value)) or "."
        try:
            check_destination(path, self._watched.inputs())
        except InputError as error:
            self._problem.update(printable(str(error)))
            return
        if os.path.isfile(path):
            question = ConfirmScreen(self._question(path), "Replace")
            self.app.push_screen(question, lambda agreed: self._save(path) if agreed else None)
        else:
            self._save(path)

    def _question(self, path: str) -> str:
        state, name = self._watched.state, printable(path)
        weight = weight_text(state.best_weight, state)
        if (saved := saved_weight(path)) is None:
            return f"{name} exists. Replace it with this clique, of weight {weight}?"
        kind = "lighter clique" if Decimal(weight) < saved else "clique"
        return f"{name} holds weight {saved:f}. Replace it with this {kind}, of weight {weight}?"

    def _save(self, path: str) -> None:
        try:
            if path.lower().endswith(".svg"):
                picture = picture_svg(self._watched.state, self._watched.scene())
                write_atomically(path, picture.encode())
            else:
                save_result(self._watched.state, path)
        except InputError as error:
            self._problem.update(printable(str(error)))
        else:
            self.notify(f"Saved {printable(os.path.abspath(path))}", markup=False)
            self.dismiss()
