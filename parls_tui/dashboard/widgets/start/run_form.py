"""The settings of a run, as fields."""

from __future__ import annotations

import math
import os
import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from textual import events
from textual.app import ComposeResult
from textual.containers import Grid, HorizontalGroup, VerticalGroup
from textual.widget import Widget
from textual.widgets import Input, Select, Static

from parls.errors import InputError
from parls.graph.quoting import printable
from parls.run.equivalent_command import format_parameters
from parls.run.graph_input import GraphInput
from parls.run.settings import Settings, parse_parameters, parse_target
from parls.search.strategies import STRATEGY_NAMES
from parls_tui.dashboard.paths import anchored, within
from parls_tui.dashboard.run_request import RunRequest, columns_of
from parls_tui.dashboard.widgets.base.path_input import PathInput, typed_path
from parls_tui.dashboard.widgets.start.choice import Choice
from parls_tui.dashboard.widgets.start.fields import FIELDS, RULE_NAMES, FieldError

Value = TypeVar("Value")
COMPLEMENTS = {"as the file implies": None, "yes": True, "no": False}
GENERAL_HINT = "↑ ↓ go through the fields, and Enter starts."


class RunForm(VerticalGroup):
    def __init__(self, source: GraphInput, request: RunRequest) -> None:
        super().__init__(classes="panel")
        self._source, self._settings = source, request.settings
        self._request = request
        self._folder = Path(source.path or "").parent
        self._hint = Static(GENERAL_HINT, classes="hint", markup=False)
        self.border_title = "Run"

    def compose(self) -> ComposeResult:
        fields = {field.id: field for field in self._fields()}
        ids, half = list(FIELDS), (len(FIELDS) + 1) // 2
        with HorizontalGroup():
            for column in (ids[:half], ids[half:]):
                yield Grid(
                    *(part for id in column for part in (Static(FIELDS[id].name), fields[id]))
                )
        yield self._hint

    def _fields(self) -> list[Widget]:
        source, settings = self._source, self._settings
        implied = next(text for text, value in COMPLEMENTS.items() if value is source.complement)
        time_limit = None if settings.time_limit == math.inf else settings.time_limit
        is_auto = source.weights == "auto"
        self._shown_weights = "" if is_auto else printable(within(self._folder, source.weights))
        weights = PathInput(
            self._shown_weights,
            placeholder="auto",
            base=str(self._folder),
            words=RULE_NAMES,
            id="weights",
            compact=True,
        )
        return [
            _field("ranks", settings.ranks),
            Choice("strategy", STRATEGY_NAMES, settings.strategy),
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
            _field("certificate", self._request.certificate, "none"),
            Choice("complement", COMPLEMENTS, implied),
            Choice("as-is", ("no", "yes"), "yes" if source.as_is else "no"),
            _field("format", source.format, "as found"),
        ]

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if event.widget.id in FIELDS:
            keys = " ← → change it." * isinstance(event.widget, Choice)
            self._hint.update(FIELDS[event.widget.id].hint + keys)

    def on_descendant_blur(self) -> None:
        if not self.has_focus_within:
            self._hint.update(GENERAL_HINT)

    def _text(self, id: str) -> str:
        field = self.query_one(f"#{id}")
        assert isinstance(field, Input | Select)
        return str(field.value).strip()

    def _parsed(self, id: str, parse: Callable[[str], Value]) -> Value:
        try:
            return parse(self._text(id))
        except InputError as error:
            raise FieldError(id, str(error)) from None

    def _weights(self) -> str:
        """A file is looked for beside the graph, and then in the current folder."""
        if self._text("weights") == self._shown_weights:
            return self._source.weights
        typed = os.path.expanduser(typed_path(self._text("weights"))) or "auto"
        if typed in RULE_NAMES:
            return typed
        beside = GraphInput(weights=os.path.join(self._folder, typed))
        return anchored(beside if beside.weights_file else GraphInput(weights=typed)).weights

    def source(self) -> GraphInput:
        """Raises `FieldError`."""
        bundles = self._text("bundles")
        return replace(
            self._source,
            weights=self._weights(),
            format=self._text("format") or None,
            columns=self._parsed("columns", columns_of),
            bundles=bundles if bundles or self._source.bundles == "" else None,
            complement=COMPLEMENTS[self._text("complement")],
            as_is=self._text("as-is") == "yes",
        )

    def request(self) -> RunRequest:
        """Raises `FieldError`."""
        typed = os.path.expanduser(typed_path(self._text("certificate")))
        certificate = Path(typed) if typed else None
        return replace(self._request, settings=self.settings(), certificate=certificate)

    def settings(self) -> Settings:
        """Raises `FieldError`. Values join one by one, so that a refusal has its field."""
        values = msgspec.structs.asdict(self._settings)
        for name, _ in _SETTINGS.values():
            del values[name]
        for id, (name, parse) in _SETTINGS.items():
            values[name] = self._parsed(id, parse)
            self._parsed(id, lambda _: Settings(**values))
        settings = Settings(**values)
        return (
            settings
            if settings.has_limit
            else msgspec.structs.replace(settings, time_limit=math.inf)
        )


def _whole(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError("give a whole number" + f", not {text!r}" * bool(text)) from None


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"give a number, not {text!r}") from None


def _fraction(text: str) -> float:
    with suppress(ArithmeticError):
        if text.endswith("%"):
            return float(Decimal(text[:-1]) / 100)
    return _number(text)


def _labels(text: str) -> tuple[str, ...]:
    try:
        return tuple(shlex.split(text))
    except ValueError:
        raise InputError('put a name with a quote or a blank in "double quotes"') from None


def _optional(parse: Callable[[str], Value]) -> Callable[[str], Value | None]:
    return lambda text: parse(text) if text else None


# By a field's id: its name in `Settings`, and how its text is read.
_SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "ranks": ("ranks", _whole),
    "strategy": ("strategy", str),
    "parameters": ("parameters", lambda text: parse_parameters(text.split())),
    "seed": ("seed", _whole),
    "time": ("time_limit", _optional(_number)),
    "wall": ("wall_limit", _optional(_number)),
    "iterations": ("iterations", _optional(_whole)),
    "target": ("target", _optional(parse_target)),
    "gap": ("gap", _optional(_fraction)),
    "include": ("include", _labels),
    "exclude": ("exclude", _labels),
    "size": ("max_size", _optional(_whole)),
}


def _cell(name: object) -> str:
    text = str(name)
    return '"{}"'.format(text.replace('"', '""')) if "," in text or '"' in text else text


def _field(id: str, value: object, placeholder: str = "") -> Input:
    text = "" if value is None else printable(str(value))
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return Input(text, placeholder=placeholder, id=id, compact=True)
