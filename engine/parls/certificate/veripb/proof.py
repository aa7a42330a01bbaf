"""A proof in VeriPB's format 1.1, and the derivations that all kinds of step share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import BinaryIO

from parls.certificate.format import Header
from parls.certificate.statement import Statement
from parls.certificate.veripb.model import GOAL, MARK, SIZE, Model, at_least

Reference = int | str | None  # A constraint's number, a literal's axiom, or a trivial truth.
Multiples = Iterable[tuple[Reference, int]]


class Proof:
    """Only vertices of positive weight in units appear in what it derives.

    It deletes nothing: after a deletion, VeriPB 0.3a0 at times fails an assertion of its own.
    """

    def __init__(self, file: BinaryIO, statement: Statement, model: Model, header: Header) -> None:
        self._file, self._model, self.last = file, model, model.count
        self.weights = statement.in_units(header.unit, header.rounded_down)[0]
        self.write(f"pseudo-Boolean proof version 1.1\n{MARK}\nf {model.count}")
        goal: list[tuple[Reference, int]] = [(GOAL, 1)]
        size: list[tuple[Reference, int]] = [(SIZE, 1)]
        free, included = set(statement.free), set(statement.constraints.include)
        for vertex, (units, true) in enumerate(
            zip(self.weights.tolist(), model.true_weights, strict=True)
        ):
            is_in: Reference = f"x{vertex + 1}"
            is_out: Reference = f"~x{vertex + 1}"
            if vertex in included:
                is_in = self.implied(at_least([(1, vertex)], 1))
            elif true > 0 and vertex not in free:
                is_out = self.implied(at_least([(-1, vertex)], 0))
            lacking = header.unit * units - true
            goal.append((is_in if lacking > 0 else is_out, abs(lacking)))
            size.append((is_in, int(not units)))
        self.goal, self.size = self.total(goal, f" {header.unit} d"), self.total(size)

    def write(self, text: str, constraints: int = 0) -> int:
        """Returns the number of the last constraint."""
        self._file.write(f"{text}\n".encode())
        self.last += constraints
        return self.last

    def implied(self, constraint: str) -> int:
        return self.write(f"rup {constraint}", 1)

    def total(self, multiples: Multiples, then: str = "") -> int:
        first, *rest = [f"{each} {n} *" for each, n in multiples if each and n] or [str(self.goal)]
        return self.write(f"pol {first}{''.join(f' {each} +' for each in rest)}{then}", 1)

    def at_most_one(self, colour: list[int]) -> Reference:
        colour, conflict = [each for each in colour if self.weights[each]], self._model.conflict
        if len(colour) <= 2:
            return conflict(*colour) if colour[1:] else f"~x{colour[0] + 1}" if colour else None
        text = f"pol {conflict(colour[0], colour[1])}"
        for count, vertex in enumerate(colour[2:], 2):
            pairs = "".join(f" {conflict(vertex, other)} +" for other in colour[:count])
            text += f" {count - 1} *{pairs} {count} d"
        return self.write(text, 1)

    def begin_lemma(self, constraint: str) -> int:
        """Returns the number of its negation."""
        return self.write(f"red {constraint} ; begin\nproofgoal #1", 2) - 1

    def end_lemma(self) -> int:
        self.contradict()
        return self.write("end\nend", 1)

    def contradict(self) -> None:
        self.write(f"c {self.implied('>= 1 ;')}")
