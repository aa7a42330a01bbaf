"""The lines of a recording: a header, then events, with large cliques stored as changes."""

from __future__ import annotations

from typing import TypeVar

import msgspec

from parls.run.events import Clique, CliqueFound, Event, Label

FORMAT_NAME = "parls-recording"
FORMAT_VERSION = 3  # Versions add events, and fields with defaults; `Migration` does the rest.
HEADER_BYTES = 4096
LINE_BYTES = 1 << 30
# From this size on, successive cliques share most vertices and would fill the disk if repeated.
LARGE_CLIQUE = 2000

_Item = TypeVar("_Item")


class CliqueChanged(msgspec.Struct, frozen=True, tag=True, tag_field="event"):
    """A `CliqueFound`, told as its difference from the last large clique in the file."""

    seconds: float
    rank: int
    weight: int
    seconds_to_best: float
    removed: list[int]  # Positions in the old clique, ascending.
    added: list[tuple[int, Label, int]]  # Position in the new clique, vertex and weight.


Line = Event | CliqueChanged


def is_large(line: Line) -> bool:
    return isinstance(line, CliqueFound) and len(line.clique.vertices) >= LARGE_CLIQUE


def shorten(found: CliqueFound, base: Clique) -> CliqueFound | CliqueChanged:
    """Both cliques list their vertices in the graph's order."""
    clique = found.clique
    old, new = set(base.vertices), set(clique.vertices)
    changed = old ^ new
    if len(changed) > len(new) // 2:
        return found
    removed = [at for at, vertex in enumerate(base.vertices) if vertex in changed]
    added = [(at, v, clique.weights[at]) for at, v in enumerate(clique.vertices) if v in changed]
    return CliqueChanged(
        found.seconds, found.rank, clique.weight, found.seconds_to_best, removed, added
    )


def restore(change: CliqueChanged, base: Clique) -> CliqueFound:
    vertices = _patched(base.vertices, change.removed, [(at, v) for at, v, _ in change.added])
    weights = _patched(base.weights, change.removed, [(at, w) for at, _, w in change.added])
    return CliqueFound(
        seconds=change.seconds,
        rank=change.rank,
        clique=Clique(change.weight, vertices, weights),
        seconds_to_best=change.seconds_to_best,
    )


def _patched(items: list[_Item], removed: list[int], added: list[tuple[int, _Item]]) -> list[_Item]:
    kept: list[_Item] = []
    for after, before in zip([-1, *removed], [*removed, len(items)], strict=True):
        kept += items[after + 1 : before]
    patched: list[_Item] = []
    for inserted, (at, item) in enumerate(added):
        patched += kept[len(patched) - inserted : at - inserted]
        patched.append(item)
    return patched + kept[len(patched) - len(added) :]
