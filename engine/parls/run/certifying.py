"""Writes a run's certificate, and says what it proves."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable
from itertools import chain
from pathlib import Path

import msgspec

from parls.certificate.format import HEADER, NAME, Header, write_blocks
from parls.certificate.statement import Statement
from parls.errors import InputError
from parls.graph.graph import WEIGHT_SUM_LIMIT, Graph
from parls.graph.subgraph import Vertices
from parls.preparation.proof_log import ProofLog
from parls.problem import PROVING_STRATEGIES
from parls.run.instance import Instance
from parls.run.settings import Settings
from parls.saving import check_writable, replacing

# Proves a graph from a start into a log.
Prove = Callable[[Graph, Vertices, ProofLog], None]


class Certifier:
    """Refuses at once what would not end in a certificate."""

    def __init__(self, path: str | Path, instance: Instance, settings: Settings) -> None:
        if settings.strategy not in PROVING_STRATEGIES:
            raise InputError(f"{settings.strategy} proves nothing; certify with auto or exact")
        if settings.top > 1:
            raise InputError("a certificate is for the best clique alone; drop the top list")
        if instance.input.weights_rounded and not instance.input.true_weights:
            raise InputError("the true weights were lost in rounding, so nothing can be certified")
        _check_replaceable(path)
        self.failure: str | None = "no certificate was written"
        self._path, self._instance = path, instance
        is_stream = os.path.exists(path) and not os.path.isfile(path)
        self._folder = None if is_stream else Path(path).resolve().parent
        self.log = ProofLog(self._folder)

    def write(self, best: Vertices, prove: Prove) -> int | None:
        """Returns the true bound that the certificate proves.

        Where the solver's weights only stand in for the true ones, a second proof is made.
        """
        graph = self._instance.input
        statement, unit, down = Statement(graph, self._instance.constraints), 1, []
        if graph.true_weights:
            # Rounded down in `best` and up elsewhere, no rival loses anything against it.
            unit, down = 1 + 2 * sum(statement.true_weights) // WEIGHT_SUM_LIMIT, best.tolist()
        weights, excess = statement.in_units(unit, down)
        if graph.true_weights:
            self.log.close()
            self.log = ProofLog(self._folder)
            in_units = dataclasses.replace(
                graph, weights=weights, weight_scale=1, weights_rounded=False, true_weights=None
            )
            prove(in_units, best, self.log)
        bound, price = self.log.bound, self.log.price
        if bound is None:  # It was stopped before it had begun.
            return None
        header = Header(statement.digest, graph.true_weight(best), bound, unit, down, price)
        blocks = chain([(HEADER, msgspec.json.encode(header))], self.log.blocks())
        try:
            with replacing(self._path) as file:
                write_blocks(file, blocks)
        except InputError as error:
            self.failure = f"no certificate was written: {error}"
            return None
        self.failure = None
        return unit * bound + excess


def _check_replaceable(path: str | Path) -> None:
    check_writable(path)
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.read(len(NAME)) not in (b"", NAME):
                raise InputError(
                    f"{path}: it exists and is not a certificate; name another file, or delete it"
                )
