"""What a run needs from its islands, wherever they are."""

from __future__ import annotations

from typing import Protocol

from parls.mpi.bulletins import Bulletin, Fault, Steering

POLL_SECONDS = 0.02


class Team(Protocol):
    def poll(self, steering: Steering) -> list[Bulletin | Fault]:
        """Returns within moments. A fault, or a bulletin with a stop reason, is the last news."""

    def close(self) -> None:
        """Leaves no process and no file behind."""
