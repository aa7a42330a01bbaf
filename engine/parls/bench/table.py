"""A table of results, and its forms as text."""

from __future__ import annotations

import csv
import io
import math
import platform
import re
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import msgspec

from parls.graph.quoting import guarded, printable
from parls.native.target import cpu, vector_unit
from parls.release import VERSION
from parls.run.settings import usable_cores

FORMAT_VERSION = 1
Cell = str | int | float | None
_LATEX_WORDS = {
    "\\": "backslash",
    "~": "asciitilde",
    "^": "asciicircum",
    "<": "less",
    ">": "greater",
    "|": "bar",
}


class Table(NamedTuple):
    title: str
    rows: list[dict[str, Cell]]  # Columns of times end in "(s)". Infinity is a target not reached.

    @property
    def columns(self) -> list[str]:
        """Those that have anything in them."""
        names = dict.fromkeys(name for row in self.rows for name in row)
        return [name for name in names if any(row.get(name) is not None for row in self.rows)]

    def is_text(self, column: str) -> bool:
        return any(isinstance(row.get(column), str) for row in self.rows)

    def texts(self) -> list[list[str]]:
        columns = self.columns
        return [[_text(column, row.get(column)) for column in columns] for row in self.rows]


class Report(NamedTuple):
    tables: list[Table]
    facts: dict[str, str]


def describe_setting(command: str, seeds: range) -> dict[str, str]:
    """What a reader needs to run it again."""
    processor = cpu()[0]
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
        processor = f"{name} ({processor})"
    return {
        "command": printable(command),
        "seeds": f"{seeds[0]} to {seeds[-1]}",
        "cpu": f"{processor}, {vector_unit()}, {usable_cores()} cores",
        "versions": f"Par-LS {VERSION}, Python {platform.python_version()}, "
        f"numba {version('numba')}, {platform.system()}",
    }


def _text(column: str, cell: Cell) -> str:
    if not isinstance(cell, float):
        return "" if cell is None else printable(str(cell))
    if math.isinf(cell):
        return "missed"
    if column.endswith("(s)"):
        return f"{cell:.{3 if cell < 1 else 2 if cell < 10 else 1}f}"
    return f"{cell:.15g}"


def as_json(report: Report) -> str:
    tables = [table._asdict() for table in report.tables]
    content = {"format_version": FORMAT_VERSION, **report.facts, "tables": tables}
    return msgspec.json.encode(content).decode() + "\n"


def as_csv(report: Report) -> str:
    """One table for all, with the facts in the last columns of each row."""
    rows = [{"table": t.title, **row, **report.facts} for t in report.tables for row in t.rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, Table("", rows).columns, extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: guarded(v) if isinstance(v, str) else v for k, v in row.items()})
    return text.getvalue()


def as_markdown(report: Report) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|&~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)

    lines = []
    for table in report.tables:
        rule = ["---" if table.is_text(column) else "--:" for column in table.columns]
        rows = [table.columns, rule, *([*map(escaped, row)] for row in table.texts())]
        lines += [f"### {escaped(table.title)}", "", *(f"| {' | '.join(r)} |" for r in rows), ""]
    lines += [f"- {name}: {escaped(fact)}" for name, fact in report.facts.items()]
    return "\n".join(lines) + "\n"


def as_latex(report: Report) -> str:
    def escaped(text: str) -> str:
        return re.sub(
            r"[\\~^<>|&%$#_{}\[\]]",
            lambda mark: (
                f"\\text{_LATEX_WORDS[mark[0]]}{{}}"
                if mark[0] in _LATEX_WORDS
                else f"{{{mark[0]}}}"
                if mark[0] in "[]"
                else f"\\{mark[0]}"
            ),
            text,
        )

    lines = [f"% {name}: {fact}" for name, fact in report.facts.items()]
    for table in report.tables:
        header, *rows = (
            " & ".join(map(escaped, r)) + r" \\" for r in [table.columns, *table.texts()]
        )
        alignment = "".join("l" if table.is_text(column) else "r" for column in table.columns)
        lines += [r"\begin{table}", f"\\caption{{{escaped(table.title)}}}"]
        lines += [f"\\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *rows]
        lines += [r"\hline", r"\end{tabular}", r"\end{table}"]
    return "\n".join(lines) + "\n"


WRITERS: dict[str, Callable[[Report], str]] = {
    ".csv": as_csv,
    ".json": as_json,
    ".md": as_markdown,
    ".tex": as_latex,
}
