"""MPS and LP models that are packings: binary variables, and rows that allow one of theirs."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.graph.edges import Edges
from parls.graph.graph import Graph
from parls.graph.quoting import shown
from parls.io.content import WEIGHT, Content, Doubt, NotAGraphError
from parls.io.source import Source
from parls.io.text.decoding import text_chunks
from parls.io.text.printing import spelled_weights

_MPS = re.compile(rb"(?m)^ROWS *\n(\s*\*.*\n)*\s*[NLGE][ \t]+\S+ *$")
_LP = re.compile(
    rb"(\s|\\.*)*+(max|min)(imi[sz]e|imum)?\s++(\\.*\s++)*+"
    rb"([^\s:]+ ?:|(?s:.*)\n[ \t]*(subject to|s\.?t\.?)\s)",
    re.IGNORECASE,
)
_LP_ROWS = re.compile(
    rb"(?ims)^[ \t]*(subject to|such that|s\.?t\.?)\s.*?^[ \t]*(bounds?|bin\w*|gen\w*|end)\s"
)
_CONSTANT = re.compile(rb"(?m)^[^\\\n]*?(:|\w +[+-]) *[0-9.]+ *[-+<>=]")
_NAME = re.compile(r"[A-Za-z0-9_.]{1,200}")
_TERMS_PER_LINE = 8  # Some readers limit a line to 510 characters.
_TOLERANCE = 1e-9  # 0.1 + 0.2 must not pass for more than 0.3.
_MIP = "Par-LS solves only packings, so give this model to a MIP solver such as HiGHS"


def recognises_mps(source: Source, lines: list[bytes]) -> bool:
    return _MPS.search(b"\n".join(lines[:500])) is not None or source.suffix == ".mps"


def recognises_lp(source: Source, lines: list[bytes]) -> bool:
    return _LP.match(b"\n".join(lines)) is not None or source.suffix == ".lp"


def read(source: Source, suffix: str) -> Content:
    import highspy

    source.check_packing()
    text = source.whole(10, text_chunks(source))
    if not re.search(rb"(?im)^\s*end(ata)?\s*$", text[-10_000:]):
        raise source.error(
            f"it does not end with {'ENDATA' if suffix == '.mps' else 'End'}; is it cut short?"
        )
    rows_in_lp = _LP_ROWS.search(text) if suffix == ".lp" else None
    if rows_in_lp and (term := _CONSTANT.search(text, *rows_in_lp.span())):
        line = text.count(b"\n", 0, term.end()) + 1  # HiGHS would drop it without a word.
        raise source.error("a constant stands among the variables; move it to the right", line)
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("infinite_cost", np.inf)
    with tempfile.TemporaryDirectory() as folder, source.reporting_damage():
        (path := Path(folder, f"model{suffix}")).write_bytes(text)
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise source.error(f"HiGHS cannot read this as {suffix[1:].upper()}")
        model, is_quadratic = highs.getLp(), highs.getHessianNumNz() > 0
        names, row_names = list(model.col_names_), list(model.row_names_)
    if is_quadratic or len({*names}) != model.num_col_:
        cause = "the objective is quadratic" if is_quadratic else "two variables have one name"
        raise source.error(f"{cause}; {_MIP}")
    matrix, count = model.a_matrix_, model.num_col_
    owners = np.repeat(np.arange(count), np.diff(matrix.start_))
    rows = np.array(matrix.index_, np.int64)
    is_item = _packing_rows(model, rows, np.array(matrix.value_), row_names)[rows]
    kinds = [kind == highspy.HighsVarType.kInteger for kind in model.integrality_] or [
        False
    ] * count
    is_binary = np.array(kinds, bool) & (np.array(model.col_lower_) == 0)
    upper = np.array(model.col_upper_)
    has_one = np.bincount(owners, is_item & (np.abs(matrix.value_) == 1), count) > 0
    is_binary &= (upper == 1) | ((upper > 1) & has_one)
    if not is_binary.all():
        raise source.error(f"the variable {shown(names[is_binary.argmin()])} is not binary; {_MIP}")
    # Each variable also gets an item of its own, since one in no row is no empty bundle.
    sizes = np.bincount(owners[is_item], minlength=count)
    items = np.insert(rows[is_item], np.cumsum(sizes), model.num_row_ + np.arange(count))
    content = Content(count, Edges(), names, weight_origin="objective", bundles=(sizes + 1, items))
    costs = np.array(model.col_cost_)
    # PuLP states the sense in a comment.
    if model.sense_ == highspy.ObjSense.kMinimize and not text.startswith(b"*SENSE:Max"):
        if costs.any() and costs.min() >= 0:
            cause = "The model minimises costs that are not negative, so it would choose nothing"
            source.doubt(Doubt(f"{cause}. To maximise, say so in it, as with `OBJSENSE MAX`."))
        content.notes.append("The model minimises, so each weight is minus its variable's cost.")
        costs = 0 - costs
    if model.offset_:
        content.notes.append(f"The objective's constant, {model.offset_:g}, is left out.")
    content.attributes[WEIGHT] = costs
    return content


def _packing_rows(model: Any, rows: NDArray[Any], values: NDArray[Any], names: list[str]) -> Any:
    """Which rows let at most one variable be 1. Raises for any other that rules something out."""
    count, lower, upper = model.num_row_, np.array(model.row_lower_), np.array(model.row_upper_)
    least, most = (np.bincount(rows, part(values, 0), count) for part in (np.minimum, np.maximum))
    is_negated = most == 0  # As in -x - y >= -1.
    limit, floor = np.where(is_negated, -lower, upper), np.where(is_negated, -upper, lower)
    sizes = np.bincount(rows, minlength=count)
    ascending = np.append(np.abs(values)[np.lexsort((np.abs(values), rows))], [0, 0])
    ends = np.cumsum(sizes)
    lightest_two = np.where(
        sizes > 1, ascending[ends - sizes] + ascending[ends - sizes + 1], np.inf
    )
    is_packing = ((least == 0) | is_negated) & (floor <= 0) & (sizes > 0) & (limit < np.inf)
    is_packing &= (ascending[ends - 1] <= limit) & (lightest_two > limit * (1 + _TOLERANCE))
    is_packing &= (sizes > 1) | (2 * ascending[ends - 1] > limit)
    if not (is_sound := is_packing | ((lower <= least) & (most <= upper))).all():
        row = int(is_sound.argmin())
        name = shown(names[row]) if row < len(names) and "HiGHS_R" not in names[row] else row + 1
        raise NotAGraphError(f"row {name} is not a packing row, such as x + y + z <= 1; {_MIP}")
    return is_packing


def keeps_labels(graph: Graph) -> bool:
    return all(_NAME.fullmatch(str(graph.label(vertex))) for vertex in range(graph.vertex_count))


def _variables(graph: Graph, weighted: bool) -> tuple[list[str], list[str]]:
    """Their names and weights. The prefix keeps a label from passing for a number or a keyword."""
    vertices = range(graph.vertex_count)
    labels = map(graph.label, vertices) if keeps_labels(graph) else range(1, len(vertices) + 1)
    weights = spelled_weights(graph, vertices) if weighted else ["1"] * len(vertices)
    return [f"x_{label}" for label in labels], weights


def write_mps(graph: Graph, weighted: bool) -> Iterator[bytes]:
    """Free MPS, with a row for each of the graph's groups."""
    assert graph.groups
    (names, weights), rows = _variables(graph, weighted), range(1, graph.groups.count + 1)
    yield b"NAME packing\nOBJSENSE\n    MAX\nROWS\n N weight\n"
    yield b"".join(b" L g%d\n" % row for row in rows) + b"COLUMNS\n"
    groups, bounds = graph.groups.vertex_groups.view, pairwise(graph.groups.vertex_offsets.view)
    for name, weight, (start, end) in zip(names, weights, bounds, strict=True):
        entries = "".join(f" {name} g{group + 1} 1\n" for group in groups[start:end])
        yield f" {name} weight {weight}\n{entries}".encode()
    yield b"RHS\n" + b"".join(b" rhs g%d 1\n" % row for row in rows)
    yield "".join(["BOUNDS\n", *(f" BV bound {name}\n" for name in names), "ENDATA\n"]).encode()


def write_lp(graph: Graph, weighted: bool) -> Iterator[bytes]:
    assert graph.groups
    names, weights = _variables(graph, weighted)
    signed = (f"- {weight[1:]}" if weight[0] == "-" else f"+ {weight}" for weight in weights)
    terms = [f"{weight} {name}" for weight, name in zip(signed, names, strict=True)]
    yield f"Maximize\n weight: {_wrapped(terms)}\nSubject To\n".encode()
    for row, (start, end) in enumerate(pairwise(graph.groups.offsets.view), 1):
        members = [f"+ {names[vertex]}" for vertex in graph.groups.members.view[start:end]]
        yield f" g{row}: {_wrapped(members)} <= 1\n".encode()
    yield f"Binary\n {_wrapped(names)}\nEnd\n".encode()


def _wrapped(terms: list[str]) -> str:
    starts = range(0, len(terms), _TERMS_PER_LINE)
    return "\n  ".join(" ".join(terms[start : start + _TERMS_PER_LINE]) for start in starts)
