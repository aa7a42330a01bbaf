"""Tables of results."""

from __future__ import annotations

import math
import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

from parls.bench.trial import Weight
from parls.graph.quoting import printable
from parls.machine import usable_cores
from parls.native.target import cpu, vector_unit
from parls.release import VERSION

Cell = str | Weight | None


class ResultTable(NamedTuple):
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
        return [[cell_text(column, row.get(column)) for column in columns] for row in self.rows]


class Findings(NamedTuple):
    """All that a batch delivers."""

    tables: list[ResultTable]
    facts: dict[str, str]
    comparison: ResultTable | None = None  # Where a suite has several solvers.

    @property
    def every_table(self) -> list[ResultTable]:
        return [*self.tables, *([self.comparison] if self.comparison else [])]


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


def cell_text(column: str, cell: Cell) -> str:
    if not isinstance(cell, float):
        return "" if cell is None else printable(str(cell))
    if math.isinf(cell):
        return "missed"
    if column.endswith("(s)"):
        return f"{cell:.{3 if cell < 1 else 2 if cell < 10 else 1}f}"
    return f"{cell:.2g}" if column in ("p", "corrected p") else f"{cell:.15g}"
