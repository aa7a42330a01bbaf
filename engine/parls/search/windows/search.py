"""Improves one solution, window after window, in slices of counted work."""

from __future__ import annotations

import math
import random
from array import array
from collections.abc import Generator, Iterator

from parls.native import Float64s, Int32s
from parls.problem import Plan, Problem
from parls.search.heat import shuffle_exponentials
from parls.search.search_state import UNLIMITED
from parls.search.strategies.strategy import Parameter, Parameters
from parls.search.windows.annealing import (
    Annealing,
    anneal,
    list_local_optimum,
    steer,
    take_members,
)
from parls.search.windows.solution import HeldClique, combine
from parls.search.windows.window import (
    Window,
    choose_ball,
    choose_core,
    fill_lists,
)

# Where a window's annealing starts, in mean weights of a member.
TEMPERATURE = Parameter(0.13, 0.32)
LAST_HEAT = 0.2  # Of the first. Below it nothing moves any more.
COLD_SHARE = 0.06  # Of a window's work, at its end: no heat, and the true weights.
# Kicks are tried up to a loss of about this many mean weights over the root of the mean degree,
REACH = 4.0
LEAST_REACH, MOST_REACH = 0.3, 1.0  # within these limits.

# Balls suit a graph if some size among these has this share of its vertices in the interior.
BALL_SIZES, LEAST_INTERIOR = (1_000, 2_000, 4_000, 8_000, 16_000), 0.65
BALL_SPREAD = 6  # Balls are up to this many times that size: some gains need a long chain of swaps.
# A vertex in a window gets this part of the work that the average vertex has had. Balls add their
# gains up, so theirs is small. Otherwise only the longest annealing counts.
BALL_SHARE, CORE_SHARE = 0.1, 0.5
LEAST_VERTEX_WORK = 500
LEAST_WORK_PER_CUT = 3  # Times the work of cutting the window out.

# Empty groups are worth this part of their duals, so that a kick which empties some is not lost.
DUAL_SHARE = 0.5
CORE_SIZES = (14, 26)  # Times the solution's size. Below 12, good vertices are missing.
SAMPLE = 1_000  # Vertices whose promise decides where a core ends.
# A window's lists hold at most this many times the entries of the problem's groups, or this many.
ROOM_PER_ENTRY = 8


