"""What a proof has left to do, in a form that can travel between ranks and rest in a file."""

from __future__ import annotations

import os

import msgspec


class Subproblem(msgspec.Struct, frozen=True):
    """A part of a proof that one rank can do alone. The default is the whole problem."""

    state: bytes = b""  # In its prover's own form.
    bound: int | None = None
    # A subproblem with a key ends in an answer, which the one that `needs` the key then gets.
    key: int = 0
    needs: tuple[int, ...] = ()
    answers: dict[int, bytes] = {}
    # Help with what some rank holds, for which the proof never waits. With a key it is an errand,
    # whose answer goes to that rank. Otherwise it is a race, which may end the proof.
    is_spare: bool = False


def new_key() -> int:
    """Random, since keys from other ranks and from earlier runs meet in one pool."""
    return 1 + int.from_bytes(os.urandom(7))


class Passage(msgspec.Struct, frozen=True, array_like=True):
    """Consecutive steps of a certificate, in the subtree that these positions lead to."""

    positions: tuple[int, ...]
    blocks: tuple[tuple[bytes, bytes], ...]  # Each a kind, and a payload.
    bound: int | None = None  # If set, they prove it for the whole subtree, with no others.
    prover: str = ""
    author: int = 0  # Tells apart that prover's instances, on all ranks and in all runs.

    @property
    def size(self) -> int:
        return sum(len(payload) for _, payload in self.blocks)


class Sample(msgspec.Struct, frozen=True, array_like=True):
    """Where a proof stood after some work."""

    work: int
    bound: float | None
    open_vertices: int | None
    total: float | None  # The work that the whole was then expected to take.


class OpenWork(msgspec.Struct, frozen=True):
    """Every clique that outweighs `pruned_at` has been found, or lies in a subproblem."""

    subproblems: list[Subproblem]
    answers: dict[int, bytes] = {}
    pruned_at: int = 0
    work: int = 0
    nodes: int = 0
    estimate: float | None = None  # Of the whole proof's work.
    work_to_go: float | None = None  # By the prover's own account.
    samples: list[Sample] = []
    logged: dict[int, int] = {}  # By author: so many of its passages cover all that is not open.
