"""The methods that prove a clique optimal, one in each folder."""

from __future__ import annotations

from importlib import import_module

from parls.provers.prover import Prover


def prover_named(name: str) -> type[Prover]:
    """Imported only when it is needed, since most islands never prove and most provers need NumPy.

    The name is that of its folder, whose module `prover` has it as `PROVER`.
    """
    kind: type[Prover] = import_module(f"{__name__}.{name.replace(' ', '_')}.prover").PROVER
    return kind
