"""One process's branch and bound over ordered roots. Imports no numpy."""

from __future__ import annotations

import sys
from array import array
from typing import Any

from msgspec.structs import replace

from parls.native import Entry, Int32s, Int64s
from parls.problem import RootOrder
from parls.provers.branch_and_bound.block import Sorter, matrix_length, vertices_of
from parls.provers.branch_and_bound.bounds.suited_rule import (
    NO_SIZE_LIMIT,
    new_rule,
    rule_kernels,
    size_limit_of,
    weighting_of,
)
from parls.provers.branch_and_bound.branches import Branches
from parls.provers.branch_and_bound.roots import Roots
from parls.provers.branch_and_bound.rule import Path
from parls.provers.branch_and_bound.sets import word_count
from parls.provers.branch_and_bound.tree import Tree, explore, stack_length

NO_NODE_LIMIT = 1 << 62


def new_tree(order: RootOrder) -> Tree:
    fields, words = tree_fields(order), word_count(order.capacity + 1)
    return Tree(**fields, rule=new_rule(fields["path"], words, weighting_of(order)))


def tree_fields(order: RootOrder) -> dict[str, Any]:
    """All but the rule."""
    capacity = order.capacity + 1
    words = word_count(capacity)
    path = Path(clique=Int32s.zeros(capacity), max_size=size_limit_of(order))
    path.may_filter = path.max_size == NO_SIZE_LIMIT
    roots = Roots(
        complement=order.complement,
        offsets=order.offsets,
        earlier=order.earlier,
        weights=order.weights,
        path=path,
        picked=Int32s.zeros(capacity),
        places=Int32s.zeros(len(order.vertices)),
        hits=Int32s.zeros(capacity),
        matrix=Int64s.zeros(matrix_length(capacity)),
    )
    by_node = ("matrix_at", "matrix_size", "candidates_at", "branch_count", "clique_weight")
    return dict(
        roots=roots,
        sorter=Sorter.for_words(words, order.heaviest, order.is_final),
        path=path,
        chosen=Int64s.zeros(capacity),
        stack=Int64s.zeros(stack_length(capacity)),
        **{name: Int32s.zeros(capacity) for name in ("best", "candidates")},
        **{name: Int64s.zeros(capacity) for name in by_node},
    )


def tree_bytes(capacity: int) -> int:
    """What `new_tree` reserves: its stack, and at most six more matrices. Few pages are touched."""
    return 8 * (stack_length(capacity + 1) + 6 * matrix_length(capacity + 64))


def rows_in(vertex_set: Int64s, size: int) -> list[int]:
    bits = f"{int.from_bytes(vertex_set.view[: word_count(size)], sys.byteorder):b}"
    return [row for row, bit in enumerate(reversed(bits)) if bit == "1"]


def whole_proof(order: RootOrder) -> Branches:
    return Branches(0, len(order.vertices))


class Proof:
    def __init__(self, order: RootOrder, tree: Tree | None = None) -> None:
        self.tree = tree or new_tree(order)
        self.finished = True
        self._vertices = order.vertices
        self._branches = Branches(0, 0)

    @classmethod
    def kernels(cls, order: RootOrder) -> list[Entry[int]]:
        return [explore, *rule_kernels(order)]

    @property
    def work(self) -> int:
        return self.tree.path.work

    @property
    def first_open_root(self) -> int:
        """The least root of which a part is still to be done here."""
        tree = self.tree
        return tree.path.clique[0] if tree.depth or tree.given_size else tree.position

    def begin(self, branches: Branches) -> None:
        tree = self.tree
        self._branches, self.finished = branches, False
        tree.position, tree.stop, tree.step = branches.start, branches.stop, branches.step
        tree.depth = 0
        tree.has_candidates = branches.candidates is not None
        candidates = array("i", branches.candidates or ())
        tree.candidates.view[: len(candidates)] = candidates
        tree.path.clique.view[: len(branches.clique)] = array("i", branches.clique)
        tree.given_size = len(branches.clique)
        tree.given_weight = sum(tree.roots.weights[vertex] for vertex in branches.clique)

    def advance(self, best_weight: int, work: int, node_limit: int = NO_NODE_LIMIT) -> bytes | None:
        """Returns the problem's packed clique if it finds one heavier than all before."""
        tree = self.tree
        tree.best_weight, tree.best_size = max(tree.best_weight, best_weight), 0
        self.finished = bool(explore(tree, work, node_limit))
        found = tree.best.view[: tree.best_size]
        return array("i", [self._vertices[vertex] for vertex in found]).tobytes() or None

    def split(self) -> Branches | None:
        """Gives up the untried branches nearest the top, and keeps the one that it is in."""
        tree = self.tree
        if not tree.depth:
            return None
        if tree.position < tree.stop:
            rest, tree.position = self._untried_positions(), tree.stop
            return rest
        # The deepest node stays, or branches could travel for ever without any work done on them.
        node = next((node for node in range(tree.depth - 1) if tree.branch_count[node]), None)
        if node is None:
            return None
        rest, tree.branch_count[node] = self._untried_at(node), 0
        return rest

    def untried(self) -> list[Branches]:
        """All that is left to do, the top first."""
        tree = self.tree
        nodes = (self._untried_at(node) for node in range(tree.depth) if tree.branch_count[node])
        return [each for each in (self._untried_positions(), *nodes) if each.size]

    def _untried_positions(self) -> Branches:
        return replace(self._branches, start=self.tree.position, stop=self.tree.stop)

    def _untried_at(self, node: int) -> Branches:
        tree = self.tree
        size = tree.matrix_size[node]
        vertices = vertices_of(tree.stack + tree.matrix_at[node], size)
        members = tree.stack + tree.candidates_at[node]
        branches = rows_in(members + word_count(size), size)
        rows = sorted(set(rows_in(members, size)).difference(branches)) + branches
        clique = tree.path.clique.view[: tree.given_size + node + 1].tolist()
        candidates = [vertices[row] for row in rows]
        return Branches(len(rows) - len(branches), len(rows), 1, clique, candidates)
