"""Tables for a paper. They need no LaTeX package."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

from parls.bench.result_table import Cell, Findings, ResultTable, cell_text
from parls.bench.trial import exact
from parls.graph.quoting import printable

_WORDS = {
    "\\": "backslash",
    "~": "asciitilde",
    "^": "asciicircum",
    "<": "less",
    ">": "greater",
    "|": "bar",
}
# The columns that get a compact table: its caption, and how to find the best.
_MEASURES: dict[str, tuple[str, Callable[..., Any]]] = {
    "mean": ("mean weight and its standard deviation", max),
    "median to target (s)": ("median seconds to the target", min),
    "median to proof (s)": ("median seconds to a proof", min),
}

Row = dict[str, Cell]


def as_latex(findings: Findings) -> str:
    """Several solvers get a column each, with the best of a row in bold."""
    lines = [f"% {name}: {fact}" for name, fact in findings.facts.items()]
    for table in findings.tables:
        if findings.comparison:
            for measure in _MEASURES:
                lines += _compact(table, measure) if measure in table.columns else []
        else:
            lines += _whole(table)
    if findings.comparison:
        lines += _whole(findings.comparison)
    return "\n".join(lines) + "\n"


def _whole(table: ResultTable) -> list[str]:
    alignment = "".join("l" if table.is_text(column) else "r" for column in table.columns)
    rows = [[*map(_escaped, row)] for row in [table.columns, *table.texts()]]
    return _tabular(table.title, alignment, rows)


def _compact(table: ResultTable, measure: str) -> list[str]:
    caption, best_of = _MEASURES[measure]
    solvers = list(dict.fromkeys(str(row["solver"]) for row in table.rows))
    graphs: list[dict[Cell, Row]] = []
    for row in table.rows:  # Two graphs may have the same name, so they are told apart by order.
        if not graphs or row["solver"] in graphs[-1]:
            graphs.append({})
        graphs[-1][row["solver"]] = row
    rows = [["graph", *map(_escaped, solvers)]]
    for graph in graphs:
        own = [graph.get(solver, {}) for solver in solvers]
        shown = [_shown(row, measure) for row in own]
        best = best_of((exact(text) for text in shown if text), default=None)
        cells = [
            _cell(text, row.get("deviation") if measure == "mean" else None, exact(text) == best)
            if text
            else "--"
            for text, row in zip(shown, own, strict=True)
        ]
        rows.append([_escaped(str(next(iter(graph.values()))["graph"])), *cells])
    title = f"{table.title}: {caption}, with the best in bold"
    return _tabular(title, "l" + "r" * len(solvers), rows)


def _shown(row: Row, measure: str) -> str:
    """Figures are compared as they are printed, so two that look the same are both bold."""
    return "" if row.get(measure) in (None, math.inf) else cell_text(measure, row[measure])


def _cell(text: str, deviation: Cell, is_best: bool) -> str:
    figure = f"\\textbf{{{text}}}" if is_best else text
    return f"{figure} $\\pm$ {cell_text('deviation', deviation)}" if deviation else figure


def _tabular(caption: str, alignment: str, rows: list[list[str]]) -> list[str]:
    header, *body = (" & ".join(row) + r" \\" for row in rows)
    return [
        r"\begin{table}",
        f"\\caption{{{_escaped(caption)}}}",
        f"\\begin{{tabular}}{{{alignment}}}",
        *(r"\hline", header, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]


def _escaped(text: str) -> str:
    def escape(mark: re.Match[str]) -> str:
        if mark[0] in _WORDS:
            return f"\\text{_WORDS[mark[0]]}{{}}"
        return f"{{{mark[0]}}}" if mark[0] in "[]*" else f"\\{mark[0]}"

    return re.sub(r"[\\~^<>|&%$#_{}\[\]]|^\*", escape, printable(text))
