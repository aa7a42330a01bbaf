"""The settings of a run, as fields."""

from __future__ import annotations

import math
import os
import shlex
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import Grid, HorizontalGroup, VerticalGroup
from textual.widget import Widget
from textual.widgets import Input, Select, Static

from parls.errors import InputError
from parls.graph.quoting import printable
from parls.run.command import format_parameters
from parls.run.graph_input import GraphInput
from parls.run.settings import Settings, parse_parameters, parse_target
from parls.search.strategies import STRATEGY_NAMES
from parls_tui.dashboard.job import columns_of
from parls_tui.dashboard.paths import anchored, within
from parls_tui.dashboard.widgets.base.path_input import PathInput

Number = TypeVar("Number", int, float)
COMPLEMENTS = {"as the file implies": None, "yes": True, "no": False}
RULE_NAMES = ("auto", "mod200", "unit")
READING_FIELDS = ("weights", "bundles", "columns")  # Changing one means reading the graph again.
# By id: the name, and the hint that shows while the field has the focus.
FIELDS = {
    "ranks": ("Ranks", "Processes: one monitor, and the rest are islands."),
    "strategy": ("Strategy", "auto learns what works, and proves; paper is as published."),
    "parameters": ("Parameters", "Such as p1=2 p4=1:4. Left empty, they vary between islands."),
    "seed": ("Seed", "The islands draw their own seeds from it."),
    "time": ("Time limit", "Seconds of search."),
    "wall": ("Wall limit", "Seconds for the whole run, with presolve and start-up."),
    "iterations": ("Iterations", "For each island. With this limit alone, the run repeats."),
    "target": ("Target", "Stop at this weight."),
    "gap": ("Gap", "Stop once the best weight is proved this near the optimum: 0.01 or 1%."),
    "weights": ("Weights", "auto, mod200, unit, a column, or a file: Tab completes its name."),
    "complement": ("Complement", "yes if the file lists conflicts, to find an independent set."),
    "columns": ("Columns", "The two columns of a table that hold an edge's ends, as in from,to."),
    "bundles": ("Bundles", "For a packing: the column that lists each row's items."),
    "include": ("Include", 'Vertices that the clique must hold, as in: 7 Oslo "New York"'),
    "exclude": ("Exclude", 'Vertices that the clique must not hold, as in: 7 Oslo "New York"'),
    "size": ("Max size", "At most this many vertices."),
}
GENERAL_HINT = "↑ ↓ go through the fields, and Enter starts."


