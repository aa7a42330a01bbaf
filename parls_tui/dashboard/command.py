"""The `parls-tui` command. Heavy imports come late, so that `--help` is quick."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from parls import __version__
from parls.errors import InputError, ParlsError
from parls_tui.cli import solve_options as options
from parls_tui.cli.graph_options import (
    AsIsOption,
    ColumnsOption,
    ComplementOption,
    FormatOption,
    WeightsOption,
)
from parls_tui.cli.streams import say

GraphArgument = Annotated[
    str | None,
    typer.Argument(
        metavar="GRAPH",
        help="A graph file or a sample's name, to run at once. Without it, you choose one.",
        show_default=False,
    ),
]
DemoOption = Annotated[
    bool,
    typer.Option(
        "--demo",
        help="Run GRAPH, or the hard sample, with captions. Try `--demo auction`.",
    ),
]
AttachOption = Annotated[
    bool,
    typer.Option(
        "--attach",
        help="Watch the newest run under way on this machine. Leaving does not stop it.",
    ),
]
ReplayOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Play a recording, or follow one that is still being written.",
    ),
]
ServeOption = Annotated[
    bool,
    typer.Option("--serve", help="Show the dashboard in a browser."),
]
HostOption = Annotated[str, typer.Option(metavar="ADDRESS", help="Where --serve listens.")]
PortOption = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 picks a free one.")]
JsonOption = Annotated[
    bool,
    typer.Option("--json", help="Print the result as JSON on leaving."),
]


def _show_version(asked: bool) -> None:
    if asked:
        print(f"parls-tui {__version__}")
        raise typer.Exit


VersionOption = Annotated[
    bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
]


def dashboard(
    context: typer.Context,
    graph: GraphArgument = None,
    demo: DemoOption = False,
    attach: AttachOption = False,
    replay: ReplayOption = None,
    ranks: options.RanksOption = None,
    strategy: options.StrategyOption = "auto",
    seed: options.SeedOption = 1,
    parameter: options.ParameterOption = None,
    start: options.StartOption = None,
    time_limit: options.TimeLimitOption = None,
    iterations: options.IterationsOption = None,
    target: options.TargetOption = None,
    gap: options.GapOption = None,
    wall_limit: options.WallLimitOption = None,
    include: options.IncludeOption = None,
    exclude: options.ExcludeOption = None,
    max_size: options.MaxSizeOption = None,
    weights: WeightsOption = "auto",
    complement: ComplementOption = None,
    format: FormatOption = None,
    columns: ColumnsOption = None,
    bundles: options.BundlesOption = None,
    as_is: AsIsOption = False,
    top: options.TopOption = 1,
    output: options.OutputOption = None,
    record: options.RecordOption = None,
    certificate: options.CertificateOption = None,
    json: JsonOption = False,
    hostfile: options.HostfileOption = None,
    mpiexec: options.MpiexecOption = None,
    mpi_arg: options.MpiArgOption = None,
    serve: ServeOption = False,
    host: HostOption = "127.0.0.1",
    port: PortOption = 8000,
    version: VersionOption = False,
) -> None:
    """Watch many islands search a graph for its heaviest clique.

    A run has 64 ranks and 60 seconds unless you say otherwise. Press ? for the keys.
    """
    from parls.run.graph_input import GraphInput
    from parls_tui.dashboard.launch import plan_launch
    from parls_tui.dashboard.run_request import RunRequest, columns_of

    settings = options.settings_from_options(
        ranks=ranks,
        strategy=strategy,
        time_limit=time_limit,
        iterations=iterations,
        target=target,
        seed=seed,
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
    strategy_source = context.get_parameter_source("strategy")
    launch = plan_launch(
        RunRequest(settings, start, output, record, certificate),
        GraphInput(graph or "", weights, complement, format, columns_of(columns), bundles, as_is),
        names_strategy=strategy_source is not None and strategy_source.name != "DEFAULT",
        demo=demo,
        attach=attach,
        replay=replay,
    )
    # The server starts this same command for each browser tab, with its own driver.
    is_served = "web_driver" in os.environ.get("TEXTUAL_DRIVER", "")
    if serve and not is_served:
        _serve(host, port)
        return
    from parls_tui.dashboard.terminal import require_terminal, run_dashboard

    if not is_served:
        require_terminal(launch)
    raise typer.Exit(run_dashboard(launch, as_json=json, quiet=is_served))


def _serve(host: str, port: int) -> None:
    try:
        from parls_tui.dashboard.serve import serve
    except ImportError:
        raise InputError("--serve needs an extra: pip install textual-serve") from None
    serve(sys.argv[1:], host, port)


def run_command() -> None:
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,  # Importing Rich would double the time that --help takes.
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.command()(dashboard)
    try:
        app(prog_name="parls-tui")
    except ParlsError as error:
        say(f"parls-tui: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
