"""Long computations as generators, which pause every few milliseconds and yield their work.

Work is counted in units of about a nanosecond, the same on every machine, so budgets repeat.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Protocol, TypeAlias, TypeVar

from parls.native import Struct

Returned = TypeVar("Returned")
Sliced: TypeAlias = Generator[int, None, Returned]
Stop = Callable[[], bool]

SLICE_WORK = 2_000_000


class Counter(Protocol):
    work: int


def in_slices(
    step: Callable[..., int], state: Struct, counter: Counter, work: int = SLICE_WORK
) -> Sliced[int]:
    """Calls `step(state, work)` until it returns something other than zero, and returns that."""
    while True:
        before = counter.work
        outcome = step(state, work)
        yield counter.work - before
        if outcome:
            return outcome


def limited(computation: Sliced[object], work: float) -> Sliced[int]:
    """Leaves it once it has had `work`. Returns what it took."""
    spent = 0
    for step in computation:
        spent += step
        yield step
        if spent >= work:
            break
    return spent


def run_within(
    computation: Sliced[Returned], work: float, stop: Stop = lambda: False
) -> Returned | None:
    """Its result, or None if the work runs out or `stop` says so first."""
    try:
        while work > 0 and not stop():
            work -= next(computation)
    except StopIteration as end:
        result: Returned = end.value
        return result
    return None
