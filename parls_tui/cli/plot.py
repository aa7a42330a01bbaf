"""`parls plot`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

EXAMPLES = """\b
Examples:
  parls solve rb100 --record run.jsonl
  parls plot run.jsonl -o run.png
"""


def plot(
    recording: Annotated[Path, Argument(metavar="RECORDING")],
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FILE", help=".svg or .png; by default RECORDING.svg, here."
        ),
    ] = None,
) -> None:
    """Draw a recorded run's convergence, and its upper bound if that is near."""
    from parls.bench.plots import check_plot_path, plot_run
    from parls.run.recording import read_recording
    from parls.run.state import RunState
    from parls_tui.cli.streams import say

    output = output or Path(f"{recording.stem}.svg")
    check_plot_path(output)
    plot_run(RunState.from_events(read_recording(recording)), output)
    say(f"Saved {output}")
