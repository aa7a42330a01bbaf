"""One elimination order of a graph's conflicts: what it costs, and the cliques that it finds."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from parls.certificate.format import WIDEST
from parls.graph.graph import Graph
from parls.graph.subgraph import Vertices, components, lists_of, where
from parls.native import Bytes, Int32s, Int64s
from parls.presolve.rules.editable_lists import editable
from parls.provers.elimination.bag_tables import empty_tables, fill_tables, read_choices, schedule
from parls.provers.elimination.order import WIDEST_SEPARATOR, EliminationOrder, extend_order
from parls.provers.elimination.subsets import Diagrams, add_loads, build_diagrams, empty_diagrams
from parls.scheduling.slices import Sliced, in_slices
from parls.scheduling.tuning import Tuning

# Work for each vertex, beside its table.
_VERTEX_WORK = 200


@dataclass(frozen=True, eq=False)
class Elimination:
    diagrams: Diagrams
    component_of: Vertices
    costs: NDArray[np.float64]  # Each component's work; infinite if it is too wide to tell.
    fits: NDArray[np.bool_]  # For each component: no table is too long.

    @property
    def cost(self) -> float:
        """Of all components. Infinite unless they all fit."""
        return float(self.costs.sum()) if self.fits.all() else math.inf

    @property
    def planning_work(self) -> int:
        return self.diagrams.work + self.diagrams.order.filled.work

    @property
    def places(self) -> Vertices:
        """Of each vertex in the order."""
        return np.array(self.diagrams.order.places.view)

    def solve(self, is_chosen: NDArray[np.bool_]) -> Sliced[tuple[Vertices, Vertices]]:
        """The best cliques of the chosen components, together, and the order that it took."""
        length = self.diagrams.order.length
        tables = empty_tables(self.diagrams)
        schedule(tables, is_chosen.view(np.uint8), Int32s.zeros(length), Int32s.zeros(length))
        # NumPy asks for huge pages, which saves most page faults.
        tables.stack = Int64s(np.empty(tables.stack_length, np.int64))
        tables.matches = Int32s(np.empty(tables.stack_length, np.int32))
        tables.choices = Int64s.zeros(tables.choices_length)
        yield from in_slices(fill_tables, tables, tables)
        is_in = np.zeros(len(self.component_of), np.uint8)
        read_choices(tables, is_in)
        visits = np.asarray(tables.visits.view)[: tables.length]
        return where(is_in), np.asarray(self.diagrams.order.vertices.view)[visits]

    def load(self) -> NDArray[np.float64]:
        """For each vertex, the subsets of all the bags that hold it."""
        loads = np.zeros(len(self.component_of))
        add_loads(self.diagrams, loads)
        return loads


def plan_elimination(
    graph: Graph, seed: int, tuning: Tuning, places: Vertices | None = None
) -> Sliced[Elimination]:
    """Every fourth seed sweeps. `places` dictates the order."""
    count, component_of = graph.vertex_count, components(graph)
    order = EliminationOrder(
        graph=lists_of(graph),
        filled=editable(graph, 0, 8 * WIDEST_SEPARATOR**2 + 64 * count, 0),
        seed=seed,
        sweeps=seed % 4 == 2 and places is None,
        is_given=places is not None,
        levels=Int32s.zeros(count) if places is None else places,
        component_of=component_of,
        is_wide=Bytes.zeros(int(component_of.max()) + 1),
        winners=Int32s.zeros(2 * count),
        **{name: Int64s.zeros(count) for name in ("fills", "keys")},
        **{name: Int32s.zeros(count) for name in ("reached", "vertices", "places")},
    )
    yield from in_slices(extend_order, order, order.filled)
    diagrams = empty_diagrams(order)
    yield from in_slices(build_diagrams, diagrams, diagrams)
    sizes, parents = np.asarray(diagrams.sizes.view), np.asarray(diagrams.parents.view)
    owners = component_of[np.asarray(order.vertices.view)[: order.length]]
    fits = np.asarray(order.is_wide.view) == 0
    bag_costs = _VERTEX_WORK + sizes + np.where(parents >= 0, sizes[parents], 0)
    costs = np.where(fits, np.bincount(owners, bag_costs, len(fits)), np.inf)
    fits[owners[sizes > tuning.longest_table]] = False
    if tuning.certifies:  # The checker holds a bag in one word.
        fits[component_of[np.asarray(order.filled.degrees.view)[:count] >= WIDEST]] = False
    return Elimination(diagrams, component_of, costs, fits)
