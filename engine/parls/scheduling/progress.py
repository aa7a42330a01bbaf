"""Measures a proof's progress, and estimates the work that it still needs."""

from __future__ import annotations

import math
from bisect import bisect

from msgspec.structs import replace

from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import OpenWork, Sample
from parls.scheduling.tuning import SECOND

_SAMPLE_SPACING = 1.15  # So a proof of any length keeps few.
# A pace is taken over such a factor of work. Bounds fall in steps, so a short look would flicker.
_BOUND_WINDOW, _VERTEX_WINDOW = 4, 2
_STANDING = 1.5  # A prover's estimate can rise only once its work has grown by this factor.
_MOST_DOUBLINGS = 60
_SLOWING = 2  # The vertices that are left are the harder ones.
_FAR = 2  # Times the gap.
# A share is shown once the expected total has stayed within a factor while the work has doubled.
_STEADY, _LEAST_SHOWN_WORK = 1.5, SECOND // 4


class Progress:
    """Of one prover, over all its ranks and all earlier runs."""

    def __init__(self, earlier: OpenWork) -> None:
        self.work, self.samples = earlier.work, list(earlier.samples)
        self.estimate = earlier.estimate  # The prover's own, of the whole proof,
        self.own_work_to_go = earlier.work_to_go or math.inf  # or of the rest.
        self._estimated_at = earlier.work
        self.is_needed = False  # The search waits for something of it.
        latest = self.samples[-1] if self.samples else Sample(0, None, None, None)
        self._bound, self._open_vertices = latest.bound, latest.open_vertices

    def with_open(self, open_work: OpenWork) -> OpenWork:
        """The open work, with all that a later `Progress` needs."""
        to_go = self.own_work_to_go if self.own_work_to_go < math.inf else None
        samples = list(self.samples)
        return replace(
            open_work, work=self.work, estimate=self.estimate, work_to_go=to_go, samples=samples
        )

    def note(self, bound: float | None, open_vertices: int | None, incumbent: Incumbent) -> None:
        """The fall of a bound that is far above another method's says nothing."""
        threshold, best = incumbent.threshold, incumbent.upper_bound
        if bound and best and bound - threshold > _FAR * (best - threshold):
            bound = None
        self._bound, self._open_vertices = bound, open_vertices
        last = self.samples[-1].work if self.samples else 0
        if self.work > _SAMPLE_SPACING * last:
            total = self.work + self.work_to_go(threshold)
            self.samples.append(
                Sample(self.work, bound, open_vertices, total if total < math.inf else None)
            )

    def hear_estimate(self, work_to_go: float) -> None:
        """A low one stands for a while: they flicker, and moving cores takes time."""
        if work_to_go <= self.own_work_to_go or self.work > _STANDING * self._estimated_at:
            self.own_work_to_go, self._estimated_at = work_to_go, self.work

    def work_to_go(self, threshold: int, trust: float = 1.0) -> float:
        """`trust` discounts a pace that may not last."""
        if self.estimate is not None:
            # A proof that overruns its estimate is expected to overrun by the same factor again.
            return max(self.estimate, self.work**2 / max(self.estimate, 1.0)) - self.work
        at_its_pace = (
            min(self._to_close(threshold), self._to_settle()) if self.samples else math.inf
        )
        return min(self.own_work_to_go, at_its_pace / trust)

    def share_done(self, threshold: int) -> float | None:
        """None until there is evidence. A pace is none, since it changes from phase to phase."""
        total = self.work + (to_go := self.work_to_go(threshold))
        if self.estimate is None and to_go != self.own_work_to_go:
            return None
        recent = self.samples[max(0, self._sample_before(self.work / 2)) :]
        totals = [total, *(each.total or math.inf for each in recent)]
        has_history = self.work >= _LEAST_SHOWN_WORK and recent and 2 * recent[0].work <= self.work
        is_steady = has_history and max(totals) <= _STEADY * min(totals) < math.inf
        return self.work / total if is_steady else None

    def _sample_before(self, work: float) -> int:
        return bisect(self.samples, work, key=lambda each: each.work) - 1

    def _earlier(self, factor: float) -> Sample:
        return self.samples[max(0, self._sample_before(self.work / factor))]

    def _to_close(self, threshold: int) -> float:
        """In a tree, and in rounds of cuts, each doubling of the work gains about the same."""
        then, now = self._earlier(_BOUND_WINDOW), self._bound
        if now is None or then.bound is None or then.bound <= now or self.work <= then.work:
            return math.inf
        doublings = math.log2(self.work / then.work) * max(0, now - threshold) / (then.bound - now)
        return self.work * (2**doublings - 1) if doublings < _MOST_DOUBLINGS else math.inf

    def _to_settle(self) -> float:
        """Reductions pass through the graph at a fairly even pace, until they stall."""
        then, now = self._earlier(_VERTEX_WINDOW), self._open_vertices
        if now is None or then.open_vertices is None or then.open_vertices <= now:
            return math.inf
        return _SLOWING * now * (self.work - then.work) / (then.open_vertices - now)
