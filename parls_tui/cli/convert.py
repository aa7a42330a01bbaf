"""`parls convert`: writes a graph, with its weights, for another solver."""

from typing import Annotated

import typer

from parls_tui.cli.graph_options import (
    AsIsOption,
    ColumnsOption,
    ComplementOption,
    FormatOption,
    GraphArgument,
    OutputFormatOption,
    WeightsOption,
)
from parls_tui.cli.solve_options import BundlesOption
from parls_tui.cli.streams import say

EXAMPLES = """\b
Examples:
  parls convert teams teams.clq --labels labels.csv
  parls convert network network.graph --weights unit
  parls convert teams teams.clq --whole-weights
  parls convert auction auction.lp           to add a budget in a MIP solver
"""


def convert(
    graph: GraphArgument,
    output: Annotated[
        str,
        typer.Argument(
            metavar="OUTPUT",
            help="The file to write, or - for standard output. Its suffix chooses the format: "
            ".clq, .mis, .clq.b, .mtx, .graph, .edges, .csv, .tsv, .mps or .lp, "
            "and then .gz, .bz2 or .xz.",
            show_default=False,
        ),
    ],
    to: OutputFormatOption = None,
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    format: FormatOption = None,
    columns: ColumnsOption = None,
    bundles: BundlesOption = None,
    as_is: AsIsOption = False,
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
    from parls.io.layout.chosen_ends import column_pair
    from parls.io.save import (
        describe_saved,
        output_format,
        save_graph,
        save_labels,
        without_lost_loops,
    )
    from parls.io.weights.positive_integers import weight_warnings, with_whole_weights
    from parls.run.as_groups import ready_for
    from parls.run.graph_input import GraphInput

    target = output_format(output, to)
    origin = GraphInput(graph, weights, complement, format, column_pair(columns), bundles, as_is)
    written = {"the converted graph": output, "the labels": labels}
    origin.check_destinations({role: path for role, path in written.items() if path != "-"})
    loaded = without_lost_loops(origin.load(), output, target, as_is)
    if whole and not unweighted:
        loaded = with_whole_weights(loaded)
    loaded = ready_for(target, loaded)
    save_graph(loaded, output, format=to, weighted=not unweighted)
    if labels:
        save_labels(loaded, labels, target)
    for note in (*loaded.notes, *([] if unweighted else weight_warnings(loaded, target.name))):
        say(note)
    if not target.keeps_labels(loaded) and not labels:
        say("Vertices are renumbered from 1; --labels FILE saves the table.")
    say(describe_saved(loaded, output, target, weighted=not unweighted))
