"""Everything that a run is started from."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import msgspec

from parls.run.graph_input import GraphInput
from parls.run.result import check_replaceable
from parls.run.settings import Settings, next_seed

if TYPE_CHECKING:
    from parls.graph.graph import Graph
    from parls.run.state import Checkpoint

FileStamps = dict[Path, tuple[int, ...]]


@dataclass(frozen=True)
class RunRequest:
    """What the user asks for, which is known before the graph has been read."""

    settings: Settings
    start: Path | None = None
    output: Path | None = None
    record: Path | None = None
    certificate: Path | None = None

    def check_destinations(self, source: GraphInput) -> None:
        """Raises `InputError` if a file to be written would replace an input or a foreign file."""
        written = {
            "the recording": self.record,
            "the result": self.output,
            "the certificate": self.certificate,
        }
        source.check_destinations(written, {"the hostfile": self.settings.hostfile})
        if self.output:
            check_replaceable(self.output)


@dataclass(frozen=True)
class Job:
    source: GraphInput
    graph: Graph
    stamps: FileStamps  # Of the graph's files, from just before they were read.
    request: RunRequest
    start_cliques: Sequence[Sequence[int]] = ()
    checkpoint: Checkpoint | None = None  # Of the run that this one continues.

    @classmethod
    def read(
        cls, source: GraphInput, request: RunRequest, progress: Callable[[float], None]
    ) -> Job:
        """Raises `InputError`."""
        from parls.run.resume import read_start

        stamps = _stamps(source)
        graph = source.load(progress)
        start = [read_start(request.start, graph)] if request.start else []
        return cls(source, graph, stamps, request, start)

    @property
    def lacks_benchmark_weights(self) -> bool:
        """The file has no weights, and is of a format that the benchmarks weight by mod200."""
        from parls.io.weights.weighing import MOD200_OFFER

        return MOD200_OFFER in self.graph.notes

    def with_benchmark_weights(self) -> Job:
        from parls.io.weights.weighing import reweighted

        source = replace(self.source, weights="mod200")
        return replace(self, source=source, graph=reweighted(self.graph, "mod200"))

    @property
    def is_stale(self) -> bool:
        """Whether the graph's or the weights' file has changed since it was read."""
        return _stamps(self.source) != self.stamps

    def again(self, *, new_seed: bool = False) -> Job:
        """Starts afresh, and writes none of the old run's files."""
        settings = self.request.settings
        if new_seed:
            settings = msgspec.structs.replace(settings, seed=next_seed(settings.seed))
        return replace(self, request=RunRequest(settings), start_cliques=(), checkpoint=None)


def columns_of(typed: str | None) -> tuple[object, object] | None:
    """Raises `InputError`. The reader imports NumPy, which the first screen does not wait for."""
    if not typed:
        return None
    from parls.io.layout.chosen_ends import column_pair

    return column_pair(typed)


def _stamps(source: GraphInput) -> FileStamps:
    """With the time of the last change of status, which no copying tool can set back."""
    stamps: FileStamps = {}
    for path in source.files().values():
        with suppress(OSError):
            status = os.stat(path)
            stamps[path] = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return stamps
