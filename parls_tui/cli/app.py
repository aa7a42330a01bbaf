"""The commands, and the habits that they share: errors, exit codes and closed pipes."""

from __future__ import annotations

import importlib
import signal
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from parls import __version__
from parls.errors import InputError, ParlsError
from parls_tui.cli.streams import say, silence

COMMANDS = (
    "solve",
    "cliques",
    "verify",
    "info",
    "convert",
    "generate",
    "bench",
    "plot",
    "doctor",
    "compile",
)

_CONTEXT = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
_EPILOG = """\b
Examples:
  parls solve graph.clq --time-limit 30 --output best.txt
  parls verify graph.clq best.txt
  parls-tui graph.clq          watch the search in the dashboard

\b
Exit codes: 0 a result; 1 a failed run or verification; 2 bad input or usage;
128 + N after signal N, with the best clique still printed and saved.
"""


class _Command(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        from parls.native.loader import on_compile  # Not before now: --help must not wait for it.

        on_compile.set(say)
        return super().invoke(ctx)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"parls {__version__}")
        raise typer.Exit


def _parls(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version and exit.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Find the heaviest clique of a vertex-weighted graph."""


def build_app(only: str | None = None) -> typer.Typer:
    """With `only`, that command alone: it starts in half the time that the whole group takes."""
    app = typer.Typer(
        no_args_is_help=not only,
        add_completion=not only,
        rich_markup_mode=None,  # Importing Rich would double the time that --help takes.
        pretty_exceptions_enable=False,
    )
    if not only:
        app.callback(epilog=_EPILOG, context_settings=_CONTEXT)(_parls)
    for name in [only] if only else COMMANDS:
        module = importlib.import_module(f"parls_tui.cli.{name}")
        epilog = getattr(module, "EXAMPLES", None)
        app.command(cls=_Command, epilog=epilog, context_settings=_CONTEXT)(getattr(module, name))
    return app


def run_app(job: object = None) -> int:
    """Returns the exit code. `job` reaches `solve` when this process is a rank of an MPI job."""
    try:
        code = _dispatch(job)
        if sys.stdout:
            sys.stdout.flush()
    except BrokenPipeError:
        silence(sys.stdout)
        return 128 + signal.SIGPIPE
    except OSError as error:
        silence(sys.stdout)
        say(f"parls: {error.filename or 'cannot write the output'}: {error.strerror or error}")
        return 1
    return code


def _dispatch(job: object) -> int:
    try:
        name, *arguments = sys.argv[1:] or [""]
        if name in COMMANDS:
            build_app(name)(arguments, prog_name=f"parls {name}", obj=job)
        else:
            build_app()(prog_name="parls")
    except ParlsError as error:
        say(f"parls: {error}")
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        say("parls: out of memory; close other programs, or use a machine with more")
        return 1
    except SystemExit as end:
        if isinstance(end.__context__, BrokenPipeError):  # Typer's answer to it is exit code 1.
            raise end.__context__ from None
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    return 0
