"""`parls generate`: writes a seeded graph."""

import shlex
import sys
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from parls_tui.cli.graph_options import OutputFormatOption
from parls_tui.cli.streams import say

EXAMPLES = """\b
Examples:
  parls generate random --vertices 500 --density 0.9 --output random.clq
  parls generate rb --groups 40 --output rb.mis.xz --planted planted.txt
  parls generate road --vertices 100000 --weights random --output road.graph
  parls generate lattice --side 25 --weights unit --output atoms.mis
  parls generate auction --vertices 2000 --output bids.csv
  parls generate labels --vertices 12000 --output labels.mis
"""


class Family(StrEnum):
    RANDOM = "random"
    HAMMING = "hamming"
    JOHNSON = "johnson"
    RB = "rb"
    POWER_LAW = "power-law"
    ROAD = "road"
    REGULAR = "regular"
    LATTICE = "lattice"
    CSP = "csp"
    AUCTION = "auction"
    EXCHANGE = "exchange"
    SHIFTS = "shifts"
    LABELS = "labels"


class WeightRule(StrEnum):
    MOD200 = "mod200"
    UNIT = "unit"
    RANDOM = "random"


# The options that each kind takes, with their defaults.
DEFAULTS: dict[Family, dict[str, Any]] = {
    Family.RANDOM: {"vertices": 200, "density": 0.5},
    Family.HAMMING: {"bits": 8, "distance": 4},
    Family.JOHNSON: {"bits": 8, "ones": 4, "distance": 4},
    Family.RB: {"groups": 30},
    Family.POWER_LAW: {"vertices": 10_000, "edges": None, "exponent": 2.5},
    Family.ROAD: {"vertices": 10_000},
    Family.REGULAR: {"vertices": 10_000, "degree": 20},
    Family.LATTICE: {"side": 21, "radius": 3.0, "density": 0.8},
    Family.CSP: {"groups": 40, "values": 11, "constraints": 414, "tightness": 0.2},
    Family.AUCTION: {"vertices": 2_000, "items": None},
    Family.EXCHANGE: {"patients": 100, "density": 0.13},
    Family.SHIFTS: {"vertices": 5_000},
    Family.LABELS: {"vertices": 2_000},
}
APPLICATIONS = Family.AUCTION, Family.EXCHANGE, Family.SHIFTS, Family.LABELS
EDGES_PER_VERTEX = 10


def _option(name: str, meaning: str) -> Any:
    kinds = [
        kind if options[name] is None else f"{kind}: {options[name]}"
        for kind, options in DEFAULTS.items()
        if name in options
    ]
    return typer.Option(help=f"{meaning} ({', '.join(kinds)}).", show_default=False)


