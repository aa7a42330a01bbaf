"""The settings of a run, as fields."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeVar

import msgspec
from textual.app import ComposeResult
from textual.containers import HorizontalGroup, VerticalGroup
from textual.suggester import SuggestFromList
from textual.widget import Widget
from textual.widgets import Input, Select, Static

from parls.errors import InputError
from parls.graph.quoting import printable
from parls.run.command import format_parameters
from parls.run.settings import Settings, parse_parameters, parse_target
from parls.search.strategies import STRATEGY_NAMES
from parls_tui.dashboard.graph_file import GraphFile

Number = TypeVar("Number", int, float)
COMPLEMENTS = {"as the file implies": None, "yes": True, "no": False}


class RunForm(VerticalGroup):
    def __init__(self, source: GraphFile, settings: Settings) -> None:
        super().__init__(classes="panel")
        self._source, self._settings = source, settings
        self.border_title = "Run"

    def compose(self) -> ComposeResult:
        source, settings = self._source, self._settings
        strategy = _choice("strategy", list(STRATEGY_NAMES), settings.strategy)
        weights = _field("weights", source.weights, "auto")
        weights.suggester = SuggestFromList(["auto", "mod200", "unit"])
        implied = next(text for text, value in COMPLEMENTS.items() if value is source.complement)
        parameters = _field("parameters", " ".join(format_parameters(settings)), "varied")
        time_limit = None if settings.time_limit == math.inf else settings.time_limit
        rows: list[tuple[str, Widget, str]] = [
            ("Ranks", _field("ranks", settings.ranks), "one monitor; the rest are islands"),
            ("Strategy", strategy, "auto learns; paper is as published"),
            ("Time limit", _field("time", time_limit, "none"), "seconds of search"),
            (
                "Iterations",
                _field("iterations", settings.iterations, "no limit"),
                "for each island",
            ),
            ("Target", _field("target", settings.target, "none"), "stop at this weight"),
            ("Seed", _field("seed", settings.seed), "islands draw theirs from it"),
            ("Parameters", parameters, "such as p1=2 p4=1:4"),
            ("Weights", weights, "auto, mod200, unit, attribute or file"),
            (
                "Complement",
                _choice("complement", list(COMPLEMENTS), implied),
                "for independent sets",
            ),
        ]
        for name, field, hint in rows:
            yield HorizontalGroup(Static(name, classes="name"), field, Static(hint, classes="hint"))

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

    def source(self) -> GraphFile:
        return msgspec.structs.replace(
            self._source,
            weights=self._text("weights") or "auto",
            complement=COMPLEMENTS[self._text("complement")],
        )

    def settings(self) -> Settings:
        """Raises `InputError` for a senseless value."""
        ranks, seed = self._number("ranks", "ranks", int), self._number("seed", "the seed", int)
        if ranks is None or seed is None:
            raise InputError(f"give {'the number of ranks' if ranks is None else 'a seed'}")
        time_limit = self._number("time", "the time limit", float)
        iterations = self._number("iterations", "iterations", int)
        changes: dict[str, Any] = {
            "ranks": ranks,
            "strategy": self._text("strategy"),
            "time_limit": math.inf if time_limit is None and iterations is None else time_limit,
            "iterations": iterations,
            "target": parse_target(self._text("target")) if self._text("target") else None,
            "seed": seed,
            "parameters": parse_parameters(self._text("parameters").split()),
        }
        return Settings(**msgspec.structs.asdict(self._settings) | changes)


def _field(id: str, value: object, placeholder: str = "") -> Input:
    text = "" if value is None else printable(str(value))
    text = text.removesuffix(".0") if isinstance(value, float) else text
    return Input(text, placeholder=placeholder, id=id, compact=True)


def _choice(id: str, names: list[str], chosen: str) -> Select[str]:
    return Select.from_values(names, value=chosen, allow_blank=False, id=id, compact=True)
