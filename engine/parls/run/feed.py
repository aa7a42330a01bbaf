"""Runs a run in a thread of its own, so that a slow viewer never slows it."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable

from parls.run.events import Event, IslandAssigned, Progressed
from parls.run.merging import HeldProgress

_BACKLOG = 5000  # Events. Beyond it the viewer has stopped, and routine news is merged for it.


class Feed:
    def __init__(self, execute: Callable[[Callable[[Event], None]], object]) -> None:
        self._queue: queue.SimpleQueue[Event | BaseException] = queue.SimpleQueue()
        self._held = HeldProgress()
        self._thread = threading.Thread(target=self._run, args=[execute], name="run", daemon=True)
        self._thread.start()

    def take(self, timeout: float | None = None) -> Event | None:
        try:
            event = self._queue.get(timeout=timeout)
        except queue.Empty:
            return None
        if isinstance(event, BaseException):
            raise event
        return event

    def join(self) -> None:
        self._thread.join()

    def _run(self, execute: Callable[[Callable[[Event], None]], object]) -> None:
        try:
            execute(self._put)
        except BaseException as error:
            self._queue.put(error)

    def _put(self, event: Event) -> None:
        if isinstance(event, Progressed | IslandAssigned) and self._queue.qsize() > _BACKLOG:
            self._held.hold(event)
            return
        for due in (*self._held.release(event.seconds), event):
            self._queue.put(due)
