"""One turn of an island: a strategy and a setting, for a stretch of counted work."""

from __future__ import annotations

from parls.islands.messages import Assignment, Score

TRIAL_LAPS = 2  # Enough to tell a poor setting, at a quarter of a turn's cost.


class Turn:
    """It is scored in laps of equal work: the mean of their bests owes less to luck than one.

    After its trial laps it goes on only while that mean is at least `bar`.
    """

    def __init__(
        self, assignment: Assignment, starts_at: int, work: int, laps: int, bar: float
    ) -> None:
        self.assignment = assignment
        self._starts_at, self._work, self._laps, self._bar = starts_at, work, laps, bar
        self._lap_weights: list[int] = []

    @property
    def lap_ends_at(self) -> int:
        return self._starts_at + self._work * (len(self._lap_weights) + 1) // self._laps

    @property
    def is_over(self) -> bool:
        count = len(self._lap_weights)
        return count == self._laps or (count >= TRIAL_LAPS and self.score().merit < self._bar)

    def end_lap(self, best_weight: int) -> None:
        """A lap that was too short to find anything repeats the one before."""
        self._lap_weights.append(best_weight or self._lap_weights[-1])

    def score(self) -> Score:
        best, count = max(self._lap_weights), len(self._lap_weights)
        shortfall = (best * count - sum(self._lap_weights)) / count
        return Score(self.assignment.strategy, self.assignment.parameters, best, shortfall)
