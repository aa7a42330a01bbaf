"""`parls solve`: its options."""

from __future__ import annotations

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

from parls_tui.cli import solve_options as options
from parls_tui.cli.graph_options import (
    AsIsOption,
    ColumnsOption,
    ComplementOption,
    FormatOption,
    WeightsOption,
)

EXAMPLES = """\b
Examples:
  parls solve graph.clq                              all cores, at most 10 s
  parls solve graph.clq -t 600 -o best.json --record run.jsonl
  parls solve --resume run.jsonl                     go on from its best cliques
  parls solve bids.csv --bundles items --weights price --gap 0.01
  parls solve roads.txt --complement --cover         a light vertex cover
  parls solve graph.clq --strategy paper --parameter p4=1:4 --ranks 64
  mpiexec -n 512 parls solve graph.clq --json        inside your own MPI job
"""


def solve(
    context: Context,
    graph: Annotated[
        str | None,
        Argument(
            metavar="GRAPH",
            help="A graph file, a sample's name, or - for standard input. --resume can do without.",
        ),
    ] = None,
    ranks: options.RanksOption = None,
    time_limit: options.TimeLimitOption = None,
    iterations: options.IterationsOption = None,
    target: options.TargetOption = None,
    gap: options.GapOption = None,
    wall_limit: options.WallLimitOption = None,
    seed: Annotated[
        int | None, Option("--seed", metavar="N", help="1, or a fresh one with --resume.")
    ] = None,
    strategy: options.StrategyOption = "auto",
    parameter: options.ParameterOption = None,
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    format: FormatOption = None,
    columns: ColumnsOption = None,
    bundles: options.BundlesOption = None,
    as_is: AsIsOption = False,
    include: options.IncludeOption = None,
    exclude: options.ExcludeOption = None,
    max_size: options.MaxSizeOption = None,
    start: options.StartOption = None,
    resume: Annotated[
        Path | None,
        Option(
            "--resume",
            metavar="RECORDING",
            help="Go on from a recorded run's best cliques, with fresh seeds.",
        ),
    ] = None,
    top: options.TopOption = 1,
    cover: Annotated[
        bool,
        Option("--cover", help="With --complement, list the vertex cover: the vertices left out."),
    ] = False,
    output: options.OutputOption = None,
    record: options.RecordOption = None,
    certificate: options.CertificateOption = None,
    json: Annotated[bool, Option("--json", help="Print the result as one JSON object.")] = False,
    quiet: Annotated[
        bool, Option("--quiet", "-q", help="Only the result, warnings and errors.")
    ] = False,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Also each new best and the ranks' log.")
    ] = False,
    hostfile: options.HostfileOption = None,
    mpiexec: options.MpiexecOption = None,
    mpi_arg: options.MpiArgOption = None,
) -> None:
    """Find the heaviest clique.

    The result goes to standard output, and all else to standard error. Without --ranks there is an
    island on each core; without a limit the search takes at most 10 s. Ctrl-C keeps the best.
    """
    began = time.perf_counter()
    from parls.io.layout.chosen_ends import column_pair
    from parls.run.graph_input import GraphInput
    from parls_tui.cli.solving import SolveRequest, carry_out

    settings = options.settings_from_options(
        ranks=ranks,
        strategy=strategy,
        time_limit=time_limit,
        iterations=iterations,
        target=target,
        seed=1 if seed is None else seed,
        parameter=parameter,
        top=top,
        hostfile=hostfile,
        mpiexec=mpiexec,
        mpi_arg=mpi_arg,
        gap=gap,
        wall_limit=wall_limit,
        include=include,
        exclude=exclude,
        max_size=max_size,
    )
    request = SolveRequest(
        origin=GraphInput(graph, weights, complement, format, column_pair(columns), bundles, as_is),
        settings=settings,
        has_own_seed=seed is not None,
        start=start,
        resume=resume,
        cover=cover,
        output=output,
        record=record,
        certificate=certificate,
        json=json,
        began=began,
        verbosity=verbose - quiet,
    )
    raise Exit(carry_out(request, context.obj))
