"""Local steps for VeriPB. Each defines new variables for the vertices that it changes, and derives
a *link*: the old variables weigh at most the new ones and what is taken off the room.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from parls.certificate.claim import Claim
from parls.certificate.format import FOLD, PAY, SWAP, TWIN
from parls.certificate.veripb.best_weights import Limits
from parls.certificate.veripb.opb import at_least
from parls.certificate.veripb.pbp import Proof, Reference, negated


def conflict_sets(claim: Claim) -> list[set[int]]:
    """Among the vertices that are there."""
    claim.list_conflicts()
    listed = (claim.listed.of(each) for each in range(claim.count))
    return [set(each[claim.weights[each] > 0].tolist()) for each in listed]


class LocalExport:
    def __init__(self, proof: Proof) -> None:
        self._proof, self._names = proof, proof.wording.names
        self._conflicts, self._weights = conflict_sets(proof.check.claim), proof.weights.tolist()
        self._links: list[tuple[Reference, int]] = []

    def add(self, block: bytes) -> None:
        numbers = iter(np.frombuffer(block, "<i8").tolist())
        steps = {FOLD: self._fold, SWAP: self._swap, TWIN: self._twin, PAY: self._pay}
        for kind in numbers:
            steps[kind](numbers)
        self._proof.add_to_goal(self._links)
        self._proof.wording.size = None

    def _pay(self, numbers: Iterator[int]) -> None:
        amount, colour = next(numbers), _counted(numbers)
        self._links.append((self._proof.at_most_one(colour, is_there=True), amount))
        for vertex in colour:
            self._links.append((self._proof.is_in(vertex), max(0, amount - self._weights[vertex])))
            self._set_weight(vertex, self._weights[vertex] - amount)

    def _twin(self, numbers: Iterator[int]) -> None:
        proof, weights, pair = self._proof, self._weights, (next(numbers), next(numbers))
        literals, both = [proof.is_in(each) for each in pair], weights[pair[0]] + weights[pair[1]]
        self._names[pair[0]] = proof.define(literals, is_any=True)
        for vertex, literal in zip(pair, literals, strict=True):
            self._links.append(
                (proof.clause(negated(literal), proof.is_in(pair[0])), weights[vertex])
            )
        self._set_weight(pair[1], 0)
        weights[pair[0]] = both
        self._derive_conflicts(pair[:1])

    def _swap(self, numbers: Iterator[int]) -> None:
        proof, conflicts = self._proof, self._conflicts
        chain = list(islice(numbers, 2 * next(numbers)))
        members, rivals = chain[::2], chain[1::2]
        for count in range(len(members), 0, -1):
            held, following, rival = members[:count], members[count : count + 1], rivals[count - 1]
            blocked = set(following).union(*(conflicts[each] for each in held))
            swaps = proof.define([*map(proof.is_in, set(held)), *map(proof.is_out, following)])
            self._swap_in(rival, sorted(conflicts[rival] - blocked), f"x{swaps + 1}")
            is_out = proof.clause(*map(proof.is_out, set(held)))
        self._links.append((is_out, self._weights[members[0]]))
        self._set_weight(members[0], 0)

    def _swap_in(self, rival: int, evicted: list[int], swaps: str) -> None:
        proof, weights, names, changed = self._proof, self._weights, self._names, [rival, *evicted]
        _, limit = Limits(proof, self._conflicts, weights, evicted).of(
            frozenset(evicted), weights[rival]
        )
        terms, stays = [(-weights[each], names[each]) for each in changed], []
        for vertex in changed:
            old = proof.is_in(vertex)
            if vertex == rival:
                names[vertex] = proof.define([old, swaps], is_any=True)
            else:
                names[vertex] = proof.define([old, negated(swaps)])
            kept = negated(old), proof.is_in(vertex), *[swaps] * (vertex != rival)
            stays.append((proof.clause(*kept), weights[vertex]))
        terms += [(weights[each], names[each]) for each in changed]
        negation = proof.begin_lemma(at_least(terms, 0))
        proof.total([(negation, 1), *stays])
        proof.total([(negation, 1), (limit, 1)])
        self._links.append((proof.end_lemma(), 1))
        self._derive_conflicts(changed)

    def _fold(self, numbers: Iterator[int]) -> None:
        proof, weights, conflicts, names = self._proof, self._weights, self._conflicts, self._names
        vertex = next(numbers)
        options = [set(_counted(numbers)) for _ in range(next(numbers))]
        around, weight = frozenset(conflicts[vertex]), weights[vertex]
        gains = [sum(weights[each] for each in option) - weight for option in options]
        variables = [
            proof.define([(proof.is_in if e in option else proof.is_out)(e) for e in around])
            for option in options
        ]
        terms = [(-weights[each], names[each]) for each in (vertex, *around)]
        negation = proof.begin_lemma(
            at_least([*terms, *zip(gains, variables, strict=True)], -weight)
        )
        for each in (names[vertex], *variables):
            proof.clause(f"~x{each + 1}")
        limits = Limits(proof, conflicts, weights, sorted(around))
        self._rule_out(negation, limits, around, weight, [])
        self._links.append((proof.end_lemma(), 1))
        outside = [
            set().union(*(conflicts[e] for e in each)) - around - {vertex} for each in options
        ]
        for each in (vertex, *around):
            self._set_weight(each, 0)
        stand_ins: list[int] = []
        for option, gain, variable, others in zip(options, gains, variables, outside, strict=True):
            if len(option) > 1:
                names.append(0)
                weights.append(0)
                conflicts.append(set())
            new = len(names) - 1 if len(option) > 1 else min(option)
            names[new], weights[new], conflicts[new] = variable, gain, others | set(stand_ins)
            for other in conflicts[new]:
                conflicts[other].add(new)
            stand_ins.append(new)
        self._derive_conflicts(stand_ins)

    def _rule_out(
        self, negation: int, limits: Limits, free: frozenset[int], room: int, path: list[str]
    ) -> None:
        """Each clique around is too light, or else an option. `path` has the negated decisions."""
        proof, (most, limit) = self._proof, limits.of(free, room)
        if free and most > room:
            vertex, rest = max(free), free - {max(free)}
            taken = rest - self._conflicts[vertex], room - self._weights[vertex]
            self._rule_out(negation, limits, *taken, [*path, proof.is_out(vertex)])
            self._rule_out(negation, limits, rest, room, [*path, proof.is_in(vertex)])
        else:
            proof.total([(negation, 1), (limit, 1)])
        proof.clause(*path)

    def _set_weight(self, vertex: int, weight: int) -> None:
        self._weights[vertex] = max(0, weight)
        for other in self._conflicts[vertex] if weight <= 0 else ():
            self._conflicts[other].discard(vertex)

    def _derive_conflicts(self, vertices: Sequence[int]) -> None:
        for vertex in vertices:
            for other in self._conflicts[vertex]:
                self._proof.conflict(vertex, other)


def _counted(numbers: Iterator[int]) -> list[int]:
    return list(islice(numbers, next(numbers)))