class RunForm(VerticalGroup):
    def __init__(self, source: GraphInput, settings: Settings) -> None:
        super().__init__(classes="panel")
        self._source, self._settings = source, settings
        self._folder = Path(source.path or "").parent
        self._hint = Static(GENERAL_HINT, classes="hint")
        self.border_title = "Run"

    def compose(self) -> ComposeResult:
        fields = {field.id: field for field in self._fields()}
        ids, half = list(FIELDS), (len(FIELDS) + 1) // 2
        with HorizontalGroup():
            for column in (ids[:half], ids[half:]):
                yield Grid(*(part for id in column for part in (Static(FIELDS[id][0]), fields[id])))
        yield self._hint

    def _fields(self) -> list[Widget]:
        source, settings = self._source, self._settings
        implied = next(text for text, value in COMPLEMENTS.items() if value is source.complement)
        time_limit = None if settings.time_limit == math.inf else settings.time_limit
        self._shown_weights = printable(within(self._folder, source.weights))
        weights = PathInput(
            self._shown_weights,
            placeholder="auto",
            base=str(self._folder),
            words=RULE_NAMES,
            id="weights",
        )
        weights.compact = True
        return [
            _field("ranks", settings.ranks),
            _choice(
                "strategy",
                [*dict.fromkeys([*STRATEGY_NAMES, settings.strategy])],
                settings.strategy,
            ),
            _field("seed", settings.seed),
            _field("parameters", " ".join(format_parameters(settings)), "varied"),
            _field("time", time_limit, "none"),
            _field("iterations", settings.iterations, "no limit"),
            _field("target", settings.target, "none"),
            _field("wall", settings.wall_limit, "none"),
            _field("gap", settings.gap, "none"),
            _field("columns", source.columns and ",".join(map(_cell, source.columns)), "as found"),
            _field("bundles", source.bundles, "none"),
            _field("include", shlex.join(map(str, settings.include)), "none"),
            _field("exclude", shlex.join(map(str, settings.exclude)), "none"),
            _field("size", settings.max_size, "any"),
            weights,
            _choice("complement", list(COMPLEMENTS), implied),
        ]

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget.id in FIELDS:
            self._hint.update(FIELDS[event.widget.id][1])

    def _text(self, id: str) -> str:
        field = self.query_one(f"#{id}")
        assert isinstance(field, Input | Select)
        return str(field.value).strip()

    def _number(self, id: str, name: str, parse: Callable[[str], Number]) -> Number | None:
        try:
            return parse(self._text(id)) if self._text(id) else None
        except ValueError:
            kind = "a whole number" if parse is int else "a number"
            raise InputError(f"{name} must be {kind}, not {self._text(id)!r}") from None

    def _labels(self, id: str) -> tuple[str, ...]:
        try:
            return tuple(shlex.split(self._text(id)))
        except ValueError:
            raise InputError(
                f'{id}: put a name with a quote or a blank in "double quotes"'
            ) from None

    def _weights(self) -> str:
        """A file is looked for beside the graph, and then in the current folder."""
        typed = self._text("weights") or "auto"
        if typed == self._shown_weights:
            return self._source.weights
        if typed in RULE_NAMES:
            return typed
        beside = GraphInput(weights=os.path.join(self._folder, os.path.expanduser(typed)))
        return anchored(beside if beside.weights_file else GraphInput(weights=typed)).weights

    def source(self) -> GraphInput:
        """Raises `InputError` for senseless columns."""
        bundles = self._text("bundles")
        return replace(
            self._source,
            weights=self._weights(),
            columns=columns_of(self._text("columns")),
            bundles=bundles if bundles or self._source.bundles == "" else None,
            complement=COMPLEMENTS[self._text("complement")],
        )

    def settings(self) -> Settings:
        """Raises `InputError` for a senseless value."""
        ranks, seed = self._number("ranks", "ranks", int), self._number("seed", "the seed", int)
        if ranks is None or seed is None:
            raise InputError(f"give {'the number of ranks' if ranks is None else 'a seed'}")
        time_limit = self._number("time", "the time limit", float)
        iterations = self._number("iterations", "iterations", int)
        wall_limit = self._number("wall", "the wall limit", float)
        is_endless = (time_limit, iterations, wall_limit) == (None, None, None)
        changes: dict[str, Any] = {
            "ranks": ranks,
            "strategy": self._text("strategy"),
            "time_limit": math.inf if is_endless else time_limit,
            "wall_limit": wall_limit,
            "gap": self._number("gap", "the gap", _fraction),
            "include": self._labels("include"),
            "exclude": self._labels("exclude"),
            "max_size": self._number("size", "the largest size", int),
            "iterations": iterations,
            "target": parse_target(self._text("target")) if self._text("target") else None,
            "seed": seed,
            "parameters": parse_parameters(self._text("parameters").split()),
        }
        return Settings(**msgspec.structs.asdict(self._settings) | changes)


def _fraction(text: str) -> float:
    try:
        return float(Decimal(text[:-1]) / 100) if text.endswith("%") else float(text)
    except ArithmeticError:
        raise ValueError(text) from None


def _cell(name: object) -> str:
    text = str(name)
    return '"{}"'.format(text.replace('"', '""')) if "," in text or '"' in text else text


def _field(id: str, value: object, placeholder: str = "") -> Input:
    text = "" if value is None else printable(str(value))
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return Input(text, placeholder=placeholder, id=id, compact=True)


def _choice(id: str, names: list[str], chosen: str) -> Select[str]:
    return Select(
        [(Text(printable(name)), name) for name in names],
        value=chosen,
        allow_blank=False,
        id=id,
        compact=True,
    )