class WindowSearch:
    """Each island starts in its own part of the graph. Making one calls no kernel."""

    def __init__(self, problem: Problem, plan: Plan, seed: int, rank: int) -> None:
        self.solution = solution = HeldClique(problem)
        low, high = plan.parameter_ranges.get("temperature", (TEMPERATURE.low, TEMPERATURE.high))
        self._temperature = TEMPERATURE._replace(low=float(low), high=float(high))
        self.ball_size = 0  # The smallest; 0 where windows are cores.
        self.parameters: Parameters = {}  # Of the current window.
        self._count, self._start_cliques = problem.vertex_count, plan.start_cliques
        self.even_team_size = 1 if plan.is_repeatable else plan.island_count
        self.team_size: float = self.even_team_size  # The team's search time over this island's.
        self._random = random.Random(seed)
        room = len(solution.conflicts.listed)
        if solution.conflicts.has_groups:
            room = max(ROOM_PER_ENTRY * room, plan.tuning.least_window_room, self._count)
        self.window = Window(solution, room, self._count * (rank - 1) // plan.island_count)
        self._annealing = Annealing(self.window, seed)
        self._annealing.iteration_limit = min(plan.iterations or UNLIMITED, UNLIMITED)
        self._is_priced, self._new_prices = False, b""
        self._steps, self._slice_ends_at = self._search(), 0

    @property
    def work(self) -> int:
        return self._annealing.work + self.window.work + self.solution.work

    @property
    def iterations(self) -> int:
        return self._annealing.iterations

    @property
    def is_spent(self) -> bool:
        return self._annealing.iterations >= self._annealing.iteration_limit

    def begin(self) -> None:
        self.solution.begin(self._start_cliques)
        shuffle_exponentials(self._annealing.random, self._annealing.exponentials, 1.0)

    def advance(self, work: int) -> None:
        self._slice_ends_at = self.work + work
        next(self._steps)

    def use_prices(self, reduced_costs: bytes) -> None:
        """32-bit floats. They take effect from the next window on."""
        self._new_prices = reduced_costs

    def _search(self) -> Iterator[None]:
        """Pauses at the end of each slice."""
        self.ball_size = ball_size = yield from self._smallest_good_ball()
        while True:
            began = self.work
            if self._new_prices and not ball_size:
                self.solution.promise = Float64s(array("d", array("f", self._new_prices)))
                self._is_priced, self._new_prices = True, b""
            if ball_size:
                choose_ball(self.window, int(ball_size * BALL_SPREAD ** self._random.random()))
                yield from self._list_conflicts()
            else:
                yield from self._cut_core()
            share = BALL_SHARE * self.team_size if ball_size else CORE_SHARE
            work = max(LEAST_VERTEX_WORK, share * began / self._count) * self.window.listed
            if not ball_size:
                work = max(work, CORE_SHARE * began)
            work = max(work, LEAST_WORK_PER_CUT * (self.work - began))
            yield from self._improve(int(work), self._is_priced)

    def _smallest_good_ball(self) -> Generator[None, None, int]:
        """0 if the graph has no regions: nearly all of any ball is then its border."""
        window = self.window
        for size in BALL_SIZES:
            if 2 * size > self._count:
                break
            shares = []
            for _ in range(3):
                if not choose_ball(window, size):
                    return 0
                shares.append(window.interior / window.count)
                if self.work >= self._slice_ends_at:
                    yield
            if sorted(shares)[1] >= LEAST_INTERIOR:
                window.roots_left = 0
                return size
        return 0

    def _cut_core(self) -> Iterator[None]:
        window, count, conflicts = self.window, self._count, self.solution.conflicts
        share = min(1.0, math.sqrt(window.room / max(1, self.solution.degree_sum)))
        if self._is_priced:
            share = min(share, self._random.uniform(*CORE_SIZES) * self.solution.size / count)
        if share == 1 and not conflicts.has_groups:  # The problem's own lists will do.
            window.vertices.view[:] = Int32s(array("i", range(count))).view
            window.count = window.listed = count
            self._annealing.offsets = conflicts.offsets
            self._annealing.neighbours = conflicts.listed
            return
        sample = sorted(self.solution.promise[self._random.randrange(count)] for _ in range(SAMPLE))
        least = sample[int((1 - share) * (SAMPLE - 1))] if share < 1 else -math.inf
        choose_core(window, least, self._random.randrange(count))
        yield from self._list_conflicts()

    def _list_conflicts(self) -> Iterator[None]:
        window = self.window
        while not fill_lists(window, window.work + self._slice_ends_at - self.work):
            yield
        self._annealing.offsets, self._annealing.neighbours = window.offsets, window.neighbours

    def _improve(self, work: int, is_steered: bool) -> Iterator[None]:
        window, annealing = self.window, self._annealing
        temperature = self._temperature.at(self._random.random())
        self.parameters = {"temperature": temperature, "vertices": window.listed}
        dual_share = DUAL_SHARE if is_steered else 0.0
        unit = take_members(annealing) * (1 - dual_share)
        degree = (1 + annealing.offsets[window.listed]) / window.listed
        annealing.reach = unit * min(max(REACH / math.sqrt(degree), LEAST_REACH), MOST_REACH)
        steer(annealing, dual_share)
        yield from self._anneal(int((1 - COLD_SHARE) * work), temperature * unit)
        if is_steered:
            steer(annealing, 0.0)
        yield from self._anneal(int(COLD_SHARE * work), 0.0)
        count = list_local_optimum(annealing)
        combine(self.solution, annealing.changes, count, count)
        if self.is_spent or self.work >= self._slice_ends_at:
            yield

    def _anneal(self, work: int, heat: float) -> Iterator[None]:
        annealing = self._annealing
        annealing.first_heat, annealing.last_heat = heat, LAST_HEAT * heat
        annealing.starts_at, annealing.ends_at = annealing.work, annealing.work + work
        while True:
            anneal(annealing, annealing.work + self._slice_ends_at - self.work)
            if annealing.work >= annealing.ends_at or self.is_spent:
                return
            yield
