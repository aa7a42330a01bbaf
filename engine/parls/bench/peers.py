"""Other solvers, by name or from a TOML file."""

from __future__ import annotations

import importlib.util
import re
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import msgspec

from parls.bench.trial import Peer
from parls.errors import InputError
from parls.graph.quoting import shown
from parls.io.save import output_format

GROUPS_FORMAT = "groups"
_LIBRARY = Peer(
    command="libraries {name} {graph}",
    weight=r"weight (\d+)",
    vertices=r"vertices (.*)",
    seconds=r"seconds (\S+)",
    exact=True,
)
_GENERAL = msgspec.structs.replace(
    _LIBRARY,
    command="general_solvers {name} {graph} {seed} {time_limit} {target}",
    bound=r"bound (\S+)",
    proof_seconds=r"proved (\S+)",
    format=GROUPS_FORMAT,
    exact=False,
)
# The peers that a module of this package runs, and the package that each needs.
_IN_PYTHON = {
    "highs": (_GENERAL, "highspy"),
    "cp-sat": (_GENERAL, "ortools"),
    "networkx": (_LIBRARY, "networkx"),
    "igraph": (_LIBRARY, "igraph"),
}
_CLIQUER = Peer(
    command="cliquer -q -q {graph}", weight=r"weight=(\d+)", vertices=r"weight=\d+:(.*)", exact=True
)


def find_peers(name: str) -> dict[str, Peer]:
    """A known peer by name, or all those of a TOML file."""
    if name in _IN_PYTHON:
        peer, package = _IN_PYTHON[name]
        if importlib.util.find_spec(package) is None:
            raise InputError(f"{name} is not installed; run `pip install {package}`")
        module = peer.command.replace("{name}", name)
        command = f"{shlex.quote(sys.executable)} -m parls.bench.{module}"
        return {name: msgspec.structs.replace(peer, command=command)}
    if name == "cliquer":
        if shutil.which(name) is None:
            raise InputError("cliquer is not on PATH; install it (Debian's package is `cliquer`)")
        return {name: _CLIQUER}
    return _read_peers(Path(name))


def _read_peers(path: Path) -> dict[str, Peer]:
    try:
        peers = msgspec.convert(tomllib.loads(path.read_text("utf-8-sig")), dict[str, Peer])
        for peer in peers.values():
            if peer.format != GROUPS_FORMAT:
                output_format("graph", peer.format)
            if not shlex.split(peer.command):
                raise ValueError("a command is empty")
            patterns = peer.weight, peer.vertices, peer.seconds, peer.iterations
            for pattern in filter(None, (*patterns, peer.bound, peer.proof_seconds)):
                if re.compile(pattern).groups != 1:
                    raise ValueError(f"the pattern {shown(pattern)} needs exactly one (group)")
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}; a peer is {', '.join(_IN_PYTHON)}, cliquer or a TOML file"
        ) from None
    except (ValueError, re.error, msgspec.ValidationError) as error:
        raise InputError(
            f"{path}: {error}; give each peer a [name] with a command and a weight pattern"
        ) from None
    if not peers:
        raise InputError(
            f"{path}: it has no peer; give each a [name], a command and a weight pattern"
        )
    return peers
