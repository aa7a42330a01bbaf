"""What the schedule may know of a problem."""

from __future__ import annotations

from typing import NamedTuple


class Features(NamedTuple):
    vertex_count: int
    conflict_entries: int | None  # None unless the conflicts are listed.
    group_count: int | None  # None unless a few groups for each vertex cover all conflicts.
    has_order: bool  # The branch and bound has been planned.
    has_components: bool  # Some vertices are joined by no path of conflicts.
    evenness: float = 1.0  # The share of the vertices that have the commonest weight.
    cycle_share: float = 1.0  # Of the conflicts near a vertex: cycles beyond those of chance.
    breadth: int | None = None  # The widest level of a breadth-first search, unless that is wide.
    has_partition: bool = False  # Into a few groups, most of which a good clique meets.
    weight_spread: float = 0.0  # The weights' standard deviation over their mean.
    has_only_groups: bool = False  # They imply too many conflicts to list.

    @property
    def conflict_density(self) -> float:
        return (
            1.0 if self.conflict_entries is None else self.conflict_entries / self.vertex_count**2
        )
