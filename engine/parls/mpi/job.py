"""A process that the user's own `mpiexec` or `srun` has started as one rank of a job."""

from __future__ import annotations

import os
import stat

# Each launcher's names for a process's rank and for the job's size.
_VARIABLES = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)
_MPIEXEC_VARIABLES = ("OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID", "MPI_APPNUM")  # srun sets none.


def place_in_job() -> tuple[int, int] | None:
    """This process's rank and the job's size, if it is one of several. Does not start MPI."""
    for names in _VARIABLES:
        rank, size = (os.environ.get(name, "") for name in names)
        if rank.isdecimal() and size.isdecimal():
            is_rank = int(size) > 1 and not _is_child_of_rank() and not _is_in_sruns_shell()
            return (int(rank), int(size)) if is_rank else None
    return None


def _is_in_sruns_shell() -> bool:
    """After `srun -n 3 --pty bash`, a command has rank 0's variables, but no others run it."""
    environment = os.environ
    if "SLURM_PTY_PORT" not in environment or environment.get("SLURM_TASK_PID") == str(os.getpid()):
        return False
    if any(name in environment for name in _MPIEXEC_VARIABLES):
        return False
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY))
    except OSError:  # A later srun has passed the variable on, but not the terminal.
        return False
    return True


def _is_child_of_rank() -> bool:
    """A rank's children inherit its variables, but its place in the job is taken."""
    descriptor = os.environ.get("PMI_FD", "")
    try:
        if descriptor.isdecimal() and not stat.S_ISSOCK(os.fstat(int(descriptor)).st_mode):
            return True
    except OSError:
        return True
    try:
        with open(f"/proc/{os.getppid()}/maps", "rb") as mappings:
            return b"/libmpi." in mappings.read()
    except OSError:
        return False
