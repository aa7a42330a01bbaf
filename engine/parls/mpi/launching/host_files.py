"""Host files: either MPI's form is read, and each launcher gets the form that it knows."""

from __future__ import annotations

import re
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

from parls.errors import InputError

_MPICH_FORM = re.compile(r"([^\s:]+):(\d{1,6})\b")
_OPEN_MPI_FORM = re.compile(r"(\S+)\s.*?(?<![\w-])slots\s*=\s*(\d{1,6})\b")


class Host(NamedTuple):
    name: str
    slots: int
    line: str
    form: str | None  # `MPICH` or `Open MPI`; None for a bare name, which both know.


def read_hosts(hostfile: str) -> list[Host]:
    """Reads MPICH's `host:4` and Open MPI's `host slots=4`."""
    try:
        text = Path(hostfile).read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"--hostfile {hostfile}: {error.strerror}") from None
    lines = filter(None, (line.partition("#")[0].strip() for line in text.splitlines()))
    hosts = list(map(_host, lines))
    if not any(host.slots for host in hosts):
        raise InputError(f"--hostfile {hostfile}: it names no host; write one a line")
    return hosts


def _host(line: str) -> Host:
    for form, pattern in (("MPICH", _MPICH_FORM), ("Open MPI", _OPEN_MPI_FORM)):
        if found := pattern.match(line):
            return Host(found[1], int(found[2]), line, form)
    return Host(line.split()[0], 1, line, None)


def host_options(hostfile: str, maker: str | None, ranks: int, folder: str) -> list[str]:
    """A launcher of unknown make gets the file as it is."""
    hosts, copy = read_hosts(hostfile), Path(folder, "hosts")
    if maker == "Slurm":  # One line for each task.
        names = cycle(host.name for host in hosts for _ in range(host.slots))
        copy.write_text("".join(f"{name}\n" for name in islice(names, ranks)))
        return ["--distribution=arbitrary", f"--nodelist={copy}"]
    if maker is None or all(host.form in (None, maker) for host in hosts):
        return ["-machinefile", hostfile]
    joint = ":" if maker == "MPICH" else " slots="
    lines = (h.line if h.form in (None, maker) else f"{h.name}{joint}{h.slots}" for h in hosts)
    copy.write_text("".join(f"{line}\n" for line in lines))
    return ["-machinefile", str(copy)]
