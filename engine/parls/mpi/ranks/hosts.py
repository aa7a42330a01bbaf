"""What the monitor knows of the islands' hosts: their cores, and whether they are overloaded."""

from __future__ import annotations

import time
from collections import defaultdict

from parls.islands.clocks import hang_seconds
from parls.islands.messages import Report
from parls.mpi.handshake import Hello
from parls.scheduling.cores import Host

_LONGEST_SLICE_SECONDS = 1.0  # Of processor time.


def hosts_of(hellos: dict[int, Hello]) -> list[Host]:
    ranks: defaultdict[str, list[int]] = defaultdict(list)
    for rank, hello in sorted(hellos.items()):
        ranks[hello.host].append(rank)
    return [Host(each, _cores([hellos[rank] for rank in each])) for each in ranks.values()]


def _cores(hellos: list[Hello]) -> int:
    """A launcher may bind each rank to cores of its own, and a quota may leave fewer than all."""
    if any(each.cores != len(each.cpus) for each in hellos):
        return max(each.cores for each in hellos)
    return len({cpu for each in hellos for cpu in each.cpus})


class Starvation:
    """Tells an island that waits for a core from one that hangs."""

    def __init__(self, hellos: dict[int, Hello], place: str) -> None:
        self._hellos, self._place = hellos, place
        self._heard_at = dict.fromkeys(hellos, time.monotonic())
        self._slowdowns: dict[str, float] = {}  # By host, lately.
        self._used: dict[int, float] = {}  # By a silent rank, when it was first looked at.

    def hear(self, report: Report) -> None:
        self._heard_at[report.rank] = time.monotonic()
        self._used.pop(report.rank, None)
        host = self._hellos[report.rank].host
        self._slowdowns[host] = max(report.slowdown, 0.99 * self._slowdowns.get(host, 1.0))

    def explains(self, rank: int) -> bool:
        """Whether a rank's silence may be only that."""
        hello, silent = self._hellos[rank], time.monotonic() - self._heard_at[rank]
        if hello.place != self._place:  # There only the other islands' reports show the load.
            return silent < _LONGEST_SLICE_SECONDS * self._slowdowns.get(hello.host, 1.0)
        import psutil

        try:
            process = psutil.Process(hello.process)
            used, status = sum(process.cpu_times()[:2]), process.status()
        except psutil.Error:
            return False
        # One that runs in circles is runnable too, but uses its time.
        has_had_time = used - self._used.setdefault(rank, used) >= hang_seconds() / 4
        return status == psutil.STATUS_RUNNING and not has_had_time
