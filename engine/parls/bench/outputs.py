"""The findings of a batch as files."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable

import msgspec

from parls.bench.latex import as_latex
from parls.bench.result_table import Findings, ResultTable
from parls.graph.quoting import guarded

FORMAT_VERSION = 1


def as_json(findings: Findings) -> str:
    tables = [table._asdict() for table in findings.tables]
    content: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        **findings.facts,
        "tables": tables,
    }
    if findings.comparison:
        content["comparison"] = findings.comparison.rows
    return msgspec.json.Encoder(decimal_format="number").encode(content).decode() + "\n"


def as_csv(findings: Findings) -> str:
    """One table for all, with the facts in the last columns of each row."""
    rows = [{"table": t.title, **row, **findings.facts} for t in findings.tables for row in t.rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, ResultTable("", rows).columns, extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        writer.writerow({k: guarded(v) if isinstance(v, str) else v for k, v in row.items()})
    return text.getvalue()


def as_markdown(findings: Findings) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*\[\]<>|&~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)

    lines = []
    for table in findings.every_table:
        rule = ["---" if table.is_text(column) else "--:" for column in table.columns]
        rows = [table.columns, rule, *([*map(escaped, row)] for row in table.texts())]
        lines += [f"### {escaped(table.title)}", "", *(f"| {' | '.join(r)} |" for r in rows), ""]
    lines += [f"- {name}: {escaped(fact)}" for name, fact in findings.facts.items()]
    return "\n".join(lines) + "\n"


WRITERS: dict[str, Callable[[Findings], str]] = {
    ".csv": as_csv,
    ".json": as_json,
    ".md": as_markdown,
    ".tex": as_latex,
}
