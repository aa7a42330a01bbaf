"""The messages that start and end ranks. All others are the protocol's, in `islands.messages`."""

from __future__ import annotations

import os

from parls.islands.messages import Bulletin, Fault, Message, Order, Remark, Report, Steering
from parls.problem import Plan

MESSAGE_BYTES = 1 << 28  # Room for a clique of 60 million vertices.
CHUNK_BYTES = 1 << 22


class Hello(Message):
    host: str
    place: str  # Equal for ranks that see the same temporary folder.
    process: int
    cpus: list[int] = []  # That it may run on,  # noqa: RUF012
    cores: int = 1  # and how many of them a quota leaves.


class Fetch(Message):
    """Asks for the next piece of the problem's file."""

    offset: int


class Chunk(Message):
    content: bytes  # Empty at the end of the file.


class Stored(Message):
    path: str


class Briefing(Message):
    plan: Plan
    path: str  # Of the problem.
    place: str  # Where that path holds. A rank in another place fetches the problem.
    stays: bool = False  # The ranks are to wait for another briefing afterwards.


class Ready(Message):
    pass


class Idle(Message):
    """Before the last bulletin: every island has stopped, and can take another briefing."""


class Pulse(Message):
    """The monitor lives. For jobs whose launcher would leave the islands running without it."""

    place: str
    process: int


class Leave(Message):
    """The monitor's last word to an island, and the island's answer."""


ToIsland = Briefing | Chunk | Order | Pulse | Leave
ToMonitor = Hello | Fetch | Stored | Ready | Report | Remark | Fault | Leave
FromRun = Briefing | Steering | Chunk
ToRun = Bulletin | Fault | Fetch | Idle


NO_THREADS = (
    "this MPI lets only the main thread call it, and the monitor runs in another; unset "
    "MPI4PY_RC_THREAD_LEVEL and MPI4PY_RC_THREADS, use an MPI with thread support, or let "
    "`parls solve --ranks` start the ranks"
)


def wrong_size(found: int, expected: int) -> str:
    fix = "Use the matching launcher"
    if "SLURM_STEP_ID" in os.environ:
        fix = "Give srun `--mpi=pmi2` for MPICH, or `--mpi=pmix` for Open MPI"
    return (
        f"MPI joined {found} of the {expected} ranks: the launcher does not speak to the library "
        f"that mpi4py loads. {fix}; `parls doctor` names both"
    )
