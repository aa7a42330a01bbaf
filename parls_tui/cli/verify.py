"""`parls verify`: checks a clique against its graph."""

from typing import Annotated

import typer

from parls_tui.cli.graph_options import ComplementOption, FormatOption, GraphArgument, WeightsOption


def verify(
    graph: GraphArgument,
    solution: Annotated[
        str,
        typer.Argument(
            metavar="SOLUTION",
            help="A saved result (text, JSON or CSV), a plain list of vertices, or - to pipe one in.",
            show_default=False,
        ),
    ],
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    format: FormatOption = None,
) -> None:
    """Check a clique: print its weight, or the first pair that is not adjacent (exit code 1)."""
    from parls.errors import InputError
    from parls.graph.labels import LabelIndex, vertices_of
    from parls.graph.load import load_graph
    from parls.graph.quoting import counted
    from parls.graph.solutions import read_solution
    from parls.graph.units import format_weight
    from parls.graph.verify import NotACliqueError, verify_clique

    if graph == solution == "-":
        raise InputError("only one of the graph and the solution can come from standard input")
    loaded = load_graph(graph, weights=weights, complement=complement, format=format)
    for note in loaded.notes:
        typer.echo(note, err=True)
    index = LabelIndex(loaded.labels, loaded.vertex_count)
    labels = read_solution(solution, lambda text: index.find(text) is not None)
    try:
        vertices = vertices_of(loaded, labels)
    except InputError as error:
        raise NotACliqueError(str(error)) from None
    weight = format_weight(verify_clique(loaded, vertices), loaded.weight_scale)
    kind = "an independent set" if loaded.complement else "a clique"
    size = counted(len(vertices), "vertex")
    typer.echo(f"Valid: weight {weight}, {kind} of {size} (weights: {loaded.weight_source})")
