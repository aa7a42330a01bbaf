"""Groups: sets of vertices that all conflict, such as the bids for one item."""

from __future__ import annotations

from typing import Any

import msgspec

from parls.native import Int32s, Int64s


class Groups(msgspec.Struct, frozen=True, tag=True):
    """Two vertices conflict exactly if they share a group. All lists are sorted."""

    offsets: Int64s  # Of each group's members.
    members: Int32s
    vertex_offsets: Int64s  # Of each vertex's groups.
    vertex_groups: Int32s

    @property
    def count(self) -> int:
        return len(self.offsets) - 1

    def __reduce__(self) -> tuple[Any, ...]:
        """A result holds its graph, and callers send results between processes."""
        return _from_bytes, tuple(each.view.tobytes() for each in msgspec.structs.astuple(self))


def _from_bytes(offsets: bytes, members: bytes, vertex_offsets: bytes, groups: bytes) -> Groups:
    return Groups(Int64s(offsets), Int32s(members), Int64s(vertex_offsets), Int32s(groups))
