"""The `parls` command."""

import sys
from itertools import pairwise


def main() -> None:
    # Hundreds of ranks may come through here, and only rank 0 needs the command line.
    if "solve" in sys.argv[1:2] and not _asks_for_one_rank(sys.argv):
        from parls.mpi.job import place_in_job

        if place := place_in_job():
            from parls_tui.cli.inside_job import serve_in_job

            sys.exit(serve_in_job(*place))
    from parls_tui.cli.app import run_app

    sys.exit(run_app())


def _asks_for_one_rank(arguments: list[str]) -> bool:
    """`--ranks 1` never touches MPI, so a job can use it to run many solvers side by side."""
    joined = [*arguments, *map("=".join, pairwise(arguments))]
    return not {"--ranks=1", "-n=1", "-n1"}.isdisjoint(joined)
