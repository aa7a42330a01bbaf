"""The options of a run, which `parls solve` and `parls-tui` share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

if TYPE_CHECKING:
    from parls.run.settings import Settings


def _strategy_names() -> list[str]:
    from parls.search.strategies import STRATEGY_NAMES

    return list(STRATEGY_NAMES)


RanksOption = Annotated[
    int | None,
    Option(
        "--ranks",
        "-n",
        metavar="N",
        help="One monitor and N - 1 islands. 1 is one island in this process, without MPI.",
    ),
]
StrategyOption = Annotated[
    str,
    Option(
        "--strategy",
        metavar="NAME",
        help="auto, paper (as published), exact (only proves), one local search by name, "
        "or your own as MODULE:NAME or FILE.py:NAME.",
        autocompletion=_strategy_names,
    ),
]
SeedOption = Annotated[
    int,
    Option("--seed", metavar="N", help="Islands draw their seeds from it."),
]
ParameterOption = Annotated[
    list[str] | None,
    Option(
        "--parameter",
        metavar="NAME=VALUE",
        help="Fix a strategy's parameter, or give its range as NAME=LOW:HIGH. Repeatable.",
    ),
]
StartOption = Annotated[
    Path | None,
    Option(
        "--start",
        metavar="FILE",
        help="Begin from this clique: a saved result or a list of vertices.",
    ),
]
TimeLimitOption = Annotated[
    float | None,
    Option(
        "--time-limit",
        "-t",
        metavar="SECONDS",
        help="Search time, without reading and start-up; inf runs until it is stopped.",
    ),
]
IterationsOption = Annotated[
    int | None,
    Option(
        "--iterations",
        metavar="N",
        help="For each island. The same seed, ranks and iterations give the same clique.",
    ),
]
TargetOption = Annotated[
    str | None,
    Option("--target", metavar="WEIGHT", help="Stop at a clique of this weight or more."),
]
TopOption = Annotated[
    int,
    Option(
        "--top", metavar="K", help="Give the K heaviest maximal cliques, proved if the proof ends."
    ),
]
GapOption = Annotated[
    float | None,
    Option("--gap", metavar="FRACTION", help="Stop once (bound - weight) / bound is at most this."),
]
WallLimitOption = Annotated[
    float | None,
    Option(
        "--wall-limit",
        metavar="SECONDS",
        help="For all of it: reading, start-up, search and checks.",
    ),
]
IncludeOption = Annotated[
    list[str] | None,
    Option("--include", metavar="VERTEX", help="The answer must hold this vertex. Repeatable."),
]
ExcludeOption = Annotated[
    list[str] | None,
    Option("--exclude", metavar="VERTEX", help="The answer must not hold this vertex. Repeatable."),
]
MaxSizeOption = Annotated[
    int | None,
    Option("--max-size", metavar="K", help="The answer may hold at most K vertices."),
]
BundlesOption = Annotated[
    str | None,
    Option(
        "--bundles",
        metavar="COLUMN",
        help="Each row of the table is a vertex, and this column lists its items. Rows that "
        "share an item conflict.",
    ),
]
OutputOption = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Save the result: JSON for .json, CSV for .csv, text otherwise.",
    ),
]
RecordOption = Annotated[
    Path | None,
    Option("--record", metavar="FILE", help="Record the run here, and not in the history folder."),
]
CertificateOption = Annotated[
    Path | None,
    Option("--certificate", metavar="FILE", help="Write a proof of the bound, for `verify`."),
]
HostfileOption = Annotated[
    str | None,
    Option("--hostfile", metavar="FILE", help="Hosts for mpiexec."),
]
MpiexecOption = Annotated[
    str | None,
    Option("--mpiexec", metavar="PROGRAM", help="Your own MPI launcher."),
]
MpiArgOption = Annotated[
    list[str] | None,
    Option("--mpi-arg", metavar="WORD", help="One more argument for the launcher. Repeatable."),
]


def settings_from_options(
    *,
    ranks: int | None = None,
    strategy: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    target: str | None = None,
    seed: int = 1,
    parameter: list[str] | None = None,
    top: int = 1,
    hostfile: str | None = None,
    mpiexec: str | None = None,
    mpi_arg: list[str] | None = None,
    gap: float | None = None,
    wall_limit: float | None = None,
    include: list[str] | None = None,
    exclude: list[str] | None = None,
    max_size: int | None = None,
) -> Settings:
    """Raises `InputError` for a senseless value."""
    from parls.run.settings import Settings, parse_parameters, parse_target

    return Settings(
        ranks=ranks,
        strategy=strategy,
        time_limit=time_limit,
        iterations=iterations,
        target=None if target is None else parse_target(target),
        seed=seed,
        parameters=parse_parameters(parameter or ()),
        top=top,
        hostfile=hostfile,
        mpiexec=mpiexec,
        mpi_args=tuple(mpi_arg or ()),
        gap=gap,
        wall_limit=wall_limit,
        include=tuple(include or ()),
        exclude=tuple(exclude or ()),
        max_size=max_size,
    )
