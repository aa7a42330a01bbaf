"""The form's fields, and the engine's messages put in their terms."""

from __future__ import annotations

import re
from typing import NamedTuple

from parls.errors import InputError


class Field(NamedTuple):
    name: str
    option: str  # Of `parls solve`.
    hint: str  # Shown while the field has the focus.


_VERTICES = 'as in: 7 Oslo "New York"'
# By id, in the order of the form.
FIELDS = {
    "ranks": Field("Ranks", "--ranks", "Processes: one monitor, and the rest are islands."),
    "strategy": Field("Strategy", "--strategy", "auto learns and proves; paper is as published."),
    "parameters": Field(
        "Parameters", "--parameter", "Such as p1=2 p4=1:4. Left empty, they vary between islands."
    ),
    "seed": Field("Seed", "--seed", "The islands draw their own seeds from it."),
    "time": Field("Time limit", "--time-limit", "Seconds of search."),
    "wall": Field(
        "Wall limit", "--wall-limit", "Seconds for the whole run, with presolve and start-up."
    ),
    "iterations": Field(
        "Iterations", "--iterations", "For each island. With this limit alone, the run repeats."
    ),
    "target": Field("Target", "--target", "Stop at this weight."),
    "gap": Field(
        "Gap", "--gap", "Stop once the best weight is proved this near the optimum: 0.01 or 1%."
    ),
    "certificate": Field(
        "Certificate",
        "--certificate",
        "A file for a proof of the bound, which parls verify checks.",
    ),
    "weights": Field(
        "Weights", "--weights", "auto, mod200, unit, a column, or a file: Tab completes its name."
    ),
    "complement": Field(
        "Complement", "--complement", "yes finds an independent set: the file lists conflicts."
    ),
    "format": Field("Format", "--format", "How the file is laid out: edges, matrix, adjlist, ..."),
    "columns": Field(
        "Columns", "--columns", "The two columns of a table that hold an edge's ends: from,to"
    ),
    "bundles": Field(
        "Bundles", "--bundles", "For a packing: the column that lists each row's items."
    ),
    "as-is": Field("As is", "--as-is", "yes takes the cells literally, even in doubt."),
    "include": Field("Include", "--include", f"Vertices that the clique must hold, {_VERTICES}"),
    "exclude": Field("Exclude", "--exclude", f"Vertices that it must not hold, {_VERTICES}"),
    "size": Field("Max size", "--max-size", "At most this many vertices."),
}
RULE_NAMES = ("auto", "mod200", "unit")
# Changing one of these means reading the graph again.
READING_FIELDS = ("weights", "complement", "format", "columns", "bundles", "as-is")

_BY_OPTION = {field.option: id for id, field in FIELDS.items()} | {"--no-complement": "complement"}
_SWITCHES = {"--complement": "yes", "--no-complement": "no", "--as-is": "yes"}
# An option, and the word after it. Not inside a file's name or a quoted label.
_OPTION = re.compile(rf"(?<![^\s(])({'|'.join(_BY_OPTION)})(?![\w-]|\.\w)( [\w'-]+,?)?")
_ADDING = re.compile(rf"\b[Aa]dd(?= {_OPTION.pattern})")
_FOR_PYTHON = re.compile(r" \(as_is=True\)|,? or (use )?parls\.pack")
_PROSE = {"and", "or", "is", "too", "reads", "takes", "to", "for", "with", "if", "names", "as"}


class FieldError(InputError):
    def __init__(self, id: str, cause: str) -> None:
        super().__init__(f"{FIELDS[id].name}: {cause}")
        self.id = id


def in_form_terms(message: str) -> str:
    """`--format edges` becomes `Format = edges`, and a bare `--format` becomes `Format`."""

    def named(match: re.Match[str]) -> str:
        option, after = match[1], match[2] or ""
        name = FIELDS[_BY_OPTION[option]].name
        if option in _SWITCHES:
            return f"{name} = {_SWITCHES[option]}{after}"
        return f"{name} ={after}" if after and after.strip(" ,") not in _PROSE else name + after

    message = _ADDING.sub(lambda verb: "Set" if verb[0] == "Add" else "set", message)
    return _OPTION.sub(named, _FOR_PYTHON.sub("", message))


def fields_named(message: str) -> list[str]:
    """The ids of the fields whose options a message names."""
    return list(dict.fromkeys(_BY_OPTION[option] for option, _ in _OPTION.findall(message)))
