"""The one interface of everything that an island spends time on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from parls.islands.messages import Assignment, Note
from parls.islands.pools.pool import Pool
from parls.native.background import Need
from parls.problem import Plan, Problem


class Worker(ABC):
    """Weights and vertices are the problem's own. Most islands never run most provers, so making
    one must cost next to nothing.
    """

    name: str
    proves: ClassVar[bool] = False  # A prover gets the effort that the monitor gives it.

    is_pooled = False  # Its pool puts its cliques together from its notes.
    best_weight = 0
    found_after = 1.0  # The part of its slice that had passed when it found its best.
    found_by: Assignment | None = None  # What it ran at that moment, if it has settings.
    team_size: float | None = None  # The team's search time over this island's, if that is uneven.

    @classmethod
    def fits(cls, problem: Problem, plan: Plan) -> bool:
        """For a search: whether this problem and plan have what it needs."""
        return True

    @classmethod
    def kernels(cls, problem: Problem, plan: Plan) -> list[Need]:
        """Those that it cannot start without. It gets no slice until they have been compiled."""
        return []

    @classmethod
    def new_pool(cls, problem: Problem, plan: Plan) -> Pool:
        return Pool()

    @abstractmethod
    def __init__(self, problem: Problem, plan: Plan, rank: int) -> None: ...

    @property
    @abstractmethod
    def has_work(self) -> bool: ...

    @abstractmethod
    def advance(self, incumbent_weight: int) -> None:
        """One slice, of a few milliseconds."""

    @abstractmethod
    def best_clique(self) -> bytes: ...

    @property
    def share(self) -> float:
        """For a search: scales its part of the time that the provers leave."""
        return 1.0

    @property
    def must_wait(self) -> bool:
        """It has work, but cannot go on before an order comes."""
        return False

    @property
    def goes_first(self) -> bool:
        """The other workers must wait for it."""
        return False

    @property
    def has_news(self) -> bool:
        """Notes that should not wait for the next regular report."""
        return False

    @property
    def iterations(self) -> int:
        return 0

    @property
    def assignment(self) -> Assignment | None:
        """What the views should show the island as running."""
        return None

    def take_notes(self) -> list[Note]:
        return []

    def take_runners_up(self) -> list[bytes]:
        return []

    def follow(self, note: Note) -> None:  # noqa: B027
        """Gets every note to its island, of any kind."""
