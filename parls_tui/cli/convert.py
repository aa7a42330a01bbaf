"""`parls convert`: writes a graph, with its weights, for another solver."""

import os
from typing import TYPE_CHECKING, Annotated

import typer

from parls_tui.cli.graph_options import (
    ColumnsOption,
    ComplementOption,
    FormatOption,
    GraphArgument,
    OutputFormatOption,
    WeightsOption,
)
from parls_tui.cli.terminal import say

if TYPE_CHECKING:
    from parls.graph.graph import Graph


EXAMPLES = """\b
Examples:
  parls convert teams teams.clq --labels labels.csv
  parls convert network network.graph --weights unit
"""


def convert(
    graph: GraphArgument,
    output: Annotated[
        str,
        typer.Argument(
            metavar="OUTPUT",
            help="The file to write, or - for standard output. Its suffix chooses the format: "
            ".clq, .mis, .clq.b, .mtx, .graph, .edges, .csv or .tsv, and then .gz, .bz2 or .xz.",
            show_default=False,
        ),
    ],
    to: OutputFormatOption = None,
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    format: FormatOption = None,
    columns: ColumnsOption = None,
    unweighted: Annotated[
        bool, typer.Option("--unweighted", help="Leave the weights out.")
    ] = False,
    labels: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Write each new vertex number and its label, as CSV."),
    ] = None,
) -> None:
    """Write a graph in another format, with its weights. The cliques stay the same."""
    from parls.errors import InputError
    from parls.graph.quoting import printable
    from parls.io.load import load_graph
    from parls.io.samples import locate_graph
    from parls.io.save import describe_saved, output_format, save_graph, save_labels

    target = output_format(output, to)
    used = [str(locate_graph(graph)), weights, weights.rpartition(":")[0]]
    for path in filter(None, (output, labels)):
        if path != "-" and os.path.realpath(path) in map(os.path.realpath, used):
            raise InputError(f"{printable(path)}: this would replace a file in use; choose another")
        used.append(path)
    loaded = load_graph(
        graph, weights=weights, complement=complement, format=format, columns=columns
    )
    save_graph(loaded, output, format=to, weighted=not unweighted)
    if labels:
        save_labels(loaded, labels, target)
    for note in (*loaded.notes, *_warnings(loaded, target.name, unweighted)):
        say(note)
    if not target.keeps_labels(loaded) and not labels:
        say("Vertices are renumbered from 1; --labels FILE saves the table.")
    say(describe_saved(loaded, output, target, weighted=not unweighted))


def _warnings(graph: "Graph", format: str, unweighted: bool) -> list[str]:
    if format == "metis" and graph.weight_scale > 1 and not unweighted:
        return [f"METIS has only whole weights, so all are multiplied by {graph.weight_scale}."]
    return []
