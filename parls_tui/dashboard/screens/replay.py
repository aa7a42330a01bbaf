"""Watching a recording, or a run that another process is recording."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import ClassVar

import msgspec
from textual.binding import Binding, BindingType

from parls.graph.quoting import printable
from parls.run.graph_input import GraphInput
from parls.search.strategies.outside import is_reference
from parls_tui.dashboard.navigation import GraphChosen, HistoryRequested
from parls_tui.dashboard.paths import full_path
from parls_tui.dashboard.runs.replay import ReplayedRun
from parls_tui.dashboard.screens.watch import WatchScreen
from parls_tui.dashboard.widgets.frame.timeline import Timeline

SEEK_SHARE = 0.05  # Of the recording, for one key press.
_SEEK, _SPEED = Binding.Group("Seek"), Binding.Group("Speed")
_SEEKING = "Skip back or forward (or click the timeline)"


class ReplayScreen(WatchScreen[ReplayedRun]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space,p", "pause", "Pause", tooltip="Pause the replay"),
        Binding("space,p", "play", "Play", tooltip="Play; after the end, from the start"),
        Binding("left_square_bracket", "seek(-1)", "Rewind", tooltip=_SEEKING, group=_SEEK),
        Binding("right_square_bracket", "seek(1)", "Forward", tooltip=_SEEKING, group=_SEEK),
        Binding("minus", "speed(0.5)", "Slower", tooltip="Halve or double the speed", group=_SPEED),
        Binding("plus", "speed(2)", "Faster", tooltip="Halve or double the speed", group=_SPEED),
        Binding("equals_sign", "speed(2)", show=False),
        Binding("g", "start", "Start", show=False, tooltip="Go to the start"),
        Binding("G", "end", "End", show=False, tooltip="Go to the end, or to the live run"),
        Binding("e", "edit", "Edit", show=False, tooltip="Set up a new run like this one"),
        Binding("escape", "leave", "Back", tooltip="Back to the past runs"),
    ]

    STEERING = ("pause", "play", "seek", "speed", "start", "end", "save")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("pause", "play"):
            return self.watched.is_playing == (action == "pause")
        return super().check_action(action, parameters)

    def _seek(self, seconds: float) -> None:
        self.watched.seek(seconds)
        self.poll()
        self.redraw()

    def on_timeline_clicked(self, message: Timeline.Clicked) -> None:
        self._seek(message.share * self.watched.duration)

    def action_seek(self, direction: int) -> None:
        self._seek(self.watched.position + direction * SEEK_SHARE * self.watched.duration)

    def action_start(self) -> None:
        self._seek(0)

    def action_end(self) -> None:
        self._seek(math.inf)

    def action_pause(self) -> None:
        self.watched.toggle_pause()
        self.poll()

    action_play = action_pause

    def action_speed(self, factor: float) -> None:
        self.watched.change_speed(factor)
        self.poll()

    def action_edit(self) -> None:
        graph = self.watched.state.graph
        if graph.path is None or graph.path == "-":
            self.notify("This run's graph did not come from a file.", severity="warning")
            return
        source = replace(GraphInput.of(graph), path=full_path(graph.path))
        # A recording may come from anyone, so nothing that names code to run is reused.
        settings = msgspec.structs.replace(
            self.watched.state.settings, hostfile=None, mpiexec=None, mpi_args=()
        )
        if is_reference(settings.strategy):
            name = printable(settings.strategy)
            self.notify(f"To use {name} again, start with --strategy.", markup=False, timeout=15)
            settings = msgspec.structs.replace(settings, strategy="auto", parameters={})
        self.post_message(GraphChosen(source, settings))

    def action_leave(self) -> None:
        self.post_message(HistoryRequested())
