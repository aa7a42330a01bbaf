"""Carries the problem's file to a host that cannot see it, one piece at a time."""

from __future__ import annotations

import os
from collections.abc import Callable

from parls.mpi.handshake import CHUNK_BYTES, Chunk, Fetch
from parls.mpi.scratch import Scratch, sweep


def read_chunk(path: str, fetch: Fetch) -> Chunk:
    with open(path, "rb") as file:
        return Chunk(os.pread(file.fileno(), CHUNK_BYTES, fetch.offset))


def fetch_problem(ask: Callable[[Fetch], Chunk]) -> Scratch:
    def write(path: str) -> None:
        with open(path, "wb") as file:
            while content := ask(Fetch(file.tell())).content:
                file.write(content)

    sweep()
    return Scratch(write)
