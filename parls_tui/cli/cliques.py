"""`parls cliques`: streams every optimal clique, or every maximal one above a weight."""

from __future__ import annotations

import json
import re
import signal
import sys
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from parls.graph.quoting import counted, printable
from parls_tui.cli import graph_options as reading
from parls_tui.cli import solve_options as options
from parls_tui.cli.streams import say

if TYPE_CHECKING:
    from parls.api.listing import CliqueIterator
    from parls.graph.graph import Graph

INCOMPLETE = 3  # The exit code.
_PLAIN = re.compile(r"[\w.+/:@-]+")

EXAMPLES = """\b
Examples:
  parls cliques graph.clq                        all optimal cliques
  parls cliques graph.clq --at-least 900 --json  with their weights
  parls cliques roads.txt --complement | head    some of the heaviest independent sets

\b
Exit code 3 means that --time-limit cut the list short.
"""


def cliques(
    graph: reading.GraphArgument,
    at_least: Annotated[
        str | None,
        Option(
            "--at-least", metavar="WEIGHT", help="By default the optimum, which is proved first."
        ),
    ] = None,
    time_limit: Annotated[
        float | None,
        Option("--time-limit", "-t", metavar="SECONDS", help="By default it runs to the end."),
    ] = None,
    weights: reading.WeightsOption = "auto",
    complement: reading.ComplementOption = None,
    format: reading.FormatOption = None,
    columns: reading.ColumnsOption = None,
    bundles: options.BundlesOption = None,
    as_is: reading.AsIsOption = False,
    include: options.IncludeOption = None,
    exclude: options.ExcludeOption = None,
    max_size: options.MaxSizeOption = None,
    as_json: Annotated[
        bool, Option("--json", help="Print each clique as a JSON object, with its weight.")
    ] = False,
) -> None:
    """List all optimal cliques, or all maximal ones above a weight, one a line.

    Vertices of weight zero or less stay out unless included. The last line on standard error says
    whether the list is complete.
    """
    from parls.api.listing import CliqueIterator
    from parls.io.layout.chosen_ends import column_pair
    from parls.run.graph_input import GraphInput

    settings = options.settings_from_options(
        time_limit=time_limit, include=include, exclude=exclude, max_size=max_size
    )
    origin = GraphInput(graph, weights, complement, format, column_pair(columns), bundles, as_is)
    loaded = origin.load()
    for note in loaded.notes:
        say(f"Note: {note}")
    listed, count, code = CliqueIterator(loaded, at_least, settings), 0, INCOMPLETE
    line = (_json_line if as_json else _plain_line)(loaded)
    listed.on_pause = sys.stdout.flush
    try:
        for weight, clique in listed:
            sys.stdout.write(line(weight, clique))
            count += 1
    except KeyboardInterrupt:
        code = 128 + signal.SIGINT
    sys.stdout.flush()
    say(_summary(listed, loaded, count, at_least is None, code))
    raise Exit(0 if listed.is_complete else code)


def _plain_line(graph: Graph) -> Callable[[int, list[int]], str]:
    """As `parls verify` reads a list of vertices."""

    @cache
    def spelt(vertex: int) -> str:
        text = str(graph.label(vertex))
        return text if _PLAIN.fullmatch(text) else '"' + printable(text).replace('"', '""') + '"'

    return lambda _, clique: " ".join(map(spelt, clique)) + "\n"


def _json_line(graph: Graph) -> Callable[[int, list[int]], str]:
    from parls.graph.weights import format_weight
    from parls.run.summary import as_label

    spelt = cache(lambda vertex: json.dumps(as_label(graph.label(vertex))))
    return lambda weight, clique: (
        f'{{"weight": {format_weight(weight, graph.true_scale)}, "size": {len(clique)}, '
        f'"vertices": [{", ".join(map(spelt, clique))}]}}\n'
    )


def _summary(listed: CliqueIterator, graph: Graph, count: int, is_optimal: bool, code: int) -> str:
    from parls.graph.weights import format_weight

    cause = "the time limit came" if code == INCOMPLETE else "it was interrupted"
    if listed.least_weight is None:
        return f"The list is incomplete: {cause} before the optimum was proved"
    noun = "independent set" if graph.complement else "clique"
    weight = format_weight(listed.least_weight, graph.true_scale)
    found = counted(count, f"{'optimal' if is_optimal else 'maximal'} {noun}")
    found += f" of weight {weight}" + ("" if is_optimal else " or more")
    if listed.is_complete:
        return f"The list is complete: {found} (weights: {graph.weight_source})"
    return f"The list is incomplete: {cause} after {found}"
