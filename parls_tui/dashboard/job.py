"""Everything that a run is started from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from parls.run.settings import Settings, next_seed
from parls_tui.dashboard.graph_file import GraphFile

if TYPE_CHECKING:
    from parls.graph.graph import Graph


@dataclass(frozen=True)
class RunRequest:
    """What the user asks for, which is known before the graph has been read."""

    settings: Settings
    start: Path | None = None
    output: Path | None = None
    record: Path | None = None


@dataclass(frozen=True)
class Job:
    source: GraphFile
    graph: Graph
    request: RunRequest
    start_cliques: Sequence[Sequence[int]] = ()

    def with_new_seed(self) -> Job:
        """Drops --output and --record, so that the new run cannot replace the old one's files."""
        settings = self.request.settings
        request = RunRequest(msgspec.structs.replace(settings, seed=next_seed(settings.seed)))
        return Job(self.source, self.graph, request)
