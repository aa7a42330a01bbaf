"""What the user has asked of a run under way."""

from __future__ import annotations

from dataclasses import dataclass

from parls.run.events import StopReason


@dataclass
class Controls:
    """Other threads and signal handlers assign its fields; the run only reads them."""

    time_limit: float | None
    is_paused: bool = False
    stop_reason: StopReason | None = None
