"""The branch and bound, with a certificate's step written for each node."""

from __future__ import annotations

from functools import partial
from itertools import pairwise

from msgspec.structs import replace

from parls.certificate.format import NEW_ROWS, SAME_ROWS, SUM, TREE
from parls.errors import RunError
from parls.native import Int32s, Int64s, kernel
from parls.native.background import Need
from parls.problem import RootOrder
from parls.provers.branch_and_bound.block import vertices_of
from parls.provers.branch_and_bound.bounds.equal import choose_equal
from parls.provers.branch_and_bound.bounds.suited_rule import new_rule, rule_kernels, weighting_of
from parls.provers.branch_and_bound.bounds.weighted import choose_weighted
from parls.provers.branch_and_bound.branches import Branches
from parls.provers.branch_and_bound.logged_rules import (
    Draft,
    LoggedBound,
    LoggedEqualBound,
    Pen,
    log_equal,
    logged_equal_rule,
    logged_weighted_rule,
    put_number,
)
from parls.provers.branch_and_bound.proof import NO_NODE_LIMIT, Proof, rows_in, tree_fields
from parls.provers.branch_and_bound.sets import word_count
from parls.provers.branch_and_bound.tree import Tree, explore
from parls.scheduling.open_work import Passage

# The tree pauses once it has written this much, or begun this many subtrees.
_PAUSE_BYTES, _MOST_SUBTREES = 1 << 20, 1 << 14
_NODE_BYTES = 1 << 26  # The rules' limits on their work keep a node far below this.


class LoggedTree(Tree):
    names: Int32s  # The problem's number of each vertex.
    pen: Pen
    draft: Draft
    bounded_at: int  # The matrix of the node in hand; -1 if it needed none.
    subtree_count: int
    subtrees: Int64s  # For each position that has been opened: it, and where its steps begin.
    opened: int  # The last such position.

    @kernel
    def note_bound(self, matrix_at: int, size: int, gap: int) -> None:
        draft = self.draft
        self.bounded_at, draft.size, draft.gap = matrix_at, size, gap
        # If the clique is full no rule is asked, and these two zeros stand: no price and no term.
        draft.pen.text[0] = draft.pen.text[1] = draft.start = 0
        draft.pen.at = draft.end = 2
        draft.fewest = size + 1

    @kernel
    def note_node(self) -> None:
        pen, draft, depth = self.pen, self.draft, self.path.size - 1
        node, kind = depth - self.given_size, NEW_ROWS
        if not node:
            self.opened = self.subtrees[2 * self.subtree_count] = self.position - self.step
            self.subtrees[2 * self.subtree_count + 1] = pen.at
            self.subtree_count += 1
        if self.bounded_at < 0:
            kind = SUM
        elif node and self.bounded_at == self.matrix_at[node - 1]:
            kind = SAME_ROWS
        put_number(pen, 4 * depth + kind)
        put_number(pen, self.names[self.path.clique[depth]])
        for row in range(draft.size if kind == NEW_ROWS else 0):
            put_number(pen, self.names[vertices_of(self.stack + self.bounded_at, draft.size)[row]])
        if kind != SUM:
            length = min(draft.end - draft.start, pen.room - pen.at)
            source, target = draft.pen.text + draft.start, pen.text + pen.at
            for index in range(length):
                target[index] = source[index]
            pen.at = pen.at + length if draft.end < draft.pen.room else pen.room
        self.bounded_at = -1
        if pen.at >= _PAUSE_BYTES or self.subtree_count == _MOST_SUBTREES:
            self.path.pause_at = 0


class LoggedProof(Proof):
    """A branch's *position* is the number of candidates that its node has left. A certificate
    lists branches by falling position, so positions tell where any rank's steps belong."""

    tree: LoggedTree

    def __init__(self, order: RootOrder, passages: list[Passage]) -> None:
        self._passages = passages
        fields = tree_fields(order)
        path, words = fields["path"], word_count(order.capacity + 1)
        path.may_filter = False
        draft = Draft(pen=Pen.with_room(_NODE_BYTES), path=path)
        equal, weighted = partial(logged_equal_rule, draft), partial(logged_weighted_rule, draft)
        tree = LoggedTree(
            **fields,
            rule=new_rule(path, words, weighting_of(order), equal, weighted),
            names=order.vertices,
            pen=Pen.with_room(_PAUSE_BYTES + _NODE_BYTES),
            draft=draft,
            bounded_at=-1,
            subtrees=Int64s.zeros(2 * _MOST_SUBTREES),
        )
        super().__init__(order, tree)

    @classmethod
    def needs(cls, order: RootOrder) -> list[Need]:
        variants = {choose_equal: LoggedEqualBound, choose_weighted: LoggedBound}
        rules = [(each, variants.get(each)) for each in rule_kernels(order)]
        return [(explore, LoggedTree), (log_equal, None), *rules]

    def advance(self, best_weight: int, work: int, node_limit: int = NO_NODE_LIMIT) -> bytes | None:
        tree, pen, opened_before = self.tree, self.tree.pen, self.tree.opened
        found = super().advance(best_weight, work, node_limit)
        if pen.at >= pen.room:
            raise RunError("a node's bound is too long for a certificate")
        marks = tree.subtrees.view[: 2 * tree.subtree_count].tolist()
        positions, starts = [opened_before, *marks[::2]], [0, *marks[1::2], pen.at]
        pen.at = tree.subtree_count = 0
        text = pen.text.view
        pieces = [text[start:end] for start, end in pairwise(starts)]
        if tree.step == 1 and len(pieces) > 3:  # No other steps can come between these subtrees.
            positions[1:-1], pieces[1:-1] = [positions[1]], [memoryview(b"".join(pieces[-2:0:-1]))]
        self._passages += [
            Passage((*self._branches.positions, position), ((TREE, piece.tobytes()),))
            for position, piece in zip(positions, pieces, strict=True)
            if piece
        ]
        return found

    def _untried_at(self, node: int) -> Branches:
        tree = self.tree
        above = (
            len(rows_in(tree.stack + tree.candidates_at[each], tree.matrix_size[each]))
            for each in range(node)
        )
        positions = [*self._branches.positions, tree.opened, *above]
        return replace(super()._untried_at(node), positions=positions)
