"""`parls generate`: writes a seeded graph."""

import sys
from enum import StrEnum
from typing import Annotated, Any

import typer

from parls_tui.cli.graph_options import OutputFormatOption
from parls_tui.cli.terminal import say

EXAMPLES = """\b
Examples:
  parls generate random --vertices 500 --density 0.9 --output random.clq
  parls generate rb --groups 40 --output rb.mis.xz --planted planted.txt
  parls generate road --vertices 100000 --weights random --output road.graph
"""


class Kind(StrEnum):
    RANDOM = "random"
    HAMMING = "hamming"
    JOHNSON = "johnson"
    RB = "rb"
    POWER_LAW = "power-law"
    ROAD = "road"


class WeightRule(StrEnum):
    MOD200 = "mod200"
    UNIT = "unit"
    RANDOM = "random"


# The options that each kind takes, with their defaults.
DEFAULTS: dict[Kind, dict[str, Any]] = {
    Kind.RANDOM: {"vertices": 200, "density": 0.5},
    Kind.HAMMING: {"bits": 8, "distance": 4},
    Kind.JOHNSON: {"bits": 8, "ones": 4, "distance": 4},
    Kind.RB: {"groups": 30},
    Kind.POWER_LAW: {"vertices": 10_000, "edges": None, "exponent": 2.5},
    Kind.ROAD: {"vertices": 10_000},
}
EDGES_PER_VERTEX = 10


def _option(name: str, meaning: str) -> Any:
    kinds = [
        kind if options[name] is None else f"{kind}: {options[name]}"
        for kind, options in DEFAULTS.items()
        if name in options
    ]
    return typer.Option(help=f"{meaning} ({', '.join(kinds)}).", show_default=False)


def generate(
    kind: Annotated[Kind, typer.Argument(help="The family of graphs.", show_default=False)],
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Its suffix chooses the format; - is a pipe."
        ),
    ] = "-",
    vertices: Annotated[int | None, _option("vertices", "How many vertices")] = None,
    density: Annotated[float | None, _option("density", "The chance of each edge")] = None,
    edges: Annotated[
        int | None, _option("edges", f"How many edges, {EDGES_PER_VERTEX} a vertex by default")
    ] = None,
    exponent: Annotated[float | None, _option("exponent", "Of the degree distribution")] = None,
    bits: Annotated[int | None, _option("bits", "The length of a word")] = None,
    ones: Annotated[int | None, _option("ones", "The ones in a word")] = None,
    distance: Annotated[int | None, _option("distance", "The least distance of an edge")] = None,
    groups: Annotated[int | None, _option("groups", "The size of the planted clique")] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same graph.")] = 1,
    weights: Annotated[
        WeightRule | None,
        typer.Option(help="Write these weights into the file; random is uniform from 1 to 200."),
    ] = None,
    planted: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write the planted clique (rb).")
    ] = None,
    to: OutputFormatOption = None,
) -> None:
    """Write a random, Hamming, Johnson, Model RB, power-law or road-like graph."""
    from parls.errors import InputError
    from parls.graph.generators import with_weights
    from parls.io.save import describe_saved, output_format, save_chunks, save_graph

    given = {"vertices": vertices, "density": density, "edges": edges, "exponent": exponent}
    given |= {"bits": bits, "ones": ones, "distance": distance, "groups": groups}
    options = {name: number for name, number in given.items() if number is not None}
    if foreign := sorted(options.keys() - DEFAULTS[kind].keys()):
        own = ", ".join(f"--{name}" for name in DEFAULTS[kind])
        raise InputError(f"--{foreign[0]} does not apply to {kind}, which takes {own}")
    if planted and kind != Kind.RB:
        raise InputError("--planted applies only to rb")
    if planted == output:
        raise InputError("--planted and --output must be different files")
    if output == "-" and sys.stdout.isatty():
        raise InputError("name a file with --output, such as --output graph.clq")
    target = output_format(output, to)
    graph, clique = _generated(kind, DEFAULTS[kind] | options, seed)
    if weights:
        graph = with_weights(graph, weights.value, seed)
    save_graph(graph, output, format=to, weighted=bool(weights))
    if planted:
        save_chunks((b"%d\n" % (vertex + 1) for vertex in clique), planted)
    say(describe_saved(graph, output, target, weighted=bool(weights)))


def _generated(kind: Kind, options: dict[str, Any], seed: int) -> tuple[Any, list[int]]:
    from parls.graph import generators

    if kind == Kind.RB:
        return generators.model_rb_graph(**options, seed=seed)
    if kind == Kind.POWER_LAW and options["edges"] is None:
        count = options["vertices"]
        options["edges"] = min(EDGES_PER_VERTEX * count, count * (count - 1) // 4)
    if kind in (Kind.RANDOM, Kind.POWER_LAW, Kind.ROAD):
        options["seed"] = seed
    makers: dict[Kind, Any] = {
        Kind.RANDOM: generators.random_graph,
        Kind.HAMMING: generators.hamming_graph,
        Kind.JOHNSON: generators.johnson_graph,
        Kind.POWER_LAW: generators.power_law_graph,
        Kind.ROAD: generators.road_graph,
    }
    return makers[kind](**options), []
