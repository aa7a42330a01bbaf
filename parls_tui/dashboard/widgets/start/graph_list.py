"""Recent graphs and the bundled samples."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from textual.content import Content
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from parls.graph.quoting import printable
from parls.io.samples import SAMPLES
from parls.run.graph_input import GraphInput
from parls_tui.dashboard.drawing.lines import fit
from parls_tui.dashboard.navigation import GraphChosen

NAME_WIDTH = 10


class GraphList(OptionList):
    def __init__(self, recent: Sequence[GraphInput]) -> None:
        super().__init__(classes="panel")
        self.border_title = "Recent graphs and samples" if recent else "Samples"
        rows = [(s.name, f"in {Path(s.path or '').parent}", s) for s in recent]
        rows += [(s.name, s.description, GraphInput(str(s.path))) for s in SAMPLES]
        self._sources = [source for _, _, source in rows]
        for index, (name, remark, _) in enumerate(rows):
            if index == len(recent) > 0:
                self.add_option(None)
            name = printable(name) if len(name) > NAME_WIDTH else fit(printable(name), NAME_WIDTH)
            self.add_option(Option(Content.assemble((name, "bold"), " ", printable(remark))))
        self.highlighted = 0

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.post_message(GraphChosen(self._sources[event.option_index]))
