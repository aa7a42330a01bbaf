"""Where each island stands among the others."""

from __future__ import annotations

from parls.run.island_state import IslandState
from parls.run.state import RunState
from parls_tui.dashboard.drawing.axes import WeightAxis

FRESH_SECONDS = 2.0  # Long enough to catch the eye, short enough to mean "just now".
SPREAD_IN_MEDIANS = 4  # Puts the median island at about half height.
STAR, TIED, FRESH = "★", "=", "▲"
LEGEND = f"{STAR} incumbent  {TIED} as good  {FRESH} just gained"


class Ranking:
    def __init__(self, state: RunState) -> None:
        self._state = state
        self.islands = [i for _, i in sorted(state.islands.items()) if i.history]
        weights = sorted(island.best_weight for island in self.islands) or [0]
        firsts = sorted(island.history[0][1] for island in self.islands) or [0]
        self.best = max(weights[-1], state.best_weight)
        worst, median = weights[0], weights[len(weights) // 2]
        self._quartiles = weights[len(weights) // 4], weights[len(weights) * 3 // 4]
        # The axis starts at the median first weight, so that one poor start flattens no one.
        floor = min(worst, firsts[len(firsts) // 2])
        self.axis = WeightAxis.zoomed(floor, self.best, SPREAD_IN_MEDIANS * (self.best - median))

    def mark(self, island: IslandState) -> str:
        if island.history and island.best_weight == self.best:
            return STAR if island.rank == self._state.best_rank else TIED
        return FRESH if self._is_fresh(island) else " "

    def ink(self, island: IslandState) -> str:
        if not island.history:
            return "faint"
        if island.inherited:
            return "far"
        if island.best_weight == self.best:
            return "incumbent"
        if self._is_fresh(island):
            return "fresh"
        lower, upper = self._quartiles
        weight = island.best_weight
        return "near" if weight >= upper else "middle" if weight > lower else "far"

    def _is_fresh(self, island: IslandState) -> bool:
        state = self._state
        # Early on every gain is recent, so "just now" is at most a tenth of the run.
        window = min(FRESH_SECONDS, state.seconds / 10)
        recent = state.seconds - island.seconds_to_best < window
        return bool(island.history) and recent and not (state.finished or island.inherited)
