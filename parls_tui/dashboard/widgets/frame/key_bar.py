"""The footer. Textual's own mounts a widget for each key whenever the focus moves: too slow."""

from __future__ import annotations

from itertools import groupby

from textual import events
from textual.binding import Binding

from parls_tui.dashboard.drawing.lines import Line, line_width, span_at
from parls_tui.dashboard.widgets.base.canvas import Canvas

ROOMY = 120


class KeyBar(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self._keys: list[str | None] = []  # What a click on each span presses.

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _screen: self.redraw())

    def draw(self, width: int, height: int) -> list[Line]:
        own: dict[str, Binding] = {}
        general: dict[str, Binding] = {}
        for node, binding, enabled, _ in self.screen.active_bindings.values():
            if enabled and (
                binding.show or (binding.action == "command_palette" and width >= ROOMY)
            ):
                is_way_out = node is self.app or binding.key == "escape"
                (general if is_way_out else own).setdefault(binding.action, binding)
        gap = "  " if width >= ROOMY else " "
        left, left_keys = self._spans(list(own.values()), gap)
        right, right_keys = self._spans(list(general.values()), gap)
        # Back, Help and Quit stay in view, and no key stays without its name.
        while left and (line_width(left + right) >= width or not left[-1][0]):
            del left[-2:], left_keys[-2:]
        self._keys = [*left_keys, None, *right_keys]
        return [[*left, (" " * (width - line_width(left + right) - 1), ""), *right]]

    def _spans(self, bindings: list[Binding], gap: str) -> tuple[Line, list[str | None]]:
        line: Line = []
        keys: list[str | None] = []
        for name, members in groupby(bindings, lambda b: (b.group or b).description):
            for index, binding in enumerate(group := list(members)):
                line.append(
                    (f"{' ' if index else gap}{self.app.get_key_display(binding)}", "incumbent")
                )
                line.append((f" {name.capitalize()}" * (binding is group[-1]), ""))
                keys += [binding.key] * 2
        return line, keys

    def on_click(self, event: events.Click) -> None:
        index = span_at(self.lines[0], event.x)
        if index is not None and (key := self._keys[index]):
            self.app.simulate_key(key)
