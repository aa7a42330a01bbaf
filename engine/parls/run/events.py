"""The one event stream behind the live view, the headless run, the recording and the replay.

`seconds` is search time: it leaves out reading, start-up and pauses, and never decreases.
Weights are integers; divide by `GraphSummary.weight_scale` for the user's units.
"""

from __future__ import annotations

import msgspec

from parls.islands.messages import MethodStatus as MethodStatus
from parls.islands.messages import Phase as Phase
from parls.islands.messages import StopReason as StopReason
from parls.run.settings import Settings

Label = int | str


class GraphSummary(msgspec.Struct, frozen=True, kw_only=True):
    name: str
    path: str | None = None  # Absolute, or a sample's name, or `-`.
    vertices: int
    edges: int
    weights: str  # Where they came from.
    weights_option: str = "auto"  # As it was asked for, to read the graph again.
    format_option: str | None = None
    columns_option: tuple[str, str] | None = None
    bundles_option: str | None = None
    as_is_option: bool = False
    edges_are_counted: bool = True  # False for a packing that is too large to list.
    weight_scale: int = 1
    complement: bool = False
    notes: tuple[str, ...] = ()
    fingerprint: str = ""  # Lets a resumed run refuse another graph. The search never sees it.


class Clique(msgspec.Struct, frozen=True):
    """Checked against the input before it enters the stream."""

    weight: int
    vertices: list[Label]  # The file's own ids or labels.
    weights: list[int]


class _Event(msgspec.Struct, frozen=True, tag=True, tag_field="event", kw_only=True):
    seconds: float = 0.0


class RunStarted(_Event, frozen=True, kw_only=True):
    graph: GraphSummary
    settings: Settings  # With the ranks and the default time limit filled in.
    started_at: float  # Unix time.
    cores: int | None = None  # That the ranks share. None if they may be on other hosts.
    islands_cooperate: bool = False  # They hear of each other's settings or cliques.


class GraphSketched(_Event, frozen=True, kw_only=True):
    """What a picture needs: a small graph's weights and edges, or a larger one's groups."""

    labels: list[Label]  # Group by group, if there are groups.
    weights: list[int] = []
    edges: list[tuple[int, int]] = []  # Places in `labels`. Conflicts, for a complement.
    group_sizes: list[int] = []


class Presolved(_Event, frozen=True, kw_only=True):
    vertices: int  # Of the reduced graph.


class PhaseChanged(_Event, frozen=True, kw_only=True):
    phase: Phase
    detail: str = ""  # For example, which kernels are compiling.


class IslandAssigned(_Event, frozen=True, kw_only=True):
    """An island's first report, and each change of its strategy or parameters."""

    rank: int
    host: str
    strategy: str
    seed: int
    parameters: dict[str, int | float]


class IslandProgress(msgspec.Struct, frozen=True, array_like=True):
    rank: int
    best_weight: int
    iterations: int
    seconds_to_best: float
    cpu_seconds: float = 0.0  # That its workers have had.
    proof_seconds: float = 0.0  # The part of those that went to proving.


class Progressed(_Event, frozen=True, kw_only=True):
    """A few times a second, for the islands that have reported since the last one."""

    islands: list[IslandProgress]


class IslandImproved(_Event, frozen=True, kw_only=True):
    """What found an island's new best. It comes before any other event with that weight."""

    rank: int
    weight: int
    seconds_to_best: float
    strategy: str  # Or a proof's method. Empty for a clique that the island was given.
    parameters: dict[str, int | float] = {}
    is_guessed: bool = False  # It was worked out afterwards, from the times.


class CliqueFound(_Event, frozen=True, kw_only=True):
    """An island's new best. Rank 0 stands for presolve or a start clique."""

    rank: int
    clique: Clique
    seconds_to_best: float


class BoundChanged(_Event, frozen=True, kw_only=True):
    upper_bound: int
    source: str = ""  # The method that gave it.


class ProofProgressed(_Event, frozen=True, kw_only=True):
    method: str  # In plain words.
    islands: int  # That work on it now.
    share: float | None = None  # An estimate of how much is done, from 0 to 1.
    nodes: int = 0


class Scheduled(_Event, frozen=True, kw_only=True):
    """Who has had the cores, and who has them now."""

    methods: list[MethodStatus]
    yielding: list[int] = []  # Islands that sleep so that others get whole cores.


class ProblemSaved(_Event, frozen=True, kw_only=True):
    """What the checkpoints that follow refer to. `run/checkpoint.py` reads both."""

    format: int
    data: str  # Fingerprints.
    constraints: str
    content: bytes


class ProofSaved(_Event, frozen=True, kw_only=True):
    content: bytes


class LimitChanged(_Event, frozen=True, kw_only=True):
    time_limit: float


class Logged(_Event, frozen=True, kw_only=True):
    rank: int | None  # None for the launching process.
    level: int  # As in `logging`.
    message: str


class RunFinished(_Event, frozen=True, kw_only=True):
    stop_reason: StopReason
    weight: int = 0  # Of the best clique, so that listing runs reads only the end of each.
    optimal: bool = False
    proved_by: str | None = None  # The method that closed the gap.
    error: str | None = None
    top: list[Clique] = []  # Heaviest first, when more than one was asked for.
    top_proved: bool = False
    settled: float | None = None  # The share of the vertices whose part of the answer is proved.
    preparation_seconds: float = 0.0  # Reductions and quick proofs, before the islands start.


Event = (
    RunStarted
    | PhaseChanged
    | IslandAssigned
    | Progressed
    | CliqueFound
    | BoundChanged
    | GraphSketched
    | Presolved
    | IslandImproved
    | ProofProgressed
    | Scheduled
    | ProblemSaved
    | ProofSaved
    | LimitChanged
    | Logged
    | RunFinished
)
