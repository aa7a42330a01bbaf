"""What every rank gets: the presolved graph, mapped from one file, and the plan."""

from __future__ import annotations

import mmap
from collections import Counter
from typing import Any

import msgspec

from parls.graph.groups import Groups
from parls.graph.lists import Lists
from parls.native.arrays import CACHE_LINE, Array, Bytes, Int32s, Int64s
from parls.scheduling.features import Features
from parls.scheduling.open_work import OpenWork
from parls.scheduling.tuning import Tuning

PROVING_STRATEGIES = ("auto", "exact")
_LENGTH_BYTES = 8
_WEIGHTS_SAMPLED = 100


class BitMatrix(msgspec.Struct, frozen=True, tag=True):
    conflicts: Int64s  # A row of whole words for each vertex.


class ConflictLists(msgspec.Struct, frozen=True, tag=True):
    offsets: Int64s
    neighbours: Int32s


class AdjacencyLists(msgspec.Struct, frozen=True, tag=True):
    offsets: Int64s
    neighbours: Int32s


Topology = BitMatrix | ConflictLists | AdjacencyLists | Groups


class Weights(msgspec.Struct, frozen=True):
    """Positive weights, and what the search needs to know of them on its topology."""

    values: Int64s
    heaviest: int
    gain_span: int = 0  # On a bit matrix: no vertex's gain varies by more.
    most_evicted: int = 0  # On a bit matrix: no push evicts more vertices.
    heaviest_vertex: int = 0  # On adjacency lists, as is the edge.
    heaviest_edge: tuple[int, int] = (0, 0)


class RootOrder(msgspec.Struct, frozen=True):
    """The graph in the branch and bound's order. Each vertex lists only those before it."""

    vertices: Int32s  # The problem's number of each.
    weights: Int64s
    offsets: Int64s
    earlier: Int32s
    complement: bool  # The lists hold conflicts.
    capacity: int  # The most candidates that any root has.
    heaviest: int
    estimated_work: int = 0  # Of the whole proof.
    has_equal_weights: bool = False
    is_final: bool = False  # Nodes keep this order, where they would sort their candidates anew.
    max_size: int | None = None
    last_bounds: tuple[int, ...] = ()  # No clique among the last i roots outweighs item i.
    graph: ConflictLists | AdjacencyLists | None = None  # The whole lists, only for listing.


class Partition(msgspec.Struct, frozen=True):
    """Groups that hold each vertex once. A *place* is a vertex's number within its group.

    The heaviest comes first, and the place after the last stands for leaving the group out. Two
    groups are *linked* if any of their vertices conflict. Padding links to one spare group.
    """

    width: int  # Places for each group, in `members`, `weights` and `rows`.
    sizes: Int32s
    members: Int32s
    weights: Int64s
    first_links: Int64s
    links: Int32s
    first_rows: Int64s
    # A bit for each group, place, link and place of the linked group, set for a conflict. Bytes
    # would save a few instructions, but overflow the cache.
    rows: Bytes


class Hubs(msgspec.Struct, frozen=True):
    """A few vertices with no conflict among them, without which only separate groups are left.

    A *tie* joins a group to a hub that conflicts with some of its members.
    """

    vertices: Int32s
    first_members: Int64s
    members: Int32s  # Of each group: the heaviest first, and last -1 for leaving the group out.
    weights: Int64s  # Of `members`.
    first_ties: Int64s  # Of each group.
    tie_hubs: Int32s
    tie_masks: Int64s  # A bit for each member that conflicts with the hub.
    first_groups: Int64s
    groups: Int32s  # That each hub is tied to.


