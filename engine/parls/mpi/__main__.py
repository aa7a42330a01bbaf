"""A rank that `Run` has launched. Arguments: the run's socket, and the launcher's kind."""

import sys

# First, since the ranks that are already waiting for this one spin.
from mpi4py import MPI


def main(socket_path: str, kind: str) -> None:
    if MPI.COMM_WORLD.rank:
        from parls.mpi.ranks import importing_quickly

        with importing_quickly():
            from parls.mpi.ranks.island import serve_as_island
        serve_as_island()
    else:
        from parls.mpi.ranks.monitor import serve_as_monitor
        from parls.mpi.rendezvous import reach_run

        connection = reach_run(socket_path, may_cross_hosts=kind == "cluster")
        if not serve_as_monitor(connection):
            MPI.COMM_WORLD.Abort(1)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except BaseException:  # One rank that leaves quietly would hang the others.
        sys.excepthook(*sys.exc_info())
        MPI.COMM_WORLD.Abort(1)
