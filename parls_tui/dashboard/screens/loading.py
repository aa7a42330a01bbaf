"""Reads a graph on another thread, with progress and a way out."""

from __future__ import annotations

from threading import Thread
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import HorizontalGroup, VerticalGroup
from textual.screen import ModalScreen
from textual.widgets import Button, ProgressBar, Static

from parls.errors import InputError, ParlsError
from parls.graph.quoting import printable
from parls.run.graph_input import GraphInput
from parls_tui.dashboard.run_request import Job, RunRequest

POLL_SECONDS = 0.05


class _CancelledError(Exception):
    pass


class LoadingScreen(ModalScreen[Job | ParlsError | None]):
    """Its result is None if the user cancels."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Cancel")]

    def __init__(self, source: GraphInput, request: RunRequest) -> None:
        super().__init__()
        self._source, self._request = source, request
        self._text = f"Reading {printable(source.name)}"
        self._share: float | None = None
        self._outcome: Job | ParlsError | None = None
        self._cancelled = False
        # A daemon, so that a disk that hangs cannot keep the app from ending.
        self.reader = Thread(target=self._read, name="parls-load", daemon=True)

    def compose(self) -> ComposeResult:
        with VerticalGroup(classes="dialog"):
            yield Static(self._text, markup=False, id="doing")
            yield ProgressBar(total=1, show_eta=False)
            with HorizontalGroup(classes="buttons"):
                yield Button("Cancel (esc)", compact=True)

    def on_mount(self) -> None:
        self.reader.start()
        self.set_interval(POLL_SECONDS, self._poll)

    def on_unmount(self) -> None:
        self._cancelled = True

    def on_button_pressed(self) -> None:
        self.dismiss()

    def _poll(self) -> None:
        if not self.is_active:
            return
        if self._outcome is not None:
            self.dismiss(self._outcome)
            return
        self.query_one("#doing", Static).update(self._text)
        self.query_one(ProgressBar).update(progress=self._share or 0)

    def _read(self) -> None:
        try:
            self._outcome = self._job()
        except _CancelledError:
            pass
        except ParlsError as error:
            self._outcome = error
        except Exception as error:  # Running out of memory, say. The app must stay usable.
            self._outcome = InputError(f"{self._source.path}: cannot be read ({error!r})")

    def _job(self) -> Job:
        from parls.native.loader import on_compile

        on_compile.set(self._note_compiling)
        return Job.read(self._source, self._request, self._note_progress)

    def _note_compiling(self, _kernels: str) -> None:
        self._text = "Compiling the reader for this machine. This happens once."

    def _note_progress(self, share: float) -> None:
        if self._cancelled:
            raise _CancelledError
        self._share = share
