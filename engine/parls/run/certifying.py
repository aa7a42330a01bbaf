"""Writes a run's certificate, and says what it proves."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Callable
from itertools import chain, pairwise
from pathlib import Path

import msgspec
from msgspec.structs import replace

from parls.certificate.format import HEADER, NAME, CertificateError, Header, write_blocks
from parls.certificate.statement import Statement
from parls.errors import InputError
from parls.graph.graph import WEIGHT_SUM_LIMIT, Graph
from parls.graph.subgraph import Vertices
from parls.graph.tiers import Tier, Tiers
from parls.graph.true_weights import TieredWeights
from parls.preparation.proof_log import ProofLog
from parls.problem import PROVING_STRATEGIES
from parls.run.instance import Instance
from parls.run.settings import Settings
from parls.saving import check_writable, replacing

# Proves a graph from a start into a log.
Prove = Callable[[Graph, Vertices, ProofLog], None]


class Certifier:
    """Refuses at once what would not end in a certificate."""

    def __init__(
        self, path: str | Path, instance: Instance, settings: Settings, *, is_recorded: bool
    ) -> None:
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
        self._statement = Statement(instance.input, instance.constraints)
        self._header = self._exact_header()
        kept = Path(f"{path}.steps") if is_recorded and not is_stream else None
        # Without it the run itself logs nothing, and a second proof follows.
        self.log = ProofLog(self._folder, kept) if self._header else None

    def write(self, best: Vertices, prove: Prove) -> int | None:
        """Returns the true bound that the certificate proves."""
        graph, statement, header = self._instance.input, self._statement, self._header
        if header is None:
            # Rounded down in `best` and up elsewhere, no rival loses anything against it.
            unit = 1 + 2 * sum(statement.true_weights) // WEIGHT_SUM_LIMIT
            header = Header(statement.digest, 0, 0, unit=unit, rounded_down=best.tolist())
            weights, self.log = statement.claim(header)[0].weights, ProofLog(self._folder)
            in_units = dataclasses.replace(
                graph, weights=weights, weight_scale=1, weights_rounded=False, true_weights=None
            )
            prove(in_units, best, self.log)
        if not self.log or self.log.bound is None:  # It was stopped before it had begun.
            return None
        header = replace(header, weight=graph.true_weight(best), bound=self.log.bound)
        blocks = chain([(HEADER, msgspec.json.encode(header))], self.log.blocks())
        try:
            with replacing(self._path) as file:
                write_blocks(file, blocks)
        except InputError as error:
            self.failure = f"no certificate was written: {error}"
            return None
        self.failure = None
        return statement.claim(header)[1] if graph.true_weights else statement.base + header.bound

    def close(self) -> None:
        if self.log:
            self.log.close()

    def _exact_header(self) -> Header | None:
        """One under which the checker has just the solver's weights, if there is such."""
        graph, statement = self._instance.input, self._statement
        header, true = Header(statement.digest, 0, 0), graph.true_weights
        if not isinstance(true, TieredWeights):
            return None if true else header
        units = sorted(_units_of(true.tiers))
        least = units[0][0]
        gaps = [
            (unit * least * below // under, least * shrunk)
            for (under, below), (unit, shrunk) in pairwise(units)
        ]
        header = replace(header, gaps=gaps, unit=least)
        try:
            weights = statement.claim(header)[0].weights
        except CertificateError:
            return None
        is_exact = (weights == graph.weights)[statement.free].all()
        return header if is_exact else None


def _units_of(tiers: Tiers) -> list[tuple[int, int]]:
    """For each tier, its true unit and its shrunk one."""
    if isinstance(tiers, Tier):
        return [(tiers.unit, 1)]
    upper = _units_of(tiers.upper)
    return _units_of(tiers.lower) + [(a * tiers.unit, b * tiers.shrunk_unit) for a, b in upper]


def _check_replaceable(path: str | Path) -> None:
    check_writable(path)
    if os.path.isfile(path):
        with open(path, "rb") as file:
            if file.read(len(NAME)) not in (b"", NAME):
                raise InputError(
                    f"{path}: it exists and is not a certificate; name another file, or delete it"
                )
