"""Messages between ranks. Nothing here blocks: MPICH would spin, and a hung peer would spread."""

from __future__ import annotations

import time
from collections import deque
from typing import Any, Generic, TypeVar

import msgspec
from mpi4py import MPI

from parls.errors import RunError
from parls.islands.messages import Message
from parls.mpi.handshake import MESSAGE_BYTES

MONITOR = 0
_BATCH = 512  # Messages taken at once; a flood must not keep the monitor from its other duties.
# Idle ranks wake less often the more of them there are, so that all together cost little.
_NAP_SECONDS_PER_RANK = 0.0004
_LONGEST_NAP_SECONDS = 0.025

Incoming = TypeVar("Incoming")


class Post(Generic[Incoming]):
    def __init__(self, incoming: Any) -> None:
        self._world = MPI.COMM_WORLD
        self.rank, self.size = self._world.rank, self._world.size
        self._encoder = msgspec.msgpack.Encoder()
        self._decoder: msgspec.msgpack.Decoder[Incoming] = msgspec.msgpack.Decoder(incoming)
        self._status = MPI.Status()
        self._sending: list[tuple[MPI.Request, bytes]] = []
        self._arriving: dict[int, deque[tuple[MPI.Request, bytearray]]] = {}

    @property
    def is_sending(self) -> bool:
        if self._sending:
            self._sending = [sending for sending in self._sending if not sending[0].Test()]
        return bool(self._sending)

    def send(self, rank: int, message: Message) -> None:
        content = self._encoder.encode(message)
        request = self._world.Isend(content, rank)
        if not request.Test():
            self._sending.append((request, content))

    def receive(self) -> list[tuple[int, Incoming]]:
        """What has arrived in full, with its senders; in order for each sender."""
        for _ in range(_BATCH):
            # MPI may only make progress in the probe that misses, so a miss is asked twice.
            matched = self._probe() or self._probe()
            if matched is None:
                break
            sender, size = self._status.source, self._status.Get_count()
            if size > MESSAGE_BYTES:
                raise RunError(f"rank {sender} sent {size:,} bytes, beyond the limit on a message")
            content = bytearray(size)
            self._arriving.setdefault(sender, deque()).append((matched.Irecv(content), content))
        arrived = []
        for sender, queue in list(self._arriving.items()):
            while queue and queue[0][0].Test():
                arrived.append((sender, self._decoder.decode(queue.popleft()[1])))
            if not queue:
                del self._arriving[sender]
        return arrived

    @property
    def is_busy(self) -> bool:
        """A large message is in flight, and moves only while both ends keep calling."""
        return self.is_sending or bool(self._arriving)

    @property
    def nap_seconds(self) -> float:
        ranks = 1 if self.is_busy else self.size
        return min(ranks * _NAP_SECONDS_PER_RANK, _LONGEST_NAP_SECONDS)

    def nap(self) -> None:
        time.sleep(self.nap_seconds)

    def _probe(self) -> MPI.Message | None:
        return self._world.Improbe(status=self._status)
