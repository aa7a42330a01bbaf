"""What the schedule's trace says about the islands and the methods."""

from __future__ import annotations

from typing import NamedTuple

from parls.run.events import MethodStatus
from parls.run.state import EffortPoint, RunState


class Role(NamedTuple):
    word: str
    mark: str
    ink: str


PROVES, YIELDS = Role("proves", "◆", "bound"), Role("yields", "z", "muted")
ROLE_LEGEND = "  ".join(f"{role.mark} {role.word}" for role in (PROVES, YIELDS))


def islands_are_at_work(state: RunState) -> bool:
    """Otherwise the last schedule is of ranks that have gone."""
    return state.phase in ("searching", "paused", "stopping")


def roles(state: RunState) -> dict[int, Role]:
    """By rank. An island that holds a subproblem proves, however slowly."""
    if not (state.schedule and islands_are_at_work(state)):
        return {}
    _, latest = state.schedule[-1]
    proving = (rank for method in latest.methods for rank in method.ranks)
    return dict.fromkeys(latest.yielding, YIELDS) | dict.fromkeys(proving, PROVES)


def latest_methods(state: RunState) -> list[MethodStatus]:
    """The provers first. A method keeps its row, though a relaunch may not list it again."""
    latest = {each.name: each for _, event in state.schedule for each in event.methods}
    return sorted(latest.values(), key=lambda each: not each.proves)


def processor_time(state: RunState) -> list[EffortPoint]:
    points, spent = [], dict[str, float]()
    for seconds, event in state.schedule:
        spent = spent | {each.name: each.cpu_seconds for each in event.methods}
        points.append(EffortPoint(seconds, spent))
    return points
