"""Deals out the hosts' cores among the islands, and the islands' time among the provers.

A host has one *lead* island for each core, and only leads prove. Where a host has more islands than
cores, the others *yield*: they sleep between slices, which needs no privileges.
"""

from __future__ import annotations

from typing import NamedTuple

import msgspec

from parls.scheduling.tuning import Tuning

_LEAST_EFFORT = 0.01
_MOST_EFFORT = 0.97  # Of a lead, unless it only proves: it is seen to search too.
_WORTH_A_MOVE = 0.35  # Of a core. A prover that moves must set itself up again.
_SLIGHT_SHARE = 0.06  # With less for the proofs, no island yields for their sake.


class Host(NamedTuple):
    ranks: list[int]  # Of its islands.
    cores: int

    @property
    def leads(self) -> list[int]:
        """Far apart, since neighbouring ranks search neighbouring regions."""
        count = min(self.cores, len(self.ranks))
        return [self.ranks[index * len(self.ranks) // count] for index in range(count)]


class Allotment(msgspec.Struct, frozen=True, array_like=True):
    """What one island gets."""

    efforts: dict[str, float] = {}  # Each prover's part of its time.
    pace: float = 1.0  # The part of a core that it may use.
    team_size: float | None = None  # The team's search time over its own, if that is uneven.


class Cores:
    """`search_is_serial` where one long cooling gets further than many short ones."""

    def __init__(self, hosts: list[Host], tuning: Tuning, *, search_is_serial: bool) -> None:
        self._hosts, self._tuning, self._search_is_serial = hosts, tuning, search_is_serial
        self.leads = [rank for host in hosts for rank in host.leads]
        # A prover's serial work stays on one island, its home.
        self.homes: dict[str, int] = {}

    def deal(self, shares: dict[str, float]) -> dict[int, Allotment]:
        """`shares` are of all processor time."""
        total = sum(shares.values())
        yielded = [self._yielded_share(host, total) for host in self._hosts]
        # Leads make up for what the other islands take from them.
        kept = 1 - sum(yielded) / len(yielded)
        scale = max(1.0, min(1 / kept, self._tuning.proof_share / total)) if total else 1.0
        efforts = self._efforts({name: share * scale for name, share in shares.items()})
        allotments: dict[int, Allotment] = {}
        for host, share in zip(self._hosts, yielded, strict=True):
            others = len(host.ranks) - len(host.leads)
            is_even = not others or (total < _SLIGHT_SHARE and not self._search_is_serial)
            pace = 1.0 if is_even else _rounded(share * host.cores / others)
            allotments |= dict.fromkeys(host.ranks, Allotment({}, pace))
            team_size = None if is_even else len(self.leads)
            allotments |= {rank: Allotment(efforts[rank], 1.0, team_size) for rank in host.leads}
        return allotments

    def _yielded_share(self, host: Host, proof_share: float) -> float:
        even = 1 - len(host.leads) / len(host.ranks)
        wanted = 0.0 if self._search_is_serial else even * (1 - proof_share) ** 2
        return min(even, max(wanted, self._tuning.least_yielded_share))

    def _efforts(self, shares: dict[str, float]) -> dict[int, dict[str, float]]:
        """Each prover fills its home first, and spreads the rest over the other leads."""
        room = dict.fromkeys(self.leads, max(_MOST_EFFORT, sum(shares.values())))
        efforts: dict[int, dict[str, float]] = {rank: {} for rank in self.leads}
        rests = {}
        # Those that have a home go first, and among them the one that wants most.
        for name in sorted(
            filter(shares.get, shares), key=lambda n: (n not in self.homes, -shares[n])
        ):
            wanted, freest = shares[name] * len(self.leads), max(room, key=room.__getitem__)
            home = self.homes.setdefault(name, freest)
            if min(wanted, room[freest]) > room[home] + _WORTH_A_MOVE:
                home = self.homes[name] = freest
            effort = min(wanted, max(room[home], _LEAST_EFFORT))
            efforts[home][name], rests[name] = effort, wanted - effort
            room[home] = max(0.0, room[home] - effort)
        for name, rest in rests.items():
            others = {rank: free for rank, free in room.items() if rank != self.homes[name]}
            part = min(1.0, rest / (sum(others.values()) or 1.0))
            for rank, free in others.items():
                efforts[rank][name] = part * free
                room[rank] -= part * free
        return {
            rank: {name: _rounded(effort) for name, effort in parts.items() if effort > 1e-6}
            for rank, parts in efforts.items()
        }


def _rounded(share: float) -> float:
    """So that a slight change sends no orders."""
    return float(f"{share:.2g}")
