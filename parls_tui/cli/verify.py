"""`parls verify`: checks a clique against its graph."""

from typing import Annotated

import typer

from parls_tui.cli.graph_options import ComplementOption, FormatOption, GraphArgument, WeightsOption
from parls_tui.cli.terminal import say

EXAMPLES = """\b
Examples:
  parls verify graph.clq best.txt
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
    cover: Annotated[
        bool, typer.Option("--cover", help="The list is a vertex cover. Implies --complement.")
    ] = False,
) -> None:
    """Check a clique: print its weight, or the first pair that is not adjacent (exit code 1)."""
    from parls.errors import InputError
    from parls.graph.labels import LabelIndex, vertices_of
    from parls.graph.quoting import counted
    from parls.graph.verify import NotACliqueError, verify_clique
    from parls.graph.weights import format_weight
    from parls.io.load import load_graph
    from parls.io.solutions import read_listing

    if graph == solution == "-":
        raise InputError("only one of the graph and the solution can come from standard input")
    loaded = load_graph(graph, weights=weights, complement=cover or complement, format=format)
    for note in loaded.notes:
        say(note)
    index = LabelIndex(loaded.labels, loaded.vertex_count)
    listing = read_listing(solution, lambda text: index.find(text) is not None)
    try:
        vertices = vertices_of(loaded, listing.vertices)
    except InputError as error:
        raise NotACliqueError(str(error)) from None
    if is_cover := cover or listing.is_cover:
        vertices = sorted(set(range(loaded.vertex_count)).difference(vertices))
    weight = format_weight(verify_clique(loaded, vertices), loaded.weight_scale)
    kind = "an independent set" if loaded.complement else "a clique"
    size = counted(len(vertices), "vertex")
    typer.echo(f"Valid: weight {weight}, {kind} of {size} (weights: {loaded.weight_source})")
    if is_cover:
        rest = loaded.weights.sum() - loaded.weights[vertices].sum()
        typer.echo(f"The cover around it weighs {format_weight(rest, loaded.weight_scale)}")
