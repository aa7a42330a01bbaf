"""The protocol: what islands, the monitor and the run tell each other.

Weights and vertices are the problem's own. A clique is packed as 32-bit vertices.
"""

from __future__ import annotations

import math
from typing import Any, ClassVar, Literal

import msgspec

from parls.scheduling.cores import Allotment
from parls.scheduling.open_work import OpenWork, Passage, Subproblem

TICK_SECONDS = 0.25  # Islands and the monitor speak at least this often, to show that they live.
# A clique follows the last no sooner than this many seconds for each of its bytes, which holds
# the cost of listing, sending and checking huge ones to a few percent.
SECONDS_PER_CLIQUE_BYTE = 2.5e-6

Parameters = dict[str, int | float]
Phase = Literal["preparing", "starting", "searching", "paused", "stopping", "finished"]
StopReason = Literal[
    "time_limit",
    "iterations",
    "target",
    "optimal",
    "gap",
    "wall_limit",
    "within_rounding",  # Proved for the rounded weights only; the upper bound covers the rest.
    "requested",
    "signal",
    "failed",
]


class Message(msgspec.Struct, tag=True, array_like=True):
    pass


class Note(Message):
    """From a worker to the pools, or back. Each reads the kinds that it knows."""

    KINDS: ClassVar[dict[str, type[Note]]] = {}

    def __init_subclass__(cls) -> None:
        Note.KINDS[cls.__name__] = cls


class _WithNotes(Message, kw_only=True):
    notes: list[Any] = msgspec.field(default_factory=list)

    def __post_init__(self) -> None:
        """Decoding leaves each note as a list that begins with the name of its kind."""
        for index, note in enumerate(self.notes):
            if isinstance(note, list):
                self.notes[index] = msgspec.convert(note, Note.KINDS[note[0]])


class Assignment(msgspec.Struct, frozen=True):
    """What an island is running."""

    strategy: str
    seed: int
    parameters: Parameters


class Report(_WithNotes):
    """From an island. Optional fields are set only when they have changed."""

    rank: int
    best_weight: int = 0
    iterations: int = 0
    # The island sends an age, since two hosts' clocks differ. The monitor makes it search time.
    age_of_best: float = 0.0
    seconds_to_best: float = 0.0
    cpu_seconds: float = 0.0  # In all its slices,
    proof_seconds: float = 0.0  # and in those of its provers.
    method_seconds: dict[str, float] = msgspec.field(default_factory=dict)  # By worker.
    slowdown: float = 1.0  # Its latest slice's time over that slice's processor time.
    assignment: Assignment | None = None
    found_by: Assignment | None = None  # What it ran when it found its new best.
    clique: bytes | None = None  # Weighs `best_weight`. A huge one is sent only now and then.
    runners_up: list[bytes] = msgspec.field(default_factory=list)  # Newly kept, for `Plan.top`.
    finished: bool = False  # It has reached its iterations or the target.
    is_last: bool = False  # The answer to "stopping".


class Order(_WithNotes):
    """To an island."""

    incumbent_weight: int = 0
    phase: Phase | None = None
    allotment: Allotment | None = None


class Remark(Message):
    """A log record."""

    rank: int
    level: int
    text: str


class Steering(Message):
    """From the run. Other threads and signal handlers may assign the run's own copy."""

    time_limit: float | None = None
    is_paused: bool = False
    stop_request: StopReason | None = None
    verdict: StopReason | None = None  # What the verified clique has reached, by its true weight.
    top_floor: int = 0  # The run holds a full top list down to this weight.


class ProofStatus(msgspec.Struct, frozen=True, array_like=True):
    """Of the proof that gets the most time."""

    method: str
    islands: int
    share: float | None  # An estimate of how much is done.
    nodes: int


class MethodStatus(msgspec.Struct, frozen=True, array_like=True):
    """A search or a prover."""

    name: str
    cpu_seconds: float  # On all islands.
    proves: bool = False
    share: float = 0.0  # Of the processor time, as the schedule has it now. Only for a prover,
    upper_bound: int | None = None  # as are its own bound,
    subproblems: int = 0  # its open work,
    ranks: tuple[int, ...] = ()  # and the islands that hold some.


