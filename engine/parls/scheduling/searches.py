"""Ranks the searches. One that does not suit the graph is held in reserve, and is never barred."""

from __future__ import annotations

from parls.scheduling.features import Features
from parls.scheduling.tuning import Tuning

SWEEPS, WINDOWS, PORTFOLIO, NEAR_CLIQUES = "sweeps", "windows", "local search", "near-cliques"


def looks_random(features: Features, tuning: Tuning) -> bool:
    """It is large and sparse, its conflicts have few short cycles, and its weights are alike."""
    count = features.vertex_count
    is_sparse = count > tuning.large_graph and features.conflict_density < tuning.sweep_conflicts
    has_many = features.conflict_density * count >= tuning.many_conflicts
    is_even = features.weight_spread <= tuning.weight_spreads[has_many]
    return is_sparse and is_even and features.cycle_share <= tuning.random_cycles


def suits_windows(features: Features, tuning: Tuning) -> bool:
    is_sparse = features.has_only_groups or features.conflict_density < tuning.window_conflicts
    return is_sparse and (features.has_only_groups or features.vertex_count >= tuning.window_graph)


def leading_searches(
    names: list[str], features: Features, tuning: Tuning, *, must_repeat: bool = False
) -> list[str]:
    """Of those that can run, the ones that suit the graph."""
    count, reserve = features.vertex_count, {SWEEPS}
    if SWEEPS in names and looks_random(features, tuning):
        return [SWEEPS]
    # With equal weights, as in codes, the best clique often hides where only `tilt` looks.
    most = tuning.large_graph if features.weight_spread else tuning.huge_graph
    has_windows = WINDOWS in names and suits_windows(features, tuning)
    if has_windows and (features.has_only_groups or count > most):
        reserve.add(PORTFOLIO)
    elif must_repeat or not has_windows:  # Only the monitor can tell which of the two leads.
        reserve.add(WINDOWS)
    if count < tuning.near_clique_graph:
        reserve.add(NEAR_CLIQUES)
    return [each for each in names if each not in reserve] or names


def reserve_starts_at(features: Features, tuning: Tuning) -> float:
    """The processor seconds after which its share has paid for its start."""
    return tuning.reserve_seconds * (1 + features.vertex_count / tuning.reserve_vertices)
