"""Finds mpiexec, and says how to call it."""

from __future__ import annotations

import os
import re
import shutil
import site
import subprocess
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from parls.errors import InputError, RunError
from parls.mpi.launching.host_files import host_options, read_hosts

_FORKER = "mpiexec.gforker"  # MPICH's launcher for one host. Unlike Hydra, it opens no port.
_FORKERS_MOST_RANKS = 300  # It waits with select(), which ends at descriptor 1,023.
_VERSION_SECONDS = 10
_LOOPBACK = "lo0" if sys.platform == "darwin" else "lo"
_ALLOCATION_VARIABLES = (
    "SLURM_JOB_ID",
    "PBS_NODEFILE",
    "LSB_HOSTS",
    "PE_HOSTFILE",
    "HYDRA_HOST_FILE",
)
# What marks a process as a rank. A new mpiexec that inherited these would join the old job.
_RANK_VARIABLE = re.compile(
    r"PMI_|PMIX_(?!MCA_|INSTALL_PREFIX)|MPI_LOCAL|MPI_APPNUM|MPI_UNIVERSE|HYDI_|PRTE_LAUNCHED"
    r"|OMPI_(?!MCA_|ALLOW_)|OMPI_MCA_(ess|orte_|pmix|initial_wdir|num_procs|cpu_type)"
)
# Open MPI refuses root and more ranks than cores, and pins each rank. Others ignore these.
_OPEN_MPI_DEFAULTS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": "slot:oversubscribe",  # By core, it fills one host.
    "PRTE_MCA_hwloc_default_binding_policy": "none",
}
# Shared memory alone: the network transports would listen on every interface, and start slowly.
_ONE_HOST_DEFAULTS = {
    "UCX_TLS": "self,posix",
    "FI_TCP_IFACE": _LOOPBACK,
    "FI_SOCKETS_IFACE": _LOOPBACK,
    "HYDRA_IFACE": _LOOPBACK,
    "HWLOC_COMPONENTS": "-pci,-linuxio",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "^tcp,ofi,uct,openib,usnic",
}


@dataclass(frozen=True)
class Launcher:
    program: str
    arguments: tuple[str, ...]
    is_one_host: bool
    hostfile: str | None = None

    @property
    def only_forks(self) -> bool:
        return Path(self.program).name == _FORKER

    @cached_property
    def maker(self) -> str | None:
        """`MPICH`, `Open MPI` or `Slurm`, if it is one of them."""
        if self.only_forks:
            return "MPICH"
        if Path(self.program).name == "srun":
            return "Slurm"
        try:
            said = subprocess.run(
                [self.program, "--version"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_VERSION_SECONDS,
            ).stdout
        except (OSError, subprocess.TimeoutExpired):
            return None
        marks = {b"Open MPI": "Open MPI", b"OpenRTE": "Open MPI", b"HYDRA": "MPICH"}
        return next((maker for mark, maker in marks.items() if mark in said), None)

    def for_ranks(self, count: int) -> Launcher:
        if self.only_forks and count > _FORKERS_MOST_RANKS:
            return replace(self, program=str(Path(self.program).with_name("mpiexec")))
        return self

    def command(self, ranks: int, *rank_command: str, folder: str = "") -> list[str]:
        """`folder` takes a copy of the host file, if this launcher needs another form of it."""
        hosts = host_options(self.hostfile, self.maker, ranks, folder) if self.hostfile else ()
        return [self.program, *hosts, *self.arguments, "-n", str(ranks), *rank_command]

    def environment(self) -> dict[str, str]:
        """The user's own settings win over these defaults."""
        defaults = _OPEN_MPI_DEFAULTS | (_ONE_HOST_DEFAULTS if self.is_one_host else {})
        if Path(self.program).name == "srun":
            defaults["SLURM_KILL_BAD_EXIT"] = "1"
            if "MPI4PY_LIBMPI" not in os.environ and Path(sys.prefix, "bin", _FORKER).exists():
                defaults["SLURM_MPI_TYPE"] = "pmi2"  # The only way to start the MPICH wheel.
        return defaults | {k: v for k, v in os.environ.items() if not _RANK_VARIABLE.match(k)}


def find_launcher(
    mpiexec: str | None = None, hostfile: str | None = None, arguments: tuple[str, ...] = ()
) -> Launcher:
    """Raises `InputError` for a wrong option, and `RunError` if this machine has no MPI."""
    is_named = bool(mpiexec or hostfile or arguments)
    if mpiexec:
        if not (program := shutil.which(os.path.expanduser(mpiexec))):
            raise InputError(f"--mpiexec {mpiexec}: there is no such program")
    else:
        program = _installed_launcher(may_only_fork=not is_named)
    if hostfile:
        read_hosts(hostfile)
    may_spread = is_named or any(map(os.environ.get, _ALLOCATION_VARIABLES))
    is_one_host = Path(program).name == _FORKER or not may_spread
    return Launcher(
        os.path.abspath(program), arguments, is_one_host, hostfile and os.path.abspath(hostfile)
    )


def count_slots(hostfile: str) -> int:
    return sum(host.slots for host in read_hosts(hostfile))


def _installed_launcher(*, may_only_fork: bool) -> str:
    """Looks where mpi4py looks for its library, and in the same order, so the two match."""
    if library := os.environ.get("MPI4PY_LIBMPI"):
        prefixes = [str(Path(library).parent.parent)] if os.path.isabs(library) else []
    else:
        prefixes = [sys.prefix, *([site.getuserbase()] if site.ENABLE_USER_SITE else [])]
    folders = [os.path.join(prefix, "bin") for prefix in prefixes if prefix != "/usr"]
    for folder in [*folders, *os.get_exec_path()]:
        for name in ("mpiexec", "mpirun"):
            if sys.platform != "win32" and (program := shutil.which(name, path=folder)):
                forker = Path(program).with_name(_FORKER)
                # A site may have two MPIs in one folder: only Hydra's sibling is sure to match.
                is_hydra = "hydra" in Path(program).resolve().name or folder in folders
                return str(forker) if may_only_fork and is_hydra and forker.exists() else program
    raise RunError(
        "no mpiexec was found; run `pip install mpich`, load your site's MPI, or use --ranks 1"
    )