class Problem(msgspec.Struct, frozen=True):
    topology: Topology
    weights: Weights
    order: RootOrder | None = None  # None unless the branch and bound has been planned.
    groups: Groups | None = None  # None if the conflicts do not fall into useful groups.
    conflicts: ConflictLists | None = None  # None if there are too many to list.
    partition: Partition | None = None  # None unless good cliques meet most of a few groups.
    hubs: Hubs | None = None
    has_components: bool = False  # Its listed conflicts fall apart.
    cycle_share: float = 1.0  # As in `Features`,
    weight_spread: float = 0.0  # as is this.
    breadth: int | None = None  # Of its conflicts, in vertices. None unless they are narrow.

    @property
    def vertex_count(self) -> int:
        return len(self.weights.values)

    @property
    def features(self) -> Features:
        sample = self.weights.values.view[:: self.vertex_count // _WEIGHTS_SAMPLED + 1]
        return Features(
            self.vertex_count,
            len(self.conflicts.neighbours) if self.conflicts else None,
            self.groups.count if self.groups else None,
            self.order is not None,
            self.has_components,
            max(Counter(sample).values(), default=1) / max(1, len(sample)),
            self.cycle_share,
            self.breadth,
            self.partition is not None,
            self.weight_spread,
            isinstance(self.topology, Groups),
        )

    def lists(self) -> Lists:
        topology = self.topology
        assert isinstance(topology, ConflictLists | AdjacencyLists)
        return Lists(
            count=self.vertex_count,
            complement=isinstance(topology, ConflictLists),
            offsets=topology.offsets,
            neighbours=topology.neighbours,
            weights=self.weights.values,
        )

    def write(self, path: str) -> None:
        """The arrays, then the rest with each array's place, then that rest's length."""
        places: dict[tuple[int, int], tuple[int, int]] = {}  # Some arrays are held twice.
        with open(path, "wb") as file:

            def store(array: Array[Any]) -> tuple[int, int]:
                if (key := (array.address, array.view.nbytes)) not in places:
                    file.write(bytes(-file.tell() % CACHE_LINE))
                    places[key] = file.tell(), file.write(array.view)
                return places[key]

            index = msgspec.msgpack.encode(self, enc_hook=store)
            file.write(index + len(index).to_bytes(_LENGTH_BYTES, "little"))

    @classmethod
    def open(cls, path: str) -> Problem:
        """The mapping outlives the file's name, so the file can be deleted at once."""
        with open(path, "rb") as file:
            memory = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        length = int.from_bytes(memory[-_LENGTH_BYTES:], "little")
        return msgspec.msgpack.decode(
            memory[-_LENGTH_BYTES - length : -_LENGTH_BYTES],
            type=cls,
            dec_hook=lambda kind, place: kind(memory[place[0] : place[0] + place[1]]),
        )


class Plan(msgspec.Struct, frozen=True):
    """What the islands are to do with a problem. Weights and vertices are the problem's own."""

    island_count: int
    seed: int
    strategy: str = "auto"
    iterations: int | None = None  # For each island.
    target: int | None = None
    parameter_ranges: dict[str, tuple[float, float]] = {}  # The user's; low == high fixes one.
    incumbent_weight: int = 0  # Of the best clique that the run already holds.
    upper_bound: int | None = None
    start_cliques: list[bytes] = []  # Islands begin from these, in turn.
    top: int = 1  # How many distinct maximal cliques each island keeps.
    top_floor: int = 0  # The run holds that many of at least this weight.
    max_size: int | None = None
    seconds_left: float | None = None  # Of the wall limit, at the launch.
    cores: int | None = None  # That the islands share, if they are all on this host.
    is_recorded: bool = False  # What the provers leave open is then wanted at the end.
    open_work: dict[str, OpenWork] = {}  # For each prover that has begun. Only the monitor's.
    tuning: Tuning = Tuning()

    @property
    def is_repeatable(self) -> bool:
        """Islands then hear nothing of each other, so timing cannot change the result."""
        return self.iterations is not None

    @property
    def is_plain(self) -> bool:
        """It asks for neither a top list nor a size limit."""
        return self.top == 1 and not self.max_size

    @property
    def proves(self) -> bool:
        return self.strategy in PROVING_STRATEGIES

    @property
    def only_proves(self) -> bool:
        return self.strategy == "exact"
