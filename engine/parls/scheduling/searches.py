"""Ranks the searches. One that does not suit the graph is held in reserve, and is never barred."""

from __future__ import annotations

from parls.scheduling.features import Features
from parls.scheduling.tuning import Tuning

SWEEPS, WINDOWS, PORTFOLIO, NEAR_CLIQUES = "sweeps", "windows", "local search", "near-cliques"


def looks_random(features: Features, tuning: Tuning) -> bool:
    """It is large and sparse with few short cycles, and uneven weights will not reduce it."""
    count, density = features.vertex_count, features.conflict_density
    is_sparse = count > tuning.large_graph and density < tuning.search_conflicts
    is_even = features.weight_spread <= tuning.even_spread
    stays = is_even or density * count >= tuning.reducible_conflicts
    return is_sparse and stays and features.cycle_share <= tuning.random_cycles


def leading_searches(
    names: list[str], features: Features, tuning: Tuning, *, must_repeat: bool = False
) -> list[str]:
    """Of those that can run, the ones that suit the graph."""
    count, is_even = features.vertex_count, features.weight_spread <= tuning.even_spread
    has_many = features.conflict_density * count >= tuning.many_conflicts
    is_even_enough = is_even or (has_many and features.weight_spread <= tuning.wide_spread)
    if SWEEPS in names and is_even_enough and looks_random(features, tuning):
        return [SWEEPS]
    is_sparse = count >= tuning.sparse_graph and features.conflict_density < tuning.search_conflicts
    is_large = features.has_only_groups or (is_sparse and count > tuning.large_graph)
    suits = {
        SWEEPS: is_sparse and is_even,
        # Beside the portfolio only where the monitor can tell which of the two leads.
        WINDOWS: is_large or (is_sparse and not is_even and not must_repeat),
        PORTFOLIO: not (is_large and WINDOWS in names),
        NEAR_CLIQUES: count >= tuning.near_clique_graph,
    }
    return [each for each in names if suits.get(each, True)] or names


def reserve_starts_at(features: Features, tuning: Tuning) -> float:
    """The processor seconds after which its share has paid for its start."""
    return tuning.reserve_seconds * (1 + features.vertex_count / tuning.reserve_vertices)
