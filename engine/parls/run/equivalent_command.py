"""The `parls solve` command that repeats a run."""

from __future__ import annotations

import shlex

from parls.run.settings import Settings


def solve_command(
    graph: str,
    settings: Settings,
    *,
    weights: str = "auto",
    complement: bool | None = None,
    format: str | None = None,
    columns: tuple[object, object] | None = None,
    bundles: str | None = None,
    as_is: bool = False,
) -> str:
    """Quoted for a POSIX shell. Options at their defaults are left out, except the seed."""
    words = ["parls", "solve", f"./{graph}" if graph.startswith("-") and graph != "-" else graph]
    options = [
        ("--ranks", settings.ranks, None),
        ("--strategy", settings.strategy, "auto"),
        ("--time-limit", settings.time_limit, None),
        ("--iterations", settings.iterations, None),
        ("--target", settings.target, None),
        ("--seed", settings.seed, None),
        *(("--parameter", text, None) for text in format_parameters(settings)),
        ("--top", settings.top, 1),
        ("--gap", settings.gap, None),
        ("--wall-limit", settings.wall_limit, None),
        *(("--include", label, None) for label in settings.include),
        *(("--exclude", label, None) for label in settings.exclude),
        ("--max-size", settings.max_size, None),
        ("--weights", weights, "auto"),
        ("--format", format, None),
        ("--columns", columns and ",".join(map(_cell, columns)), None),
        ("--bundles", bundles, None),
        ("--hostfile", settings.hostfile, None),
        ("--mpiexec", settings.mpiexec, None),
    ]
    for option, value, default in options:
        if value != default:
            words += [option, _spelled(value)]
    if as_is:
        words.append("--as-is")
    if complement is not None:
        words.append("--complement" if complement else "--no-complement")
    return shlex.join(words + [f"--mpi-arg={argument}" for argument in settings.mpi_args])


def format_parameters(settings: Settings) -> list[str]:
    """The reverse of `parse_parameters`."""
    return [
        f"{name}={_spelled(low)}" + ("" if low == high else f":{_spelled(high)}")
        for name, (low, high) in settings.parameters.items()
    ]


def _spelled(value: object) -> str:
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _cell(column: object) -> str:
    name = str(column)
    return '"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name
