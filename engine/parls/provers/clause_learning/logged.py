"""The cover and its cores as a certificate's steps.

A core is refuted once more, by a solver that has a variable for each vertex and writes down its
lemmas. One that rests on the counters of earlier cores has no step, and does not count.
"""

from __future__ import annotations

import tempfile
from collections.abc import Generator, Iterable

import numpy as np

from parls.certificate.format import Colour, Lemmas
from parls.certificate.writing import Steps, lines
from parls.graph.subgraph import sources_of
from parls.provers.clause_learning.encoding import Encoding
from parls.provers.clause_learning.formula import Solver
from parls.scheduling.open_work import Passage

_MOST_CORES = 20  # Each bound repeats the steps of all before it.
_MOST_TRACED_BYTES = 1 << 25  # As text, the lemmas then fit a block.
_SLICE_WORK = 50_000_000
_LEAST_CONFLICTS = 100


class CoreLog:
    def __init__(self, encoding: Encoding, passages: list[Passage]) -> None:
        self._encoding, self._passages = encoding, passages
        self._amounts = list(encoding.cover.weights)  # That no core has paid.
        self._cores: Steps = ()
        self.bound = sum(self._amounts)
        self._write()

    def refute(self, demands: Iterable[int]) -> Generator[int, None, None]:
        """They cannot all hold."""
        places = [-each - self._encoding.variable_count - 1 for each in demands]
        amounts, groups = self._amounts, self._encoding.cover.groups
        if len(places) < 2 or max(places) >= len(amounts) or len(self._cores) == _MOST_CORES:
            return
        colours, amount = [list(groups[each]) for each in places], min(amounts[e] for e in places)
        if amount and (clauses := (yield from self._lemmas(colours))):
            self._cores += lines(Lemmas(amount, colours, clauses))
            for each in places:
                amounts[each] -= amount
            self.bound -= amount
            self._write()

    def _write(self) -> None:
        pairs = zip(self._amounts, self._encoding.cover.groups, strict=True)
        colours = lines(*(Colour(amount, list(group)) for amount, group in pairs if amount))
        self._passages.append(Passage((), self._cores + colours, self.bound))

    def _lemmas(self, colours: list[list[int]]) -> Generator[int, None, list[int] | None]:
        graph, members = self._encoding.graph, sorted(set().union(*colours))
        sources = sources_of(graph)
        pairs = np.column_stack((sources, graph.neighbours))[sources < graph.neighbours]
        clauses = [[vertex + 1 for vertex in each] for each in colours]
        clauses += (-1 - pairs[np.isin(pairs, members).all(axis=1)]).tolist()
        try:
            with tempfile.TemporaryFile() as trace:
                solver, answer = Solver(trace), None
                yield from solver.load(clauses)
                while answer is None and trace.tell() < _MOST_TRACED_BYTES:
                    answer, work = solver.solve((), _SLICE_WORK, _LEAST_CONFLICTS)
                    yield work
                solver.flush()
                trace.seek(0)
                return _from_binary_drup(trace.read(), len(colours)) if answer is False else None
        except OSError:
            return None


def _from_binary_drup(trace: bytes, count: int) -> list[int] | None:
    """Each clause there is a letter, its literals in LEB128, and a zero. `count` are given."""
    text = np.frombuffer(trace, np.uint8).astype(np.int64)
    starts = np.flatnonzero(np.concatenate([[True], text[:-1] < 128]))[: len(text)]
    places = np.arange(len(text)) - starts.repeat(np.diff(starts, append=len(text)))
    numbers = np.add.reduceat((text & 127) << 7 * places, starts) - 2
    listed, ends = numbers.tolist(), np.flatnonzero(numbers < 0).tolist()
    clauses: list[int] = []
    known: dict[tuple[int, ...], list[int]] = {}
    for before, end in zip([-1, *ends], ends, strict=False):
        literals = tuple(sorted(listed[before + 2 : end]))
        if listed[before + 1] + 2 == ord("a"):
            clauses += len(literals), *literals
            known.setdefault(literals, []).append(count := count + 1)
            if not literals:
                return clauses
        elif known.get(literals):
            clauses.append(-known[literals].pop())
    return None  # The trace is cut off.
