"""Two sweeps along one order, from its two ends until they meet."""

from __future__ import annotations

import math

import numpy as np

from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, induced, unlisted_by
from parls.provers.decision_diagram.dominated_states import drop_dominated
from parls.provers.decision_diagram.meeting import Meeting, meet
from parls.provers.decision_diagram.state_index import SMALLEST_LEAF, Tree, build
from parls.provers.decision_diagram.states import PLACES, STEPS_PER_STATE, WORDS, Table, grow
from parls.provers.decision_diagram.sweep_order import cut_widths, largest_frontier, sweep_order
from parls.scheduling.slices import Sliced, in_slices

# For each state of the capacity: in both tables, its words, its steps and its part of a leaf.
BYTES_PER_STATE = 2 * (8 * WORDS + 12 * STEPS_PER_STATE + 64 * (PLACES + 3) // SMALLEST_LEAF + 1)
_ROUND_WORK = 20_000  # Python's part.
# Passing a vertex takes about this factor times this power of the states that are kept.
_PASSING_WORK, _PASSING_POWER = 24.0, 1.3


class Diagram:
    def __init__(self, graph: Graph, order: Vertices, capacity: int) -> None:
        self.graph, self.order, self._widths = graph, order, cut_widths(graph, order)
        orders = order, order[::-1]
        frontiers = [largest_frontier(graph, each) for each in orders]
        self.tables = [Table(graph, each, capacity) for each in orders]
        self._trees = [Tree(self.tables[side], min(PLACES, frontiers[side])) for side in (0, 1)]
        self.open_sides = [side for side in (0, 1) if frontiers[side] <= PLACES]  # Not full.
        self.side_in_hand: int | None = None

    @property
    def gap(self) -> int:
        """The vertices that neither sweep has passed."""
        return len(self.order) - sum(each.position for each in self.tables)

    @property
    def work_to_go(self) -> float:
        first, second = self.tables
        widths = self._widths[first.position : len(self.order) - second.position + 1]
        # Small tables grow faster than their cuts, so the rate is taken from no narrower ones.
        known = max(widths[0] + widths[-1], widths.max() / 2, 1e-9)
        logs = widths * math.log((first.kept + 1) * (second.kept + 1)) / known
        return _PASSING_WORK * float(np.exp(np.minimum(_PASSING_POWER * logs, 100)).sum())

    def smaller_side(self, but: int | None = None) -> int:
        """Of the open ones. It is `but` only if there is no other."""
        return min(self.open_sides, key=lambda side: (side == but, self.tables[side].kept))

    def advance(self, side: int, most: int) -> Sliced[None]:
        """Passes a few vertices, up to `most`, and drops dominated states. Closes a full side."""
        table, self.side_in_hand = self.tables[side], side
        began, table.end = table.position, table.position + most
        count = table.count
        yield from in_slices(grow, table, table)
        yield from self._build(side)
        yield from in_slices(drop_dominated, self._trees[side], table)
        if table.position == began and table.count == count:
            self.open_sides.remove(side)
        self.side_in_hand = None
        yield _ROUND_WORK

    def best_clique(self, weight: int) -> Sliced[Vertices | None]:
        """The sweeps have met. None unless it outweighs `weight`."""
        yield from self._build(0)
        first, second = self.tables
        meeting = Meeting(tree=self._trees[0], second=second, weight=weight)
        yield from in_slices(meet, meeting, first)
        if meeting.weight == weight:
            return None
        ones, others = first.clique(meeting.first_index), second.clique(meeting.second_index)
        return np.sort(np.concatenate([ones, others[unlisted_by(self.graph, ones)[others]]]))

    def _build(self, side: int) -> Sliced[int]:
        self._trees[side].begin()
        return in_slices(build, self._trees[side], self.tables[side])


def bound_in_pieces(graph: Graph, order: Vertices, capacity: int) -> Sliced[int]:
    """Leaves out the conflicts across the middle cut, again and again, until the tables fit."""
    if len(order) == 1:
        return int(graph.weights[0])
    bound = 0
    for half in np.array_split(order, 2):
        piece = induced(graph, np.sort(half))
        diagram = Diagram(piece, (yield from sweep_order(piece)), capacity)
        while diagram.gap and len(diagram.open_sides) == 2:
            yield from diagram.advance(diagram.smaller_side(), diagram.gap)
        if diagram.gap:
            piece_order = diagram.order
            del diagram  # Its memory.
            bound += yield from bound_in_pieces(piece, piece_order, capacity)
        elif (clique := (yield from diagram.best_clique(0))) is not None:
            bound += int(piece.weights[clique].sum())
    return bound
