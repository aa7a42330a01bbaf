"""One turn of an island: a strategy and a setting, for a stretch of counted work."""

from __future__ import annotations

from parls.islands.messages import Assignment, Score

TRIAL_SEGMENTS = 2  # Enough to tell a poor setting, at a quarter of a turn's cost.


class Turn:
    """It is scored in segments of equal work: the mean of their bests owes less to luck than one.

    After its trial segments it goes on only while that mean is at least `bar`.
    """

    def __init__(
        self, assignment: Assignment, starts_at: int, work: int, segments: int, bar: float
    ) -> None:
        self.assignment = assignment
        self._starts_at, self._work, self._segments, self._bar = starts_at, work, segments, bar
        self._segment_weights: list[int] = []

    @property
    def segment_ends_at(self) -> int:
        return self._starts_at + self._work * (len(self._segment_weights) + 1) // self._segments

    @property
    def is_over(self) -> bool:
        count = len(self._segment_weights)
        return count == self._segments or (
            count >= TRIAL_SEGMENTS and self.score().merit < self._bar
        )

    def end_segment(self, best_weight: int) -> None:
        """A segment that was too short to find anything repeats the one before."""
        self._segment_weights.append(best_weight or self._segment_weights[-1])

    def score(self) -> Score:
        best, count = max(self._segment_weights), len(self._segment_weights)
        shortfall = (best * count - sum(self._segment_weights)) / count
        return Score(self.assignment.strategy, self.assignment.parameters, best, shortfall)
