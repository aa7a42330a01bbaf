"""Lets a clique into the event stream only after it has been checked against the input."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.graph import Graph
from parls.graph.verify import NotACliqueError, verify_clique
from parls.mpi.bulletins import Claim
from parls.run.events import CliqueFound
from parls.run.maximal import made_maximal
from parls.run.stream import Stream
from parls.run.summary import describe_vertices

Vertices = NDArray[np.int32]
Lift = Callable[[bytes], NDArray[Any]]

# Checking competes with the islands for the cores, so it gets this share of one, saved up to a
# limit. A new best may overdraw; until the debt is repaid, only the heaviest claim is kept waiting.
_TIME_SHARE = 0.04
_MOST_SAVED_SECONDS = 0.02
_OVERDRAFT_SECONDS = 0.1
_FINAL_SECONDS = 0.2  # For the islands' last cliques, beyond the best.


class Referee:
    def __init__(self, graph: Graph, stream: Stream, top: int) -> None:
        self.best: Vertices = np.empty(0, np.int32)
        self._graph, self._stream, self._top = graph, stream, top
        self._waiting: dict[int, Claim] = {}
        self._runners_up: dict[bytes, None] = {}
        self._kept: dict[bytes, int] = {}  # For `top`: packed input vertices, and their weight.
        self._lightest_kept = 0
        self._credit, self._credited_at = _MOST_SAVED_SECONDS, time.perf_counter()

    def submit(self, claims: Iterable[Claim], runners_up: Iterable[bytes]) -> None:
        for claim in claims:
            if claim.rank not in self._waiting or claim.weight >= self._waiting[claim.rank].weight:
                self._waiting[claim.rank] = claim
        self._runners_up.update(dict.fromkeys(runners_up))

    def review(self, lift: Lift, *, is_last: bool = False) -> None:
        """Checks waiting claims, the heaviest first, as far as its share of the time allows."""
        if not self._waiting and not self._runners_up:
            return
        now = time.perf_counter()
        credit = min(_MOST_SAVED_SECONDS, self._credit + (now - self._credited_at) * _TIME_SHARE)
        deadline = now + (_FINAL_SECONDS if is_last else credit)
        if deadline + _OVERDRAFT_SECONDS < now:
            return
        for claim in sorted(self._waiting.values(), key=lambda claim: (-claim.weight, claim.rank)):
            if time.perf_counter() > deadline and not self._leads(claim):
                break
            del self._waiting[claim.rank]
            self._judge(claim, lift)
        while self._runners_up and (is_last or time.perf_counter() < deadline):
            self._consider(lift(self._runners_up.popitem()[0]))
        if is_last:
            self._waiting.clear()
        self._credited_at = time.perf_counter()
        self._credit = credit - (self._credited_at - now)

    def admit(
        self,
        vertices: NDArray[Any],
        rank: int = 0,
        seconds_to_best: float = 0.0,
        *,
        is_maximal: bool = False,
    ) -> None:
        """Raises `NotACliqueError`."""
        members = np.sort(vertices) if is_maximal else made_maximal(self._graph, vertices)
        weight = verify_clique(self._graph, members)
        clique = describe_vertices(self._graph, members, weight)
        self._keep(members, weight)
        state = self._stream.state
        if state.is_new_best(weight, rank):
            self.best = members
        self._stream.emit(CliqueFound(rank=rank, clique=clique, seconds_to_best=seconds_to_best))

    def top(self) -> list[tuple[Vertices, int]]:
        """Heaviest first, beginning with the best. Empty unless more than one was asked for."""
        self._trim()
        return [(np.frombuffer(packed, np.int32), weight) for packed, weight in self._kept.items()]

    def _leads(self, claim: Claim) -> bool:
        return self._stream.state.is_new_best(claim.weight, claim.rank)

    def _judge(self, claim: Claim, lift: Lift) -> None:
        try:
            self.admit(lift(claim.clique), claim.rank, claim.seconds_to_best)
        except (NotACliqueError, IndexError) as error:
            self._stream.log(logging.ERROR, f"A clique of rank {claim.rank} was refused: {error}")

    def _consider(self, vertices: NDArray[Any]) -> None:
        if int(self._graph.weights[vertices].sum()) < self._lightest_kept:
            return
        members = made_maximal(self._graph, vertices)
        if members.tobytes() in self._kept:
            return
        try:
            weight = verify_clique(self._graph, members)
            if weight > self._stream.state.best_weight:
                self.admit(members, seconds_to_best=self._stream.seconds, is_maximal=True)
            self._keep(members, weight)
        except NotACliqueError as error:
            self._stream.log(logging.ERROR, f"A runner-up was refused: {error}")

    def _keep(self, members: Vertices, weight: int) -> None:
        if self._top > 1:
            self._kept[members.astype(np.int32).tobytes()] = weight
            if len(self._kept) > 2 * self._top:
                self._trim()

    def _trim(self) -> None:
        best = self.best.astype(np.int32).tobytes()
        ranked = sorted(self._kept.items(), key=lambda kept: (-kept[1], kept[0] != best, kept[0]))
        self._kept = dict(ranked[: self._top])
        if len(self._kept) == self._top:
            self._lightest_kept = min(self._kept.values())
