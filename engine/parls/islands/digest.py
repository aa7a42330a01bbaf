"""The monitor's next bulletin. It holds only each island's latest news, however late it goes."""

from __future__ import annotations

from collections import Counter, deque

from msgspec.structs import replace

from parls.islands.clocks import Clock
from parls.islands.messages import (
    SECONDS_PER_CLIQUE_BYTE,
    TICK_SECONDS,
    Bulletin,
    PassagesTaken,
    Phase,
    ProofReport,
    Remark,
    Report,
)
from parls.islands.pools.pool import Pool
from parls.scheduling.open_work import Passage

_SHORTEST_GAP_SECONDS = 0.005  # Between bulletins, when the incumbent improves in every report.
_LARGEST_LOSER_BYTES = 80_000  # A larger clique travels on only if it is the best.
_CLIQUE_BYTES_PER_BULLETIN = 1 << 24
_LOG_RECORDS_HELD = 1000
_LOG_RECORD_CHARACTERS = 2000


class Digest:
    def __init__(self, incumbent_weight: int, clock: Clock) -> None:
        self.hosts: dict[int, str] = {}
        self.is_urgent = False
        self._clock = clock
        self._taken_at = self._next_pooled_at = clock()
        self._best = (incumbent_weight, 0)  # The weight, and minus the rank.
        self._gains: dict[int, tuple[int, float]] = {}  # Each island's best weight, and when.
        self._progress: dict[int, Report] = {}
        self._found: dict[int, Report] = {}
        self._pooled: tuple[Pool, int, float] | None = None
        self._runners_up: dict[bytes, None] = {}
        self._passages: list[Passage] = []
        self._held_bytes: Counter[tuple[int, str]] = Counter()  # Of those, by rank and prover.
        self.receipts: list[tuple[int, PassagesTaken]] = []  # By rank. The monitor empties it.
        self._log: deque[Remark] = deque(maxlen=_LOG_RECORDS_HELD)

    @property
    def is_due(self) -> bool:
        now = self._clock()
        is_urgent = self.is_urgent or (self._pooled and now >= self._next_pooled_at)
        return now - self._taken_at >= (_SHORTEST_GAP_SECONDS if is_urgent else TICK_SECONDS)

    def add(self, report: Report) -> None:
        rank = report.rank
        if rank not in self._gains or report.best_weight > self._gains[rank][0]:
            self.is_urgent |= rank not in self._gains
            self._gains[rank] = (report.best_weight, report.seconds_to_best)
        for note in report.notes:
            if isinstance(note, ProofReport) and note.passages:
                self._passages += note.passages
                self._held_bytes[rank, note.prover] += sum(each.size for each in note.passages)
                self.is_urgent = True
        self._runners_up.update(dict.fromkeys(report.runners_up))
        report.seconds_to_best, report.runners_up, report.notes = self._gains[rank][1], [], []
        if rank in self._progress:
            report.assignment = report.assignment or self._progress[rank].assignment
            report.found_by = report.found_by or self._progress[rank].found_by
        self._progress[rank] = report
        if report.clique is not None:
            self._progress[rank] = replace(report, clique=None)
            self._hold(report)

    def add_pooled(self, pool: Pool, rank: int, seconds: float) -> None:
        """A pool's clique may be huge and change often, so it is listed only when it is sent."""
        self._pooled = (pool, rank, seconds)

    def log(self, remark: Remark) -> None:
        self._log.append(replace(remark, text=remark.text[:_LOG_RECORD_CHARACTERS]))

    def take(self, seconds: float, phase: Phase, is_last: bool) -> Bulletin:
        if self._pooled and (is_last or self._clock() >= self._next_pooled_at):
            (pool, rank, found_at), self._pooled = self._pooled, None
            clique = pool.best_clique()
            self._hold(Report(rank, pool.best_weight, seconds_to_best=found_at, clique=clique))
            self._next_pooled_at = self._clock() + SECONDS_PER_CLIQUE_BYTE * len(clique)
        found, room = [], _CLIQUE_BYTES_PER_BULLETIN
        for report in sorted(self._found.values(), key=lambda held: (-held.best_weight, held.rank)):
            if room > 0:
                found.append(self._found.pop(report.rank))
                room -= len(report.clique or b"")
        progress = list(self._progress.values())
        bulletin = Bulletin(
            seconds=seconds,
            phase=phase,
            hosts={r.rank: self.hosts.get(r.rank, "") for r in progress if r.assignment},
            progress=progress,
            found=found,
            runners_up=list(self._runners_up),
            log=list(self._log),
            passages=list(self._passages),
        )
        for (rank, prover), length in self._held_bytes.items():
            self.receipts.append((rank, PassagesTaken(prover, length)))
        self._held_bytes.clear()
        for held in (self._progress, self._runners_up, self._log, self._passages):
            held.clear()
        self._taken_at, self.is_urgent = self._clock(), False
        return bulletin

    def _hold(self, report: Report) -> None:
        standing = (report.best_weight, -report.rank)
        if standing > self._best:
            beaten = self._found.get(-self._best[1])
            if beaten and len(beaten.clique or b"") > _LARGEST_LOSER_BYTES:
                del self._found[beaten.rank]
            self._best, self.is_urgent = standing, True
        elif len(report.clique or b"") > _LARGEST_LOSER_BYTES:
            return
        if report.best_weight >= self._found.get(report.rank, report).best_weight:
            self._found[report.rank] = report
