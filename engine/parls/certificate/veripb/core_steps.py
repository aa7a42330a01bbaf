"""Cores for VeriPB. Each lemma, and each vertex that a colour rules out, is one clause."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from parls.certificate.format import Choices, Lemmas
from parls.certificate.veripb.local import conflict_sets
from parls.certificate.veripb.pbp import Proof


def refute(proof: Proof, step: Lemmas | Choices) -> None:
    """It has been derived that each colour is met."""
    if isinstance(step, Lemmas):
        _add_lemmas(proof, iter(step.clauses))
    else:
        _add_choices(proof, step.colours, iter(step.vertices))


def _add_lemmas(proof: Proof, numbers: Iterator[int]) -> None:
    """A vertex that is gone counts as out. Lemmas after the contradiction were not checked."""
    for size in (each for each in numbers if each >= 0):
        literals = {divmod(each, 2) for each in islice(numbers, size)}
        if not all(0 <= vertex < len(proof.weights) for vertex, _ in literals):
            return
        if all(proof.weights[vertex] for vertex, is_out in literals if is_out):
            there = (each for each in literals if proof.weights[each[0]])
            proof.clause(*((proof.is_in, proof.is_out)[is_out](vertex) for vertex, is_out in there))


def _add_choices(proof: Proof, colours: list[list[int]], choices: Iterator[int]) -> None:
    conflicts, members = conflict_sets(proof.check.claim), [set(each) for each in colours]
    cases: list[tuple[set[int] | None, list[str]]] = [(set().union(*members), [])]
    while cases:
        possible, path = cases.pop()
        while possible is not None and all(left := [each & possible for each in members]):
            unsupported = (set.intersection(*(conflicts[e] for e in each)) for each in left)
            if not (ruled_out := possible & set().union(*unsupported)):
                vertex = next(choices)
                cases.append((None, path))
                cases.append((possible - {vertex}, path))
                others = next(each for each in members if vertex in each) - {vertex}
                cases.append((possible - others, [*path, proof.is_out(vertex)]))
                break
            for each in ruled_out:
                proof.clause(*path, proof.is_out(each))
            possible = possible - ruled_out
        else:
            proof.clause(*path)
