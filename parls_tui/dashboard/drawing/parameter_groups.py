"""Groups islands by strategy, and by the value of each parameter, whatever its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from parls.graph.quoting import printable
from parls.run.island_state import IslandState
from parls_tui.dashboard.wording import number_text

MOST_VALUES = 6  # Beyond this a parameter's values are pooled, or each would have one island.
POOLS = 4


@dataclass(frozen=True)
class Group:
    topic: str  # Shown once for the groups that are compared with each other.
    value: str
    islands: int
    mean: int  # In tenths of a weight: with unit weights, whole means would all be level.
    best: int
    leads: bool  # It has the highest mean of its topic, and not all are level.


def parameter_groups(islands: Iterable[IslandState]) -> list[Group]:
    """An island counts for the setting that found its best, and for none if it inherited that."""
    strategies: dict[str, list[int]] = defaultdict(list)
    parameters: dict[tuple[str, str], dict[float, list[int]]] = defaultdict(dict)
    for island in islands:
        if setting := island.finder:
            strategies[setting.strategy].append(island.best_weight)
            for name, value in setting.parameters.items():
                values = parameters[setting.strategy, name]
                values.setdefault(value, []).append(island.best_weight)
    groups = _compared("strategy", dict(sorted(strategies.items())))
    for (strategy, name), values in sorted(parameters.items(), key=lambda item: item[0]):
        if len(values) > 1 or len(strategies) == 1:
            topic = name if len(strategies) == 1 else f"{strategy} {name}"
            groups += _compared(topic, _pooled(values))
    return groups


def _pooled(weights: Mapping[float, list[int]]) -> dict[str, list[int]]:
    values = sorted(weights)
    size = 1 if len(values) <= MOST_VALUES else -(-len(values) // POOLS)
    pools: dict[str, list[int]] = defaultdict(list)
    for start in range(0, len(values), size):
        pool = values[start : start + size]
        name = "..".join(dict.fromkeys(map(number_text, (pool[0], pool[-1]))))
        pools[name] += [weight for value in pool for weight in weights[value]]
    return pools


def _compared(topic: str, weights: Mapping[str, list[int]]) -> list[Group]:
    means = {
        name: (20 * sum(each) + len(each)) // (2 * len(each)) for name, each in weights.items()
    }
    top = max(means.values()) if len(set(means.values())) > 1 else None
    return [
        Group(
            "" if index else printable(topic),
            printable(name),
            len(each),
            means[name],
            max(each),
            means[name] == top,
        )
        for index, (name, each) in enumerate(weights.items())
    ]
