"""What screens ask of the app. So no screen imports the app, or the screen after it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from textual.message import Message

from parls.run.graph_input import GraphInput
from parls.run.settings import Settings
from parls_tui.dashboard.run_request import Job


class OpenRequested(Message):
    pass


class HistoryRequested(Message):
    pass


class ScalesChanged(Message):
    pass


@dataclass
class GraphChosen(Message):
    source: GraphInput
    settings: Settings | None = None  # None: the remembered ones.
    run_at_once: bool = False


@dataclass
class SetupRequested(Message):
    job: Job


@dataclass
class RunRequested(Message):
    job: Job
    from_form: bool = False  # The form offers these settings again for the next graph.


@dataclass
class ReplayRequested(Message):
    path: Path


@dataclass
class FolderBrowsed(Message):
    folder: Path
