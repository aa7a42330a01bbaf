"""`parls verify`: checks a clique against its graph."""

from pathlib import Path
from typing import Annotated

import typer

from parls_tui.cli import solve_options as options
from parls_tui.cli.graph_options import (
    AsIsOption,
    ColumnsOption,
    ComplementOption,
    FormatOption,
    GraphArgument,
    WeightsOption,
)
from parls_tui.cli.streams import say

EXAMPLES = """\b
Examples:
  parls verify graph.clq best.txt
  parls verify graph.clq best.txt --certificate best.proof
  echo ABC ADE | parls verify teams -
"""


def verify(
    graph: GraphArgument,
    solution: Annotated[
        str,
        typer.Argument(
            metavar="SOLUTION",
            help="A saved result (text, JSON or CSV), a plain list of vertices, or - for a pipe.",
            show_default=False,
        ),
    ],
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    format: FormatOption = None,
    columns: ColumnsOption = None,
    as_is: AsIsOption = False,
    bundles: options.BundlesOption = None,
    include: options.IncludeOption = None,
    exclude: options.ExcludeOption = None,
    max_size: options.MaxSizeOption = None,
    cover: Annotated[
        bool, typer.Option("--cover", help="The list is a vertex cover. Implies --complement.")
    ] = False,
    certificate: Annotated[
        Path | None,
        typer.Option("--certificate", metavar="FILE", help="Also check this proof of a bound."),
    ] = None,
    veripb: Annotated[
        str | None,
        typer.Option("--veripb", metavar="STEM", help="Write it as STEM.opb and STEM.pbp too."),
    ] = None,
) -> None:
    """Check a clique: print its weight, or the first pair that is not adjacent (exit code 1)."""
    import numpy as np

    from parls.errors import InputError
    from parls.graph.constraints import Constraints
    from parls.graph.labels import LabelIndex, vertices_of
    from parls.graph.quoting import counted
    from parls.graph.verify import NotACliqueError, verify_clique
    from parls.graph.weights import format_weight
    from parls.io.layout.chosen_ends import column_pair
    from parls.io.solutions import read_listing
    from parls.io.weights.weighing import reweighted
    from parls.run.graph_input import GraphInput

    if graph == solution == "-":
        raise InputError("only one of the graph and the solution can come from standard input")
    origin = GraphInput(
        graph, weights, cover or complement, format, column_pair(columns), bundles, as_is
    )
    if veripb is not None:
        from parls_tui.cli.certificates import check_stem

        check_stem(veripb, origin, solution, certificate)
    loaded = origin.load()
    index = LabelIndex(loaded.labels, loaded.vertex_count)
    listing = read_listing(solution, lambda text: index.find(text) is not None)
    try:
        vertices = vertices_of(loaded, listing.vertices)
    except InputError as error:
        raise NotACliqueError(str(error)) from None
    if weights == "auto" and listing.has_benchmark_weights(loaded, vertices):
        loaded = reweighted(loaded, "mod200")
    for note in loaded.notes:
        say(note)
    if is_cover := cover or listing.is_cover:
        vertices = sorted(set(range(loaded.vertex_count)).difference(vertices))
    constraints = Constraints.by_labels(loaded, include or (), exclude or (), max_size)
    verify_clique(loaded, vertices)
    constraints.check(loaded, np.array(vertices, int))
    weight = format_weight(loaded.true_weight(vertices), loaded.true_scale)
    kind = (
        "a packing" if loaded.groups else "an independent set" if loaded.complement else "a clique"
    )
    size = counted(len(vertices), "vertex")
    typer.echo(f"Valid: weight {weight}, {kind} of {size} (weights: {loaded.weight_source})")
    if is_cover:
        rest = loaded.true_weight(range(loaded.vertex_count)) - loaded.true_weight(vertices)
        typer.echo(f"The cover around it weighs {format_weight(rest, loaded.true_scale)}")
    if certificate:
        from parls_tui.cli.certificates import check

        check(loaded, constraints, loaded.true_weight(vertices), certificate, veripb)
