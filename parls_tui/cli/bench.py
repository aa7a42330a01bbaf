"""`parls bench`: its options."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from parls_tui.cli import solve_options as options
from parls_tui.cli.graph_options import AsIsOption, ComplementOption, WeightsOption

if TYPE_CHECKING:
    from parls.bench.design import Variant

EXAMPLES = """\b
Examples:
  parls bench graphs/ --weights mod200 -j 4 -o results.md   published weights are the targets
  parls bench a.clq --strategy auto --strategy paper --plot compare.svg
  parls bench graphs/ --variant 'alone=--ranks 1' --variant 'four=--ranks 5' -o table.tex
  parls bench bids.csv --bundles items --weights price --peer highs --peer cp-sat
  parls bench a.clq --strategy exact --peer cliquer --run-on
  parls bench MANN_a45.clq --experiment islands             one of the study's experiments
"""
VARIANT_OPTIONS = "--strategy, --parameter, --ranks, --time-limit and --iterations"


def bench(
    graphs: Annotated[list[str], Argument(metavar="GRAPHS...", help="Files, folders or samples.")],
    strategy: Annotated[
        list[str] | None,
        Option("--strategy", metavar="NAME", help="As for solve. Repeatable; auto by default."),
    ] = None,
    variant: Annotated[
        list[str] | None,
        Option(
            "--variant",
            metavar="NAME=OPTIONS",
            help=f"Settings to compare under a name, from {VARIANT_OPTIONS}. Repeatable.",
        ),
    ] = None,
    peer: Annotated[
        list[str] | None,
        Option(
            "--peer",
            metavar="NAME",
            help="highs, cp-sat, networkx, igraph, cliquer or a TOML file. Repeatable.",
        ),
    ] = None,
    experiment: Annotated[
        str | None,
        Option(
            "--experiment",
            metavar="NAME",
            help="tables, iterations, islands, diversity or speedup.",
        ),
    ] = None,
    seeds: Annotated[
        int, Option("--seeds", metavar="N", min=1, max=100_000, help="Runs of each.")
    ] = 10,
    seed: Annotated[int, Option("--seed", metavar="N", help="The first seed.")] = 1,
    ranks: options.RanksOption = None,
    islands: Annotated[
        int | None,
        Option(
            "--islands", metavar="N", min=1, max=4096, help="The most islands in an experiment."
        ),
    ] = None,
    time_limit: options.TimeLimitOption = None,
    iterations: options.IterationsOption = None,
    parameter: options.ParameterOption = None,
    targets: Annotated[
        Path | None, Option("--targets", metavar="FILE", help="A table of graph names and weights.")
    ] = None,
    run_on: Annotated[bool, Option("--run-on", help="Do not stop at the target.")] = False,
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    bundles: options.BundlesOption = None,
    as_is: AsIsOption = False,
    jobs: Annotated[
        int,
        Option("--jobs", "-j", metavar="N", min=1, max=4096, help="Single-island trials at once."),
    ] = 1,
    folder: Annotated[
        Path, Option("--folder", metavar="DIR", help="Holds the trials, the log and new records.")
    ] = Path("parls-bench"),
    output: Annotated[
        list[Path] | None,
        Option("--output", "-o", metavar="FILE", help=".csv, .json, .md or .tex. Repeatable."),
    ] = None,
    plot: Annotated[Path | None, Option("--plot", metavar="FILE", help=".svg or .png.")] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="No progress.")] = False,
) -> None:
    """Measure solvers over graphs and seeds.

    A trial is one island unless --ranks says more, and lasts 10 s unless a limit says otherwise.
    Trials already in the folder are not run again, so the same command resumes a batch.
    """
    from parls.bench.design import design_batch
    from parls_tui.cli.benchmarking import carry_out

    variants = [_parse_variant(text) for text in variant or []]
    settings = options.settings_from_options(
        strategy=next(iter([*(strategy or []), *(each.strategy for each in variants)]), "auto"),
        ranks=ranks,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        parameter=parameter,
    )
    design = design_batch(
        graphs,
        settings,
        strategies=strategy or [],
        variants=variants,
        peers=peer or [],
        experiment=experiment,
        islands=islands,
        seed_count=seeds,
        targets=targets,
        stops_at_target=not run_on,
        weights=weights,
        complement=complement,
        bundles=bundles,
        as_is=as_is,
    )
    raise Exit(carry_out(design, jobs, folder, output or [], plot, quiet))


def _parse_variant(text: str) -> Variant:
    import argparse
    import shlex

    from parls.bench.design import Variant
    from parls.errors import InputError
    from parls.graph.quoting import shown
    from parls.run.settings import parse_parameters

    name, equals, words = (part.strip() for part in text.partition("="))
    if not name or not equals or " -" in f" {name}":
        example = "'quick=--strategy tabu --time-limit 1'"
        raise InputError(f"a variant is written NAME=OPTIONS, such as {example}, not {shown(text)}")
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--strategy", default="auto")
    parser.add_argument("--parameter", action="append", default=[])
    parser.add_argument("--ranks", "-n", type=int)
    parser.add_argument("--time-limit", "-t", type=float)
    parser.add_argument("--iterations", type=int)
    try:
        given, unknown = parser.parse_known_args(shlex.split(words))
        if unknown:
            raise InputError(f"{shown(unknown[0])} is not one of {VARIANT_OPTIONS}")
        ranges = parse_parameters(given.parameter)
    except (argparse.ArgumentError, ValueError, InputError) as error:
        raise InputError(f"the variant {shown(name)}: {error}") from None
    return Variant(name, given.strategy, ranges, given.ranks, given.time_limit, given.iterations)
