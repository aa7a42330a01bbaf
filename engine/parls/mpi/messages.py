"""What carries the team's reports and orders between ranks, and starts and ends them."""

from __future__ import annotations

from typing import Literal

import msgspec

from parls.islands.messages import Order, Report
from parls.search.plan import Plan

MESSAGE_BYTES = 1 << 28  # Room for a clique of 60 million vertices.
CHUNK_BYTES = 1 << 22


class Message(msgspec.Struct, tag=True, array_like=True):
    pass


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
    path: str | None  # None: fetch the problem for this host.


class Ready(Message):
    pass


class Command(Message):
    action: Literal["search", "pause", "stop", "leave"]


class Ordered(Message):
    order: Order


class Reported(Message):
    report: Report
    age_of_best: float  # Seconds. An age, since the clocks of two hosts cannot be compared.
    is_last: bool = False  # The answer to "stop".


class Remark(Message):
    """A log record."""

    level: int
    text: str


class Raised(Message):
    summary: str
    traceback: str


class Leaving(Message):
    pass


ToIsland = Briefing | Chunk | Command | Ordered
ToMonitor = Hello | Fetch | Stored | Ready | Reported | Remark | Raised | Leaving
