"""Watching a run that can be steered."""

from __future__ import annotations

import asyncio
import math
from dataclasses import replace
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.message import Message

from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.navigation import OpenRequested, RunRequested, SetupRequested
from parls_tui.dashboard.run_request import Job
from parls_tui.dashboard.runs.live import LiveRun
from parls_tui.dashboard.screens.confirm import ConfirmScreen
from parls_tui.dashboard.screens.watch import WatchScreen
from parls_tui.dashboard.wording import seconds_text

CLOCK_SLACK = 0.001  # Seconds, for the rounding of a limit that is passed on.


class LiveScreen(WatchScreen[LiveRun]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space,p", "pause", "Pause", tooltip="Pause the search and its clock"),
        Binding("space,p", "resume", "Resume", tooltip="Go on with the search"),
        Binding("s", "stop", "Stop", tooltip="Stop, and keep the best clique"),
        Binding(
            "l",
            "longer",
            "Longer",
            tooltip="Run longer; after the end, go on with the best clique and the proof",
        ),
        Binding("r", "again", "Again", tooltip="Run again with a new seed"),
        Binding("e", "edit", "Edit", tooltip="Change the settings for a new run"),
        Binding("escape", "leave", "Back", tooltip="Back to the first screen, to open a graph"),
    ]

    STEERING = ("pause", "resume", "stop", "longer", "save")

    def __init__(
        self, watched: LiveRun, scales: Scales, *, guided: bool = False, tab: str = "overview"
    ) -> None:
        super().__init__(watched, scales, guided=guided, tab=tab)
        self._next: Message | None = None  # Sent once the ranks have gone.
        self._is_told_to_stop = False  # The events say so a moment later.
        # The time that `l` has promised the search; infinite if it has promised a new run.
        self._promised: float | None = None

    def poll(self) -> None:
        super().poll()
        if self._promised is not None and self.watched.state.finished:
            self._keep_promise(self._promised)
        if self._next and self.watched.is_over and (self.is_active or self.island_screen):
            self.post_message(self._next)
            self._next = None

    def status_changed(self) -> None:
        super().status_changed()
        if self.watched.state.finished and not self._next and self._tabs.active == "overview":
            self.action_show("result")

    @property
    def _is_proved(self) -> bool:
        state = self.watched.state
        return state.stop_reason in ("optimal", "within_rounding") or state.optimal

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        state = self.watched.state
        allowed = {
            "pause": state.phase == "searching",
            "resume": state.phase == "paused",
            "stop": not state.finished,
            "longer": not self._is_proved,
        }
        return allowed.get(action, super().check_action(action, parameters))

    def action_pause(self) -> None:
        self.watched.run.pause()

    def action_resume(self) -> None:
        self.watched.run.resume()

    def action_stop(self) -> None:
        self._is_told_to_stop, self._promised = True, None
        self.watched.run.stop()

    def action_longer(self) -> None:
        state = self.watched.state
        if self._next:
            self.notify("This run is ending, so no time can be added.", severity="warning")
        elif state.finished:
            self.run_worker(self._continue(), exclusive=True)
        elif self._is_told_to_stop or state.phase == "stopping":
            self._promised = math.inf
            self.notify("The run is stopping. A new one will go on from its best cliques.")
        elif seconds := state.settings.time_limit:
            self._promised = (self._promised or seconds) + seconds
            self.watched.run.extend(seconds)
            is_limited = state.settings.wall_limit or state.settings.iterations
            caveat = " The run's other limits still hold." * bool(is_limited)
            self.notify(f"Added {seconds_text(seconds)}.{caveat}", timeout=4 if caveat else 2)
        else:
            text = "This run has no time limit to add to. After its end, l goes on from the best."
            self.notify(text, severity="warning")

    def _keep_promise(self, promised: float) -> None:
        """The monitor may have decided to stop just before the added time reached it."""
        self._promised, state = None, self.watched.state
        came_late = state.stop_reason == "time_limit" and state.seconds + CLOCK_SLACK < promised
        if self._next or not (came_late or promised == math.inf):
            return
        if self._is_proved:
            self.notify("The clique is proved optimal, so no more time is needed.")
        else:
            self.run_worker(self._continue(), exclusive=True)

    async def _continue(self) -> None:
        self._after_the_run(RunRequested(await asyncio.to_thread(self._continuation)))

    def _continuation(self) -> Job:
        """Verifies the cliques again, which takes a while on a large graph."""
        from parls.run.resume import cliques_of, continued_settings

        state, old = self.watched.state, self.watched.job
        job = old.again(new_seed=True)
        if job.is_stale:  # Its cliques and its saved result belong to the old files.
            return job
        settings = continued_settings(state, job.request.settings)
        # The continued run is never worse than the saved result, so it may replace that file,
        # and the certificate that goes with it.
        request = replace(old.request, settings=settings, start=None, record=None)
        return replace(
            job,
            request=request,
            start_cliques=cliques_of(state, job.graph),
            checkpoint=state.checkpoint or old.checkpoint,  # It may have ended before saving one.
        )

    def action_again(self) -> None:
        self._after_the_run(RunRequested(self.watched.job.again(new_seed=True)))

    def action_edit(self) -> None:
        self._after_the_run(SetupRequested(self.watched.job.again()))

    def action_leave(self) -> None:
        self._after_the_run(OpenRequested())

    def _after_the_run(self, message: Message) -> None:
        def go(agreed: bool | None) -> None:
            if agreed:
                self._next = message
                self.watched.run.stop()

        if self.watched.state.finished:
            go(True)
        else:
            question = "Stop this run? Its best clique stays in the history."
            self.app.push_screen(ConfirmScreen(question, "Stop"), go)
