"""What a team of islands and the launching process tell each other."""

from __future__ import annotations

import msgspec

from parls.mpi.messages import Chunk, Fetch, Message
from parls.run.events import IslandAssigned, IslandProgress, Logged, Phase, StopReason
from parls.search.plan import Plan


class Setup(Message):
    plan: Plan
    path: str  # Of the problem.
    place: str  # Where that path holds.


class Steering(Message):
    is_paused: bool = False
    is_stopping: bool = False
    time_limit: float | None = None


class Claim(msgspec.Struct, array_like=True):
    """An island's clique of the problem, not yet verified."""

    rank: int
    weight: int
    seconds_to_best: float
    clique: bytes


class Bulletin(Message):
    """What has changed since the last one. Times count from this team's start."""

    seconds: float
    phase: Phase
    ready: int = 0  # Islands, while they are starting.
    assignments: list[IslandAssigned] = msgspec.field(default_factory=list)
    progress: list[IslandProgress] = msgspec.field(default_factory=list)
    claims: list[Claim] = msgspec.field(default_factory=list)
    runners_up: list[bytes] = msgspec.field(default_factory=list)
    log: list[Logged] = msgspec.field(default_factory=list)
    upper_bound: int | None = None
    stop_reason: StopReason | None = None  # Set in the last one.


class Fault(Message):
    cause: str
    details: str = ""
    is_lasting: bool = False  # Launching again would not help.

    @classmethod
    def wrong_size(cls, found: int, expected: int) -> Fault:
        return cls(
            f"MPI joined {found} of the {expected} ranks: the launcher belongs to another MPI than "
            "the library that mpi4py loads. Use the matching launcher; `parls doctor` names both",
            is_lasting=True,
        )


FromLauncher = Setup | Steering | Chunk
ToLauncher = Bulletin | Fault | Fetch
