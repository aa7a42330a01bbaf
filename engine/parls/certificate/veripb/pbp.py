"""A proof in VeriPB's format 1.1, and the derivations that all kinds of step share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from parls.certificate.check import Check
from parls.certificate.claim import Integers
from parls.certificate.veripb.opb import MARK, Model, Terms, at_least

Reference = int | str | None  # A constraint's number, a literal's axiom, or a trivial truth.
Multiples = Iterable[tuple[Reference, int]]


@dataclass
class Wording:
    """A claim in VeriPB's terms."""

    names: list[int]  # Each vertex's variable, from 0. Local steps define new ones.
    goal: int  # The vertices' weights add up to more than the room.
    size: tuple[int, list[int]] | None = None  # A limit on how many of these variables hold.


class Proof:
    """It follows `check`. Only vertices of positive weight appear in what it derives.

    It deletes nothing, and has no subproofs: after either, VeriPB 0.3a0 at times fails an assertion
    of its own. A new variable says that a lemma fails, and what follows from that rests on it.
    """

    def __init__(self, file: BinaryIO, model: Model, check: Check) -> None:
        self._file, self._model, self.check, self.last = file, model, check, model.count
        self._input_count = self._variable_count = check.claim.count
        self._conflicts: dict[frozenset[int], int] = {}
        # For each open lemma: its variable, and the constraint that lacks so many times that.
        self._supposed: list[tuple[str, int, int]] = []
        self.wording = Wording(list(range(check.claim.count)), 0)
        self.write(f"pseudo-Boolean proof version 1.1\n{MARK}\nf {model.count}")

    @property
    def weights(self) -> Integers:
        return self.check.claim.weights

    @property
    def goal(self) -> int:
        return self.wording.goal

    def size(self) -> int:
        names = {self.wording.names[each] for each in np.flatnonzero(self.weights)}
        if not self.wording.size:
            return self.total((f"~x{each + 1}", 1) for each in names)
        size, counted = self.wording.size
        if gone := [(f"x{each + 1}", 1) for each in counted if each not in names]:
            self.wording.size = self.total([(size, 1), *gone]), list(names)
        return self.wording.size[0]

    def is_in(self, vertex: int) -> str:
        return f"x{self.wording.names[vertex] + 1}"

    def is_out(self, vertex: int) -> str:
        return f"~{self.is_in(vertex)}"

    def at_least(self, terms: Terms, degree: int) -> str:
        return at_least(((each, self.wording.names[vertex]) for each, vertex in terms), degree)

    def write(self, text: str, constraints: int = 0) -> int:
        """Returns the number of the last constraint."""
        self._file.write(f"{text}\n".encode())
        self.last += constraints
        return self.last

    def implied(self, constraint: str) -> int:
        degree = max(1, int(constraint.split()[-2]))
        unless = "".join(f"{degree} ~{fails} " for fails, *_ in self._supposed)
        return self.write(f"rup {unless}{constraint}", 1)

    def clause(self, *literals: str) -> int:
        return self.implied(f"{''.join(f'1 {each} ' for each in literals)}>= 1 ;")

    def total(self, multiples: Multiples, then: str = "") -> int:
        first, *rest = [f"{each} {n} *" for each, n in multiples if each and n] or ["x1"]
        return self.write(f"pol {first}{''.join(f' {each} +' for each in rest)}{then}", 1)

    def add_to_goal(self, multiples: Multiples) -> None:
        self.wording.goal = self.total([(self.goal, 1), *multiples])

    def are_out(self, vertices: Iterable[int]) -> int:
        """That these weigh nothing, as propagation shows."""
        return self.implied(self.at_least(((-int(self.weights[e]), e) for e in vertices), 0))

    def define(self, literals: Sequence[str], *, is_any: bool = False) -> int:
        """A new variable that says that all the literals hold, or any."""
        variable, value = f"x{self._new_variable() + 1}", int(is_any)
        holds = f"~{variable}" if is_any else variable
        literals = [negated(each) for each in literals] if is_any else literals
        terms, count = "".join(f" 1 {each}" for each in literals), len(literals)
        self.write(f"red {count} {negated(holds)}{terms} >= {count} ; {variable} -> {value}", 1)
        terms = "".join(f" 1 {negated(each)}" for each in literals)
        self.write(f"red 1 {holds}{terms} >= 1 ; {variable} -> {1 - value}", 1)
        return self._variable_count - 1

    def conflict(self, vertex: int, other: int) -> int:
        """Between new variables it must follow by propagation when it is first asked for."""
        names = self.wording.names[vertex], self.wording.names[other]
        if max(names) < self._input_count:
            return self._model.conflict(*names)
        if (key := frozenset(names)) not in self._conflicts:
            self._conflicts[key] = self.clause(self.is_out(vertex), self.is_out(other))
        return self._conflicts[key]

    def at_most_one(self, colour: Sequence[int], *, is_there: bool = False) -> Reference:
        """Only for the members that the checker has, unless each `is_there`."""
        colour = [each for each in colour if is_there or self.weights[each]]
        if len(colour) <= 2:
            return (
                self.conflict(*colour) if colour[1:] else self.is_out(*colour) if colour else None
            )
        text = f"pol {self.conflict(colour[0], colour[1])}"
        for count, vertex in enumerate(colour[2:], 2):
            pairs = "".join(f" {self.conflict(vertex, other)} +" for other in colour[:count])
            text += f" {count - 1} *{pairs} {count} d"
        return self.write(text, 1)

    def misses_one(
        self,
        colours: Sequence[Sequence[int]],
        limits: list[Reference],
        refute: Callable[[], object],
    ) -> int:
        """If a clique met the colours as often as their number, it would meet each."""
        counts = Counter(each for colour in colours for each in colour if self.weights[each])
        terms = ((-count, vertex) for vertex, count in counts.items())
        negation = self.begin_lemma(self.at_least(terms, 1 - len(colours)))
        for index in range(len(colours)):
            self.total((each, 1) for each in (negation, *limits[:index], *limits[index + 1 :]))
        refute()
        return self.end_lemma()

    def begin_lemma(self, constraint: str) -> int:
        """Supposes that it fails, and returns the number of its negation."""
        *words, _, last, _ = constraint.split()
        terms, degree = list(zip(map(int, words[::2]), words[1::2], strict=True)), int(last)
        fails, least = f"x{self._new_variable() + 1}", sum(each for each, _ in terms) - degree + 1
        text = "".join(f" {each} {negated(literal)}" for each, literal in terms)
        negation = self.write(f"red {max(1, least)} ~{fails}{text} >= {least} ; {fails} -> 0", 1)
        self.write(f"red {max(1, degree)} {fails} {constraint} {fails} -> 1", 1)
        self._supposed.append((fails, self.last, max(1, degree)))
        return negation

    def end_lemma(self) -> int:
        fails, constraint, multiple = self._supposed.pop()
        return self.total([(constraint, 1), (self.clause(f"~{fails}"), multiple)])

    def contradict(self) -> None:
        self.write(f"c {self.clause()}")

    def _new_variable(self) -> int:
        self._variable_count += 1
        return self._variable_count - 1


def negated(literal: str) -> str:
    return literal[1:] if literal[0] == "~" else f"~{literal}"
