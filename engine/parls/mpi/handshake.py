"""The messages that start and end ranks. All others are the protocol's, in `islands.messages`."""

from __future__ import annotations

from parls.islands.messages import Bulletin, Fault, Message, Order, Remark, Report, Steering
from parls.problem import Plan

MESSAGE_BYTES = 1 << 28  # Room for a clique of 60 million vertices.
CHUNK_BYTES = 1 << 22


class Hello(Message):
    host: str
    place: str  # Equal for ranks that see the same temporary folder.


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


class Ready(Message):
    pass


class Leave(Message):
    """The monitor's last word to an island, and the island's answer."""


ToIsland = Briefing | Chunk | Order | Leave
ToMonitor = Hello | Fetch | Stored | Ready | Report | Remark | Fault | Leave
FromRun = Briefing | Steering | Chunk
ToRun = Bulletin | Fault | Fetch


def wrong_size(found: int, expected: int) -> str:
    return (
        f"MPI joined {found} of the {expected} ranks: the launcher belongs to another MPI than "
        "the library that mpi4py loads. Use the matching launcher; `parls doctor` names both"
    )
