"""`parls verify --certificate`: its work."""

from __future__ import annotations

import os
from contextlib import closing
from pathlib import Path

import typer

from parls.certificate.check import check_certificate
from parls.certificate.format import CertificateError
from parls.certificate.statement import Statement
from parls.certificate.veripb.export import export
from parls.certificate.veripb.opb import MARK
from parls.errors import InputError
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.graph.quoting import counted
from parls.graph.weights import format_weight
from parls.run.graph_input import GraphInput
from parls.saving import replacing
from parls_tui.cli.narrator import Narrator
from parls_tui.cli.streams import say


def check_stem(stem: str, origin: GraphInput, solution: str, certificate: Path | None) -> None:
    if certificate is None or (certificate.exists() and not certificate.is_file()):
        raise InputError("--veripb needs --certificate, with a file that can be read twice")
    written = {"the model": f"{stem}.opb", "the proof": f"{stem}.pbp"}
    origin.check_destinations(written, {"the solution": solution, "the certificate": certificate})
    for path in filter(os.path.isfile, written.values()):
        with open(path, "rb") as file:
            if (start := file.read(200)) and MARK.encode() not in start:
                raise InputError(f"{path}: it exists and is not an export; name another stem")


def check(
    graph: Graph, constraints: Constraints, weight: int, path: Path, stem: str | None
) -> None:
    """`weight` is the true one of a valid answer."""
    statement = Statement(graph, constraints)
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    with file, closing(Narrator(0, has_default_limit=False)) as narrator:
        size = os.fstat(file.fileno()).st_size  # A pipe has none.
        checked = check_certificate(
            statement, file, lambda: narrator.show_checking(file.tell() / size) if size else None
        )
    bound, steps = format_weight(checked.bound, graph.true_scale), counted(checked.steps, "step")
    if weight < min(checked.weight, checked.bound):
        heavier = format_weight(checked.weight, graph.true_scale)
        raise CertificateError(f"the certificate was written for a heavier answer, of {heavier}")
    if weight == checked.bound:
        typer.echo(f"Certified optimal: no answer weighs more than {bound} ({steps})")
    else:
        typer.echo(f"Certified bound: no answer weighs more than {bound} ({steps}); a gap remains")
    if stem is not None:
        opb, pbp = f"{stem}.opb", f"{stem}.pbp"
        with path.open("rb") as file, replacing(opb) as model, replacing(pbp) as proof:
            export(statement, checked.bound, file, model, proof)
        say(f"Wrote {opb} and {pbp}; check them with veripb --requireUnsat")
