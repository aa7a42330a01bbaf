"""`parls convert`: writes a graph, with its weights, for another solver."""

from typing import Annotated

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

EXAMPLES = """\b
Examples:
  parls convert teams teams.clq --labels labels.csv
  parls convert network network.graph --weights unit
  parls convert teams teams.clq --whole-weights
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
    whole: Annotated[
        bool,
        typer.Option(
            "--whole-weights",
            help="Write positive whole weights with a 32-bit sum, for Cliquer, METIS or KaMIS.",
        ),
    ] = False,
    labels: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Write each new vertex number and its label, as CSV."),
    ] = None,
) -> None:
    """Write a graph in another format, with its weights. The cliques stay the same."""
    from parls.io.load import load_graph
    from parls.io.samples import locate_graph
    from parls.io.save import describe_saved, output_format, save_graph, save_labels
    from parls.io.weights.whole import weight_warnings, with_whole_weights
    from parls.saving import check_destination

    target = output_format(output, to)
    in_use = {
        "the graph": str(locate_graph(graph)),
        "the weights": weights,
        "the table of weights": weights.rpartition(":")[0],
    }
    for path in filter(None, (output, labels)):
        if path != "-":
            check_destination(path, in_use)
            in_use["the converted graph"] = path
    loaded = load_graph(
        graph, weights=weights, complement=complement, format=format, columns=columns
    )
    if whole and not unweighted:
        loaded = with_whole_weights(loaded)
    save_graph(loaded, output, format=to, weighted=not unweighted)
    if labels:
        save_labels(loaded, labels, target)
    for note in (*loaded.notes, *([] if unweighted else weight_warnings(loaded, target.name))):
        say(note)
    if not target.keeps_labels(loaded) and not labels:
        say("Vertices are renumbered from 1; --labels FILE saves the table.")
    say(describe_saved(loaded, output, target, weighted=not unweighted))
