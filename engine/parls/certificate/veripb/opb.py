"""The OPB model: it has a solution exactly if some answer outweighs the bound."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator

import numpy as np

from parls.certificate.claim import Claim
from parls.certificate.statement import Statement
from parls.errors import InputError

MARK = "* Written by Par-LS"
MOST_CONFLICTS = 20_000_000
GOAL, SIZE = 1, 2  # The first two constraints.

Terms = Iterable[tuple[int, int]]  # Coefficients and vertices.


def at_least(terms: Terms, degree: int) -> str:
    """Variable `xN` is vertex N, counted from 1.

    It writes -c xN as c ~xN - c, since VeriPB 0.3a0 cuts a negative coefficient to 32 bits.
    """
    text = []
    for each, vertex in terms:
        text += [f"{abs(each)} {'~' * (each < 0)}x{vertex + 1} "] if each else []
        degree -= min(each, 0)
    return f"{''.join(text)}>= {degree} ;"


class Model:
    def __init__(self, statement: Statement, bound: int) -> None:
        graph, constraints = statement.graph, statement.constraints
        if not graph.is_listed or graph.pair_count - graph.edge_count > MOST_CONFLICTS:
            raise InputError(
                f"VeriPB's model lists every conflict, and takes at most {MOST_CONFLICTS:,}; "
                "drop --veripb"
            )
        every, most = range(graph.vertex_count), constraints.max_size
        self.true_weights = [graph.true_weight([vertex]) for vertex in every]
        self._first = [
            at_least(zip(self.true_weights, every, strict=True), bound + 1),
            at_least(((-1, each) for each in every), -(len(every) if most is None else most)),
            *(at_least([(1, each)], 1) for each in constraints.include),
            *(at_least([(-1, each)], 0) for each in constraints.exclude),
        ]
        neighbours = Claim.about(graph).neighbours
        self._later = [v + 1 + np.flatnonzero(~neighbours(v)[v + 1 :]) for v in every]
        self._starts = np.cumsum([len(self._first) + 1, *map(len, self._later)]).tolist()
        self.count: int = self._starts[-1] - 1

    def lines(self) -> Iterator[str]:
        yield from (f"* #variable= {len(self._later)} #constraint= {self.count}", MARK)
        yield from self._first
        for vertex, later in enumerate(self._later):
            yield from (at_least([(-1, vertex), (-1, other)], -1) for other in later.tolist())

    def conflict(self, vertex: int, other: int) -> int:
        """Its constraint's number."""
        low, high = sorted((vertex, other))
        number: int = self._starts[low] + bisect_left(self._later[low].data, high)
        return number
