"""`parls bench`: runs the batch, shows its progress, and delivers the tables."""

from __future__ import annotations

import shlex
import signal
import sys
import time
from contextlib import closing
from pathlib import Path

from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Table
from rich.text import Text

from parls.bench.batch import run_batch
from parls.bench.comparison import compare_solvers
from parls.bench.design import Design
from parls.bench.journal import Journal
from parls.bench.outputs import WRITERS
from parls.bench.plots import check_plot_path, plot_experiment, plot_suite
from parls.bench.result_table import Findings, describe_setting
from parls.bench.targets import published_table
from parls.bench.trial import Case, Trial
from parls.errors import InputError
from parls.graph.quoting import counted, printable
from parls.run.result import plain_label
from parls.saving import check_writable, write_atomically
from parls_tui.cli.streams import say

PIPED_PROGRESS_SECONDS = 30.0
UNBOUNDED_WIDTH = 1000  # A table is wider than most terminals, and its numbers must not be cut.


def carry_out(
    design: Design, jobs: int, folder: Path, outputs: list[Path], plot: Path | None, quiet: bool
) -> int:
    """Returns the exit code."""
    for output in outputs:
        if output.suffix.lower() not in WRITERS:
            raise InputError(f"{output}: a table is saved as {', '.join(WRITERS)}")
        check_writable(output)
    if plot:
        check_plot_path(plot)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        journal = Journal(folder / "trials.jsonl")
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}; choose another --folder") from None
    waiting = [case for case in design.cases if not journal.finished(case)]
    if (reused := len(design.cases) - len(waiting)) and not quiet:
        say(f"Reusing {counted(reused, 'trial')} from {journal.path}; another --folder starts anew")
    signal_number = _run_until_signal(waiting, jobs, journal, quiet)
    by_case = {trial.case.key: trial for trial in journal.trials}
    trials = [by_case[case.key] for case in design.cases if case.key in by_case]
    command = shlex.join(["parls", *sys.argv[1:]])
    comparison = compare_solvers(trials) if design.is_suite else None
    findings = Findings(design.tables(trials), describe_setting(command, design.seeds), comparison)
    for output in outputs:
        write_atomically(output, WRITERS[output.suffix.lower()](findings).encode())
    if plot and design.is_suite:
        plot_suite(trials, plot)
    elif plot:
        plot_experiment(findings.tables, plot)
    _print(findings)
    if any(t.case.weights == "auto" and t.graph in published_table() for t in trials):
        say("The published targets of these graphs are for --weights mod200")
    if signal_number:
        say(f"Stopped after {len(trials)} of {len(design.cases)} trials; the same command goes on")
        return 128 + signal_number
    return int(any(trial.error for trial in trials))


def _run_until_signal(cases: list[Case], jobs: int, journal: Journal, quiet: bool) -> int:
    received = []

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    before = {
        number: signal.signal(number, interrupt) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        _run(cases, jobs, journal, quiet)
    except KeyboardInterrupt:
        return received[0]
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    return 0


def _run(cases: list[Case], jobs: int, journal: Journal, quiet: bool) -> None:
    console, folder = Console(stderr=True), journal.path.parent
    bar = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeRemainingColumn(),
        console=console,
        transient=True,
        auto_refresh=False,  # Its thread would not be safe to fork.
        redirect_stdout=False,
        speed_estimate_period=3600,
        disable=quiet or not console.is_terminal,
    )
    task = bar.add_task("Trials", total=len(cases))
    began = last_said = time.monotonic()
    errors = set()
    with bar, closing(run_batch(cases, jobs, folder / "bench.log")) as trials:
        for done, trial in enumerate(trials, 1):
            journal.add(trial)
            if trial.error and (trial.graph, trial.error) not in errors:
                errors.add((trial.graph, trial.error))
                say(f"{trial.graph}, {trial.case.solver}: failed: {trial.error}")
            if trial.record:
                _save_record(trial, folder)
            bar.update(task, completed=done, description=printable(trial.graph), refresh=True)
            now = time.monotonic()
            if bar.disable and not quiet and now - last_said > PIPED_PROGRESS_SECONDS:
                last_said, left = now, (now - began) / done * (len(cases) - done)
                say(f"{done} of {len(cases)} trials done; about {left / 60:.1f} minutes left")


def _save_record(trial: Trial, folder: Path) -> None:
    path = folder / f"{trial.graph}-{trial.weight}.txt"
    case = trial.case
    where = f"as island {case.island}" if case.island else f"on {counted(case.ranks, 'rank')}"
    ranges = "".join(f", {name} {low:g}:{high:g}" for name, (low, high) in case.parameters.items())
    lines = [
        printable(f"# {trial.graph}: weight {trial.weight}, above the target of {trial.target}"),
        printable(f"# Found by {case.solver} {where}, with seed {case.seed}{ranges}"),
        *map(plain_label, trial.record or ()),
    ]
    write_atomically(path, "\n".join([*lines, ""]).encode())
    known = "best-known weight" if case.target is None else "target"
    say(f"{trial.graph}: {trial.weight} is above the {known}, {trial.target}. Saved {path}")


def _print(findings: Findings) -> None:
    console = Console(width=UNBOUNDED_WIDTH, highlight=False)
    for table in findings.every_table:
        shown = Table(
            title=Text(printable(table.title)),
            title_justify="left",
            box=box.SIMPLE_HEAD,
            pad_edge=False,
            collapse_padding=True,
        )
        for column in table.columns:
            heading = (
                column.replace(" to ", "\nto ")
                .replace(" (s)", "\n(s)")
                .replace("study ", "study\n")
                .replace(" %", "\n%")
                .replace(" margin", "\nmargin")
                .replace(" proofs", "\nproofs")
                .replace(" /s", "\n/s")
            )
            shown.add_column(heading, justify="left" if table.is_text(column) else "right")
        for row in table.texts():
            shown.add_row(*map(Text, row))
        console.print(shown)
    for name, fact in findings.facts.items():
        console.print(Text(f"{name}: {fact}", style="dim"))
