"""What an island asks of the operating system's scheduler."""

from __future__ import annotations

import ctypes
import os
import struct
import sys

NICENESS = 10  # Below the monitor and the viewer, which get about ten times an island's share.
# Islands that share a core refill its caches after each switch, by default every 2 ms or so.
# With this time slice, 32 on one core still each get a turn between two ticks.
TIME_SLICE_NANOSECONDS = 8_000_000
_SCHED_SETATTR = {"x86_64": 314, "aarch64": 274}  # Most C libraries have no wrapper for it.


def run_in_background() -> None:
    """Linux grants the time slice from version 6.12 on. Elsewhere the request does nothing."""
    niceness = os.nice(NICENESS)
    if sys.platform != "linux" or not (call := _SCHED_SETATTR.get(os.uname().machine)):
        return
    layout = struct.Struct("IIQiIQQQ")  # The kernel's `sched_attr`.
    policy = os.sched_getscheduler(0)
    if policy in (os.SCHED_OTHER, os.SCHED_BATCH):
        request = layout.pack(layout.size, policy, 0, niceness, 0, TIME_SLICE_NANOSECONDS, 0, 0)
        ctypes.CDLL(None).syscall(ctypes.c_long(call), ctypes.c_long(0), request, ctypes.c_long(0))
