"""The first screen: choose a graph."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical
from textual.widgets import DirectoryTree, Input, Static

from parls.run.graph_input import GraphInput
from parls.run.recording import is_recording
from parls_tui.dashboard.navigation import (
    FolderBrowsed,
    GraphChosen,
    HistoryRequested,
    ReplayRequested,
)
from parls_tui.dashboard.paths import full_path
from parls_tui.dashboard.preferences import remembered
from parls_tui.dashboard.screens.base import DashboardScreen
from parls_tui.dashboard.widgets.base.path_input import PathInput, typed_path
from parls_tui.dashboard.widgets.frame.key_bar import KeyBar
from parls_tui.dashboard.widgets.frame.title_bar import TitleBar
from parls_tui.dashboard.widgets.start.graph_list import GraphList
from parls_tui.dashboard.widgets.start.graph_tree import GraphTree
from parls_tui.dashboard.wording import printable_lines

LOGO = """\
┏━┓┏━┓┏━┓   ╻  ┏━┓
┣━┛┣━┫┣┳┛╺━╸┃  ┗━┓
╹  ╹ ╹╹┗╸   ┗━╸┗━┛"""
INVITATION = "Pick a graph, press Enter, and watch the search for its heaviest clique."


class OpenScreen(DashboardScreen):
    AUTO_FOCUS = "GraphList"
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, so that the field has the focus before the keys that follow at once.
        Binding(
            "slash",
            "type_path",
            "Type a path",
            tooltip="Type a path; Tab completes it",
            priority=True,
        ),
        Binding("h", "history", "History", tooltip="Replay and compare past runs"),
    ]

    def __init__(self, recent: Sequence[GraphInput], folder: Path) -> None:
        super().__init__()
        self._recent, self._folder = recent, folder
        self._problem = Static(classes="problem", markup=False)
        self._problem.display = False

    def compose(self) -> ComposeResult:
        yield TitleBar("Open a graph")
        with Container(classes="page"):
            yield Static(LOGO, id="logo")
            yield Static(INVITATION, id="invitation")
            yield GraphList(self._recent)
            with Vertical(classes="panel", id="browser") as browser:
                browser.border_title = "Your files"
                yield PathInput(
                    placeholder="/ type the path of a graph or a recording", compact=True
                )
                yield GraphTree(self._folder)
            yield self._problem
        yield KeyBar()

    def show_problem(self, problem: str) -> None:
        self._problem.update(f"✗ {printable_lines(problem)}")
        self._problem.display = bool(problem)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "type_path" or not isinstance(self.focused, PathInput)

    def action_type_path(self) -> None:
        self.set_focus(self.query_one(PathInput))

    def action_history(self) -> None:
        self.post_message(HistoryRequested())

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if typed := typed_path(event.value):
            self._open(full_path(typed))

    def on_directory_tree_file_selected(self, event: DirectoryTree.FileSelected) -> None:
        self.post_message(FolderBrowsed(event.path.parent))
        self._open(str(event.path))

    def _open(self, path: str) -> None:
        self.show_problem("")
        if os.path.isdir(path):
            tree = self.query_one(GraphTree)
            tree.browse(Path(path))
            tree.focus()
        elif is_recording(path):
            self.post_message(ReplayRequested(Path(path)))
        else:
            self.post_message(GraphChosen(remembered(self._recent, path) or GraphInput(path)))
