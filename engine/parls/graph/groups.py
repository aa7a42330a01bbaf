"""Groups: sets of vertices that all conflict, such as the bids for one item."""

from __future__ import annotations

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
