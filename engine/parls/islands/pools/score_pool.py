"""Ranks the recent turns of all islands, and tells each island the best of them."""

from __future__ import annotations

from parls.islands.messages import Note, Score, Scores
from parls.islands.pools.pool import Pool
from parls.islands.portfolio import Standings

# Enough for an island's next few turns, however many islands there are.
LEADERS_SENT = 8


class ScorePool(Pool):
    def __init__(self, island_count: int) -> None:
        super().__init__()
        self._standings = Standings(island_count)
        self._leaders: list[Score] = []
        self._scores_until_ranking = 0

    def receive(self, rank: int, note: Note) -> None:
        if not isinstance(note, Scores):
            return
        self._standings.add(note.scores)
        self._scores_until_ranking -= len(note.scores)
        if self._scores_until_ranking <= 0:
            leaders = self._standings.leaders()
            self._leaders = leaders[:: 1 + (len(leaders) - 1) // LEADERS_SENT]
            # Ranking costs the number of islands, so a large team's is renewed less often.
            self._scores_until_ranking = len(leaders) - LEADERS_SENT
        self.outbox.append((rank, Scores(self._leaders)))
