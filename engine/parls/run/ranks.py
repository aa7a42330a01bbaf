"""How many ranks a run gets, and what starts them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

from parls.errors import InputError, RunError
from parls.islands.carrier import CallingThread, Carrier
from parls.machine import usable_cores
from parls.mpi.launching.mpiexec import Launcher, count_slots, find_launcher
from parls.problem import Plan, Problem
from parls.run.settings import Settings

if TYPE_CHECKING:
    from parls.mpi.launching.joined import JoinedRanks
    from parls.mpi.launching.launched import LaunchedRanks

KeptRanks = Callable[[Settings], "LaunchedRanks"]  # Gives ranks that outlast the run.

RELAUNCHES = 3  # A fault that returns this often is not bad luck.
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


class Carriers:
    """Makes the carrier of each launch: on the user's job, on kept ranks, on new ones, or none."""

    def __init__(self, settings: Settings, job: JoinedRanks | None, kept: KeptRanks | None) -> None:
        self.relaunches = 0 if job else RELAUNCHES
        self._settings, self._job, self._kept = settings, job, kept
        self._early: LaunchedRanks | None = None

    def start_early(self) -> None:
        """Lets MPI start while this process is still busy."""
        if self._settings.ranks != 1 and not (self._job or self._kept):
            with suppress(RunError):  # The launch will say so, if presolve leaves it anything.
                self._early = self._new_ranks()
                self._early.start(self._settings.ranks or 1)

    def launch(self, problem: Problem, plan: Plan) -> Carrier:
        if self._settings.ranks == 1:
            return CallingThread(problem, plan)
        from parls.mpi.carrier import MpiCarrier

        kept = self._kept(self._settings) if self._kept else None
        return MpiCarrier(problem, plan, self._job or kept or self._early or self._new_ranks())

    def close(self) -> None:
        if self._early:
            self._early.close()

    def _new_ranks(self) -> LaunchedRanks:
        from parls.mpi.launching.launched import LaunchedRanks

        return LaunchedRanks(launcher_for(self._settings))
