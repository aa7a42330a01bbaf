"""How many ranks a run gets, and what starts them."""

from __future__ import annotations

from contextlib import suppress

from parls.errors import InputError, RunError
from parls.machine import usable_cores
from parls.mpi.launching.mpiexec import Launcher, count_slots, find_launcher
from parls.run.settings import Settings

LEAST_MPI_SECONDS = 2.0  # Under a shorter wall limit, starting ranks would cost more than it gains.


def launcher_for(settings: Settings) -> Launcher:
    return find_launcher(settings.mpiexec, settings.hostfile, settings.mpi_args)


def choose_ranks(settings: Settings, job_size: int | None) -> tuple[int, str | None]:
    """The count, and perhaps a warning. `job_size` is set inside the user's own MPI job."""
    ranks = settings.ranks
    if job_size:
        if settings.names_a_launcher:
            raise InputError(
                "this job is already inside MPI; drop --hostfile, --mpiexec and --mpi-arg"
            )
        is_ignored = ranks not in (None, job_size)
        return job_size, f"The job has {job_size} ranks; --ranks is ignored" if is_ignored else None
    if settings.names_a_launcher:
        with suppress(RunError):  # The launch will say so. A wrong option is refused here.
            launcher_for(settings)
        slots = max(2, count_slots(settings.hostfile)) if settings.hostfile else usable_cores() + 1
        return ranks or slots, None
    if ranks:
        return ranks, None
    if settings.wall_limit is not None and settings.wall_limit < LEAST_MPI_SECONDS:
        return 1, None
    from parls.mpi.launching.room import ranks_that_fit

    try:
        launcher_for(settings)
    except RunError as error:
        return 1, f"Searching on one core: {error}"
    return ranks_that_fit(usable_cores() + 1)
