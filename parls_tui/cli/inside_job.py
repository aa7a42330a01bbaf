"""`mpiexec -n 512 parls solve ...`: rank 0 runs the command, and the others are its islands."""

from __future__ import annotations

import os
import signal
import sys

from parls.errors import ParlsError
from parls.mpi.launching.room import thrift
from parls.mpi.ranks import importing_quickly


def serve_in_job(rank: int, size: int) -> int:
    """Returns the exit code."""
    if rank:  # Launchers and schedulers signal every rank; rank 0 then stops the islands.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_IGN)
    for name, setting in thrift(None).items():
        os.environ.setdefault(name, setting)
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        return _refuse(rank, f"no MPI library could be loaded ({error}); see `parls doctor`")
    world = MPI.COMM_WORLD
    if world.size != size:
        from parls.mpi.handshake import wrong_size

        return _refuse(rank, wrong_size(world.size, size))
    if MPI.Query_thread() < MPI.THREAD_SERIALIZED:
        from parls.mpi.handshake import NO_THREADS

        return _refuse(rank, NO_THREADS)
    try:
        if world.rank:
            with importing_quickly():
                from parls.mpi.ranks.island import serve_as_island
            serve_as_island(expects_pulses=True)
            return 0
        from parls.mpi.launching.joined import JoinedRanks
        from parls_tui.cli.app import run_app

        job = JoinedRanks(size)
        code = run_app(job)
        if job.dismiss():
            return code
    except ParlsError as error:
        print(f"parls: rank {rank}: {error}", file=sys.stderr, flush=True)
        code = 1
    except BaseException:  # One rank that leaves quietly would hang the others.
        sys.excepthook(*sys.exc_info())
        code = 1
    world.Abort(code)


def _refuse(rank: int, cause: str) -> int:
    """Only rank 0 fails: a launcher would end it at another's failure, before it has spoken."""
    if rank:
        return 0
    print(f"parls: {cause}", file=sys.stderr)
    return 1
