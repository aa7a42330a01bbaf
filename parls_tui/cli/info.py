"""`parls info`: what a graph file holds, and how it was read."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from parls_tui.cli.graph_options import (
    AsIsOption,
    ColumnsOption,
    ComplementOption,
    FormatOption,
    GraphArgument,
    WeightsOption,
)
from parls_tui.cli.solve_options import BundlesOption

if TYPE_CHECKING:
    from parls.graph.graph import Graph

FORMAT_VERSION = 1
SHOWN_LABELS = 3


def info(
    graph: GraphArgument,
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    format: FormatOption = None,
    columns: ColumnsOption = None,
    bundles: BundlesOption = None,
    as_is: AsIsOption = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show a graph's size, density, degrees and weights, and what reading it dropped."""
    from parls.errors import InputError
    from parls.io.layout.chosen_ends import column_pair
    from parls.run.graph_input import GraphInput

    origin = GraphInput(graph, weights, complement, format, column_pair(columns), bundles, as_is)
    loaded = origin.load()
    if not loaded.is_listed:
        raise InputError(
            "there are too many conflicts to count; `parls solve` reads it all the same"
        )
    facts = _facts(loaded)
    typer.echo(_json(facts) if as_json else _table(facts, loaded))


def _facts(graph: "Graph") -> dict[str, Any]:
    from decimal import Decimal

    import numpy as np

    from parls.graph.weights import format_weight

    def weight(scaled: Any) -> Decimal:
        return Decimal(format_weight(int(scaled), graph.true_scale))

    count, weights = graph.vertex_count, graph.weights
    if graph.true_weights:
        weights = np.array(graph.true_weights.of(range(count)), object)
    degrees = graph.offsets[1:] - graph.offsets[:-1]
    if graph.complement:
        degrees = count - 1 - degrees
    return {
        "format_version": FORMAT_VERSION,
        "file_format": graph.file_format,
        "vertices": count,
        "edges": graph.edge_count,
        "density": graph.density,
        "complement": graph.complement,
        "min_degree": int(degrees.min()) if count else 0,
        "mean_degree": 2 * graph.edge_count / max(count, 1),
        "max_degree": int(degrees.max(initial=0)),
        "isolated_vertices": int((degrees == 0).sum()),
        "weights": graph.weight_source,
        "min_weight": weight(weights.min() if count else 0),
        "max_weight": weight(weights.max() if count else 0),
        "total_weight": weight(weights.sum()),
        "weights_rounded": graph.weights_rounded,
        "notes": list(graph.notes),
    }


def _json(facts: dict[str, Any]) -> str:
    import msgspec

    encoded = msgspec.json.Encoder(decimal_format="number").encode(facts)
    return msgspec.json.format(encoded, indent=0).decode()


def _table(facts: dict[str, Any], graph: "Graph") -> str:
    from parls.graph.quoting import shown

    count = graph.vertex_count
    labels = [shown(graph.label(vertex)) for vertex in range(min(count, SHOWN_LABELS))]
    if count > SHOWN_LABELS:
        labels += ["..."] * (count > SHOWN_LABELS + 1) + [shown(graph.label(count - 1))]
    listed = f" (the complement of the file's {len(graph.neighbours) // 2:,})"
    rows = [
        ("Format", graph.file_format),
        ("Vertices", f"{count:,}" + (f" ({', '.join(labels)})" if labels else "")),
        ("Edges", f"{graph.edge_count:,}" + (listed if graph.complement else "")),
        ("Density", f"{graph.density:.4g}"),
        ("Degrees", "{min_degree:,} to {max_degree:,}, mean {mean_degree:,.1f}".format_map(facts)),
        ("Isolated", f"{facts['isolated_vertices']:,}"),
        (
            "Weights",
            "{weights}: {min_weight:f} to {max_weight:f}, total {total_weight:f}".format_map(facts),
        ),
        *(("Note", note) for note in graph.notes),
    ]
    return "\n".join(f"{name:<10}{text}" for name, text in rows)