class Bulletin(Message, kw_only=True):
    """To the run: what has changed since the last one. Times count from the islands' start."""

    seconds: float
    phase: Phase
    ready: int = 0  # Islands, while they are starting.
    hosts: dict[int, str] = msgspec.field(default_factory=dict)  # Of newly assigned islands.
    progress: list[Report] = msgspec.field(default_factory=list)  # Without their cliques.
    found: list[Report] = msgspec.field(default_factory=list)  # With cliques, not yet verified.
    runners_up: list[bytes] = msgspec.field(default_factory=list)
    log: list[Remark] = msgspec.field(default_factory=list)
    upper_bound: int | None = None
    bounded_by: str = ""
    proof: ProofStatus | None = None
    methods: list[MethodStatus] = msgspec.field(default_factory=list)
    yielding: list[int] = msgspec.field(default_factory=list)  # Islands that sleep for others.
    open_work: dict[str, OpenWork] | None = None  # Now and then, and in the last one.
    passages: list[Passage] = msgspec.field(default_factory=list)
    is_top_proved: bool = False
    settled_vertices: int = 0  # In parts of the problem whose best cliques are proved.
    stop_reason: StopReason | None = None  # Set in the last one.


class Fault(Message):
    """To the run: the islands are lost."""

    cause: str
    details: str = ""
    is_lasting: bool = False  # Launching again would not help.


class Score(msgspec.Struct, frozen=True, array_like=True):
    """The best weight of one turn of local search."""

    strategy: str
    parameters: Parameters
    weight: int
    shortfall: float = 0.0  # How far its segments stayed below that, on average.

    @property
    def merit(self) -> float:
        return self.weight - self.shortfall


class Scores(Note):
    """From an island, its latest turns. To an island, the best recent turns of all."""

    scores: list[Score]


class ProofReport(Note):
    """From a prover to its work pool."""

    prover: str
    ticket: int = 0  # Of the subproblem in hand.
    finished: bool = False  # It has done all of that, but for what it has handed back.
    answer: bytes = b""
    handed_back: list[Subproblem] = msgspec.field(default_factory=list)
    saved: Subproblem | None = None  # What it still holds.
    bound: int | None = None  # On that.
    fine_bound: float | None = None
    is_stuck: bool = False
    has_closed_all: bool = False
    pruned_at: int = 0  # It looked only for cliques heavier than this.
    cliques: dict[bytes, int] = msgspec.field(default_factory=dict)  # For a top list, and weights.
    work: int = 0  # In all its subproblems so far, as are the nodes.
    nodes: int = 0
    estimate: float | None = None  # The work of the whole proof.
    work_to_go: float = math.inf  # For what it holds.
    open_vertices: int | None = None
    owes_prices: bool = False
    logged: dict[int, int] = {}  # As in `OpenWork`, up to its last save or its end.
    passages: list[Passage] = msgspec.field(default_factory=list)


class ProofOrder(Note):
    """To a prover: a subproblem to do, or else a request for work for so many idle ranks."""

    prover: str
    subproblem: Subproblem | None = None
    ticket: int = 0
    is_home: bool = False
    idle_ranks: int = 0


class ErrandDone(Note):
    """To the prover that has sent it."""

    prover: str
    key: int
    answer: bytes  # Empty if no rank had time for it.


class PassagesTaken(Note):
    """To a prover: so many bytes of its steps have gone on to the run."""

    prover: str
    length: int


class Threshold(Note):
    """To the provers of a top list: only a heavier clique can still join it."""

    weight: int


class TimeLeft(Note):
    """To every island, when its search starts or goes on, and when the time limit changes."""

    seconds: float


class Prices(Note):
    """From the relaxation to the searches. They only steer, so they need not be exact."""

    # A 32-bit float for each vertex: its weight, less the duals of its groups and cuts.
    reduced_costs: bytes
