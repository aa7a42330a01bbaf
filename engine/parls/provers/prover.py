"""The one interface of every prover."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import ClassVar

from msgspec.structs import replace

from parls.native.background import Need
from parls.problem import Plan, Problem
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Passage, Subproblem, new_key


class Prover(ABC):
    """Offers the incumbent every clique of its subproblem that outweighs the threshold, which may
    rise meanwhile. For a top list it need offer only the maximal ones.

    Vertices and weights are the problem's own. Work is in units of about a nanosecond.
    """

    name: ClassVar[str]

    work = nodes = 0  # In all its subproblems.
    is_finished = True  # With the subproblem in hand.
    is_stuck = False  # It can do no more for its subproblem, whose bound stays.
    has_closed_all = False  # It has done the other ranks' subproblems too.
    answer = b""  # To a finished subproblem that has a key.
    estimate: float | None = None  # Of the whole proof's work.
    is_home = False  # Of all ranks, this one looks after the whole, as by estimating it.
    prices: bytes | None = None  # New ones for the search: a 32-bit float for each vertex.
    owes_prices = False

    def __init__(self, problem: Problem, plan: Plan, incumbent: Incumbent) -> None:
        self.problem, self.plan, self.incumbent = problem, plan, incumbent
        self.handed_back: list[Subproblem] = []  # No longer its own. The caller empties it.
        self.errand_answers: dict[int, bytes] = {}  # By key, as the caller gets them.
        self.passages: list[Passage] = []  # Its steps, if the tuning `certifies`.
        self._author, self._taken = new_key(), 0

    def take_passages(self) -> list[Passage]:
        taken = [replace(each, prover=self.name, author=self._author) for each in self.passages]
        self._taken += len(taken)
        self.passages.clear()
        return taken

    @property
    def logged(self) -> dict[int, int]:
        """For `OpenWork`."""
        count = self._taken + len(self.passages)
        return {self._author: count} if count else {}

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        """Those that it cannot start without."""
        return []

    @abstractmethod
    def begin(self, subproblem: Subproblem) -> None: ...

    @abstractmethod
    def advance(self, work: int) -> None: ...

    @abstractmethod
    def split(self, count: int) -> None:
        """Hands back work for `count` idle ranks, if it has any to spare yet."""

    @abstractmethod
    def open_work(self) -> Subproblem:
        """All that it has left to do. It can go on afterwards."""

    @property
    @abstractmethod
    def bound(self) -> int | None:
        """On the cliques of its open work that outweigh the threshold."""

    @property
    def fine_bound(self) -> float | None:
        """Shows the pace of a bound that falls in coarse steps. It proves nothing, and comes down
        to the threshold as `bound` does.
        """
        return None

    @property
    def work_to_go(self) -> float:
        """For its open work, if it knows better than the fall of its bound would tell."""
        return math.inf

    @property
    def open_vertices(self) -> int | None:
        """Those of the problem that it has not settled, if it works by settling them."""
        return None
