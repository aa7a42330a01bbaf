"""`parls doctor`."""

from __future__ import annotations

from typer import Exit

from parls_tui.cli import solve_options as options

EXAMPLES = """\b
Examples:
  parls doctor
  parls doctor --mpiexec srun
"""


def doctor(
    hostfile: options.HostfileOption = None,
    mpiexec: options.MpiexecOption = None,
    mpi_arg: options.MpiArgOption = None,
) -> None:
    """Check this installation and its MPI, and name the fix for each problem."""
    from parls.graph.quoting import counted
    from parls.run.diagnosis import diagnose

    settings = options.settings_from_options(hostfile=hostfile, mpiexec=mpiexec, mpi_arg=mpi_arg)
    problems = 0
    for finding in diagnose(settings):
        print(f"{'PROBLEM' if finding.fix else 'ok':<8}{finding.topic:<13}{finding.text}")
        if finding.fix:
            print(f"{'':<8}{'Fix':<13}{finding.fix}")
            problems += 1
    print(f"\n{counted(problems, 'problem')} found." if problems else "\nAll is well.")
    raise Exit(int(problems > 0))
