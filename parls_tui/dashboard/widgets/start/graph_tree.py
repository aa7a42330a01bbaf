"""The file browser."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from rich.text import Text, TextType
from textual.binding import Binding, BindingType
from textual.widgets import DirectoryTree

from parls.graph.quoting import printable
from parls_tui.dashboard.navigation import FolderBrowsed


class GraphTree(DirectoryTree):
    ICON_NODE, ICON_NODE_EXPANDED, ICON_FILE = "▸ ", "▾ ", "  "  # Not every font has emoji.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("backspace", "go_up", "Parent folder", tooltip="Browse the folder above")
    ]

    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        return [path for path in paths if not path.name.startswith(".")]

    def process_label(self, label: TextType) -> Text:
        return Text(printable(label)) if isinstance(label, str) else label

    def action_go_up(self) -> None:
        self.browse(Path(self.path).parent)

    def browse(self, folder: Path) -> None:
        self.path = folder
        self.post_message(FolderBrowsed(folder))