def generate(
    kind: Annotated[Family, typer.Argument(help="The family of graphs.", show_default=False)],
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Its suffix chooses the format; - is a pipe."
        ),
    ] = "-",
    vertices: Annotated[int | None, _option("vertices", "How many vertices")] = None,
    density: Annotated[
        float | None, _option("density", "The chance of an edge, an atom or a suitable donor")
    ] = None,
    edges: Annotated[
        int | None, _option("edges", f"How many edges, {EDGES_PER_VERTEX} a vertex by default")
    ] = None,
    exponent: Annotated[float | None, _option("exponent", "Of the degree distribution")] = None,
    bits: Annotated[int | None, _option("bits", "The length of a word")] = None,
    ones: Annotated[int | None, _option("ones", "The ones in a word")] = None,
    distance: Annotated[int | None, _option("distance", "The least distance of an edge")] = None,
    groups: Annotated[int | None, _option("groups", "How many variables")] = None,
    values: Annotated[int | None, _option("values", "Of each variable")] = None,
    constraints: Annotated[int | None, _option("constraints", "Pairs of variables")] = None,
    tightness: Annotated[
        float | None, _option("tightness", "The share of value pairs that a constraint forbids")
    ] = None,
    degree: Annotated[int | None, _option("degree", "The conflicts of each vertex")] = None,
    side: Annotated[int | None, _option("side", "The sites along one side")] = None,
    radius: Annotated[float | None, _option("radius", "Atoms this near conflict")] = None,
    items: Annotated[int | None, _option("items", "For sale, one to 10 bids by default")] = None,
    patients: Annotated[int | None, _option("patients", "Each comes with a donor")] = None,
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
    """Write a seeded graph or packing problem.

    An auction, a kidney exchange, shifts and map labels become a table of bundles in a .csv or
    .tsv file, and a graph in any other; .mis lists the conflicts.
    """
    from parls.errors import InputError
    from parls.graph.generators import with_weights
    from parls.io.save import describe_saved, output_format, save_chunks, save_graph
    from parls.run.as_groups import ready_for

    given = {"vertices": vertices, "density": density, "edges": edges, "exponent": exponent}
    given |= {"bits": bits, "ones": ones, "distance": distance, "groups": groups}
    given |= {"items": items, "patients": patients, "degree": degree, "side": side}
    given |= {
        "radius": radius,
        "values": values,
        "constraints": constraints,
        "tightness": tightness,
    }
    options = {name: number for name, number in given.items() if number is not None}
    if foreign := sorted(options.keys() - DEFAULTS[kind].keys()):
        own = ", ".join(f"--{name}" for name in DEFAULTS[kind])
        raise InputError(f"--{foreign[0]} does not apply to {kind}, which takes {own}")
    if planted and kind != Family.RB:
        raise InputError("--planted applies only to rb")
    if planted == output:
        raise InputError("--planted and --output must be different files")
    if output == "-" and sys.stdout.isatty():
        raise InputError("name a file with --output, such as --output graph.clq")
    target = output_format(output, to)
    if kind in APPLICATIONS:
        _save_application(kind, DEFAULTS[kind] | options, seed, weights, output, to)
        return
    graph, clique = _generated(kind, DEFAULTS[kind] | options, seed)
    if weights:
        graph = with_weights(graph, weights.value, seed)
    graph = ready_for(target, graph)
    save_graph(graph, output, format=to, weighted=bool(weights))
    if planted:
        save_chunks((b"%d\n" % (vertex + 1) for vertex in clique), planted)
    say(describe_saved(graph, output, target, weighted=bool(weights)))


def _save_application(
    kind: Family,
    options: dict[str, Any],
    seed: int,
    rule: WeightRule | None,
    output: str,
    to: str | None,
) -> None:
    from parls.graph import applications
    from parls.graph.generators import rule_weights
    from parls.graph.quoting import counted, printable
    from parls.io.bundles.bundle_tables import bundle_lines
    from parls.io.save import describe_saved, output_format, save_chunks, save_graph

    makers: dict[Family, Callable[..., applications.Application]] = {
        Family.AUCTION: applications.auction,
        Family.EXCHANGE: applications.exchange,
        Family.SHIFTS: applications.shifts,
        Family.LABELS: applications.map_labels,
    }
    problem, target = makers[kind](**options, seed=seed), output_format(output, to)
    count, (vertex, weight, items) = len(problem.weights), problem.columns
    if rule:
        problem = problem._replace(weights=rule_weights(rule.value, count, seed))
    if delimiter := {"csv": ",", "tsv": "\t"}.get(target.name):
        save_chunks(bundle_lines(problem, delimiter), output)
        name = "standard output" if output == "-" else printable(output)
        command = (
            f"parls solve {printable(shlex.quote(output))} --bundles {items} --weights {weight}"
        )
        say(f"Wrote {name}: {counted(count, vertex)}. To solve it: {command}")
    else:
        graph = problem.graph()
        save_graph(graph, output, format=to)
        say(describe_saved(graph, output, target, weighted=True))


def _generated(kind: Family, options: dict[str, Any], seed: int) -> tuple[Any, list[int]]:
    from parls.graph import generators

    if kind == Family.RB:
        return generators.model_rb_graph(**options, seed=seed)
    if kind == Family.POWER_LAW and options["edges"] is None:
        count = options["vertices"]
        options["edges"] = min(EDGES_PER_VERTEX * count, count * (count - 1) // 4)
    if kind not in (Family.HAMMING, Family.JOHNSON):
        options["seed"] = seed
    makers: dict[Family, Any] = {
        Family.RANDOM: generators.random_graph,
        Family.HAMMING: generators.hamming_graph,
        Family.JOHNSON: generators.johnson_graph,
        Family.POWER_LAW: generators.power_law_graph,
        Family.ROAD: generators.road_graph,
        Family.REGULAR: generators.regular_graph,
        Family.LATTICE: generators.lattice_graph,
        Family.CSP: generators.constraint_graph,
    }
    return makers[kind](**options), []
