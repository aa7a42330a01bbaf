"""Derives the weight of a best clique among some vertices, by cases and components."""

from __future__ import annotations

from collections.abc import Sequence

from parls.certificate.veripb.pbp import Proof, Reference

Vertices = frozenset[int]


class Limits:
    """It branches on the vertex that is last in `order`. So with the order of an elimination, it
    has at most one lemma for each entry of the tables, and with that of a sweep reversed, one for
    each set that can be blocked.
    """

    def __init__(
        self, proof: Proof, conflicts: list[set[int]], weights: list[int], order: Sequence[int]
    ) -> None:
        self._proof, self._conflicts, self._weights = proof, conflicts, weights
        self._places = {vertex: place for place, vertex in enumerate(order)}
        self._known: dict[Vertices, tuple[int, Reference]] = {frozenset(): (0, None)}

    def of(self, vertices: Vertices, enough: int = -1) -> tuple[int, Reference]:
        """That weight, and the constraint that they weigh no more. Their sum may be `enough`."""
        if (total := sum(self._weights[each] for each in vertices)) <= enough:
            return total, None
        stack, known = [vertices], self._known
        while stack:
            if (members := stack[-1]) in known:
                stack.pop()
                continue
            last = max(members, key=self._places.__getitem__)
            part = self._component(members, last)
            cases = members - {last}, members - {last} - self._conflicts[last]
            needed = cases if part == members else (part, members - part)
            if missing := [each for each in needed if each not in known]:
                stack += missing
                continue
            (first, one), (second, other) = (known[each] for each in needed)
            if len(members) == 1:
                weight = self._weights[last]
                known[members] = weight, self._proof.total([(self._proof.is_out(last), weight)])
            elif part == members:
                most = max(first, second + self._weights[last])
                known[members] = most, self._by_cases(members, most, one, other)
            else:
                known[members] = first + second, self._proof.total([(one, 1), (other, 1)])
        return known[vertices]

    def _by_cases(self, members: Vertices, most: int, *cases: Reference) -> int:
        proof = self._proof
        terms = ((-self._weights[each], each) for each in members)
        negation = proof.begin_lemma(proof.at_least(terms, -most))
        for each in cases:
            proof.total([(negation, 1), (each, 1)])
        return proof.end_lemma()

    def _component(self, members: Vertices, start: int) -> Vertices:
        reached, fresh = {start}, [start]
        while fresh:
            more = (self._conflicts[fresh.pop()] & members) - reached
            reached |= more
            fresh += more
        return frozenset(reached)
