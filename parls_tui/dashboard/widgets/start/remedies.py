"""Which of the form's fields may mend a graph that could not be read."""

from __future__ import annotations

from pathlib import Path

from parls.run.graph_input import GraphInput
from parls_tui.dashboard.widgets.start.fields import fields_named

TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx"}


def form_may_help(source: GraphInput, cause: str) -> bool:
    """For a graph that could not be read. Any table may be one of bundles, or have other ends."""
    path = Path(source.path or "")
    is_table = not TABLE_SUFFIXES.isdisjoint(path.suffixes)
    return path.is_file() and (is_table or bool(remedies_for(source, cause)))


def remedies_for(source: GraphInput, cause: str) -> list[str]:
    """The ids of the fields that a failure to read names, by their options or their values."""
    weights = source.weights_file or source.weights
    values = {
        "weights": [weights] if weights != "auto" else [],
        "columns": source.columns or [],
        "bundles": [source.bundles] if source.bundles else [],
        "format": [source.format] if source.format else [],
    }
    rest = cause.replace(source.path or "", "")
    quoted = [id for id, each in values.items() if any(str(value) in rest for value in each)]
    # With a format given, any fault in the file may come from that.
    return fields_named(cause) or quoted or ["format"] * bool(source.format)
