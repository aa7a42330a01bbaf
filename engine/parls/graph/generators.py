"""Seeded graphs for tests, benchmarks and teaching. All come with `mod200` weights."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, product
from string import ascii_uppercase
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parls.errors import InputError
from parls.graph.edges import BLOCK, Edges
from parls.graph.graph import Graph
from parls.graph.limits import TooLargeError, check_size
from parls.graph.weights import BENCHMARK_PERIOD, mod200

# Model RB (Xu and Li) at its phase transition, with the settings of the BHOSLIB graphs.
RB_DOMAIN_EXPONENT = 0.8
RB_TIGHTNESS = 0.25
# A grid with these shares of its streets and diagonals has the mean degree of road maps, 2.8.
ROAD_STREET_SHARE = 0.65
ROAD_DIAGONAL_SHARE = 0.1


def random_graph(vertices: int, density: float, seed: int = 1) -> Graph:
    """Each pair is adjacent with probability `density`."""
    require(0 <= density <= 1, "the density must be from 0 to 1")
    pairs = vertices * (vertices - 1) // 2
    check_fits(vertices, 0)
    check_fits(vertices, int(pairs * density))
    random, edges, last = seeded(seed), Edges(), -1
    row_starts = np.cumsum(np.arange(vertices)) - np.arange(vertices)
    while density and last < pairs:
        # Jumping from edge to edge costs nothing for the pairs between them.
        jumps = np.minimum(random.geometric(density, min(BLOCK, pairs + 1)), pairs + 1)
        chosen = last + np.cumsum(jumps)
        last = int(chosen.max())
        chosen = chosen[: (chosen >= pairs).argmax()] if last >= pairs else chosen
        sources = row_starts.searchsorted(chosen, "right") - 1
        edges.add(sources, chosen - row_starts[sources])
    return _graph(vertices, edges)


def hamming_graph(bits: int, distance: int) -> Graph:
    """All binary words, adjacent when they differ in `distance` places or more."""
    require(1 <= bits <= 30, "the bits must be from 1 to 30")
    check_fits(1 << bits, 4**bits // 2)
    return _code_graph(np.arange(1 << bits), distance)


def johnson_graph(bits: int, ones: int, distance: int) -> Graph:
    """As Hamming, on the words with that many ones. Up to 26 bits, labels spell the set."""
    require(1 <= ones <= bits <= 62, "the ones must be from 1 to the bits, which are at most 62")
    check_fits(math.comb(bits, ones), math.comb(bits, ones) ** 2 // 2)
    sets = list(combinations(range(bits), ones))
    graph = _code_graph(np.array([sum(1 << place for place in s) for s in sets]), distance)
    if bits > len(ascii_uppercase):
        return graph
    return replace(graph, labels=["".join(ascii_uppercase[place] for place in s) for s in sets])


def model_rb_graph(groups: int, seed: int = 1) -> tuple[Graph, list[int]]:
    """A hard graph, held as its conflicts, and its planted clique of one vertex from each group.

    No clique is larger than the planted one, but others may be heavier.
    """
    require(2 <= groups <= 10_000, "the groups must be from 2 to 10,000")
    size = round(groups**RB_DOMAIN_EXPONENT)
    constraints = round(RB_DOMAIN_EXPONENT / -math.log1p(-RB_TIGHTNESS) * groups * math.log(groups))
    forbidden = round(RB_TIGHTNESS * size * size)
    check_fits(groups * size, constraints * forbidden + groups * size * size // 2)
    random, edges = seeded(seed), Edges()
    planted = random.integers(size, size=groups)
    rivals = np.triu_indices(size, 1)
    for group in range(groups):
        edges.add(group * size + rivals[0], group * size + rivals[1])
    for _ in range(constraints):
        first, second = random.choice(groups, 2, replace=False)
        pairs = random.choice(size * size - 1, forbidden, replace=False)
        pairs += pairs >= planted[first] * size + planted[second]
        edges.add(first * size + pairs // size, second * size + pairs % size)
    graph = replace(_graph(groups * size, edges), complement=True)
    return graph, (np.arange(groups) * size + planted).tolist()


def power_law_graph(vertices: int, edges: int, seed: int = 1, exponent: float = 2.5) -> Graph:
    """Exactly `edges` edges, whose ends are drawn by expected degree (Chung and Lu)."""
    check_fits(vertices, edges)
    require(2.1 <= exponent <= 10, "the exponent must be from 2.1 to 10")
    most = vertices * (vertices - 1) // 4
    require(0 <= edges <= most, f"the edges must be from 0 to {most:,}, half of all pairs")
    random, drawn = seeded(seed), Edges()
    shuffled = random.permutation(vertices).astype(np.int32)
    power = (exponent - 1) / (exponent - 2)
    top = (vertices + 1) ** (1 / power)
    while missing := edges - drawn.count_distinct():
        for start in range(0, missing, BLOCK):
            ranks = random.uniform(1, top, (2, min(BLOCK, missing - start))) ** power
            drawn.add(*shuffled.take(ranks.astype(np.int64) - 1, mode="clip"))
    return _graph(vertices, drawn)


def road_graph(vertices: int, seed: int = 1) -> Graph:
    """A planar map: a square grid that lacks some streets and has a few diagonals."""
    check_fits(vertices, 2 * vertices)
    random, edges, width = seeded(seed), Edges(), max(math.isqrt(vertices), 1)
    steps = (1, ROAD_STREET_SHARE), (width, ROAD_STREET_SHARE), (width + 1, ROAD_DIAGONAL_SHARE)
    for kind, (step, share) in enumerate(steps):
        sources = np.flatnonzero(random.random(max(vertices - step, 0)) < share)
        if kind != 1:  # A step to the right must not wrap around.
            sources = sources[sources % width != width - 1]
        edges.add(sources, sources + step)
    return _graph(vertices, edges)


def regular_graph(vertices: int, degree: int, seed: int = 1) -> Graph:
    """Each vertex has `degree` random conflicts. It is held as its conflicts."""
    require(0 <= 2 * degree <= vertices, "the degree must be from 0 to half of the vertices")
    require(vertices * degree % 2 == 0, "the vertices or the degree must be even")
    check_fits(vertices, vertices * degree // 2)
    random, edges = seeded(seed), Edges()
    pairs = random.permutation(np.repeat(np.arange(vertices), degree)).reshape(-1, 2)
    while len(faulty := _loops_and_repeats(pairs, vertices)):
        # A few sound pairs join in, since the faulty ones may have no sound pairing of their own.
        again = np.union1d(faulty, random.integers(len(pairs), size=len(faulty) // 8 + 1))
        pairs[again] = random.permutation(pairs[again].ravel()).reshape(-1, 2)
    edges.add(pairs[:, 0], pairs[:, 1])
    return replace(_graph(vertices, edges), complement=True)


def _loops_and_repeats(pairs: NDArray[np.int64], vertices: int) -> NDArray[np.int64]:
    is_faulty = np.ones(len(pairs), bool)
    is_faulty[np.unique(pairs.min(axis=1) * vertices + pairs.max(axis=1), True)[1]] = False
    return np.flatnonzero(is_faulty | (pairs[:, 0] == pairs[:, 1]))


def lattice_graph(side: int, radius: float, density: float, seed: int = 1) -> Graph:
    """Atoms on that share of a square lattice's sites, which conflict up to `radius` apart."""
    require(side >= 1, "the side must be 1 or more")
    require(0 <= radius <= 100, "the radius must be from 0 to 100")
    require(0 <= density <= 1, "the density must be from 0 to 1")
    reach, count = min(int(radius), side - 1), round(density * side * side)
    steps = [
        (down, right)
        for down, right in product(range(reach + 1), range(-reach, reach + 1))
        if (down, right) > (0, 0) and math.hypot(down, right) <= radius
    ]
    check_fits(side * side, int(count * density * len(steps)))
    rows, columns = np.divmod(np.sort(seeded(seed).choice(side * side, count, False)), side)
    # A margin to the right and below stands for every site off the lattice.
    atoms, edges = np.full((side + reach, side + reach), -1), Edges()
    atoms[rows, columns] = np.arange(count)
    for down, right in steps:
        others = atoms[rows + down, columns + right]
        edges.add(np.flatnonzero(others >= 0), others[others >= 0])
    return replace(_graph(count, edges), complement=True)


def constraint_graph(
    groups: int, values: int, constraints: int, tightness: float, seed: int = 1
) -> Graph:
    """A random constraint problem, held as its conflicts: a vertex for each variable and value.

    Each constraint joins two variables, and forbids the share `tightness` of their pairs of values.
    A clique of `groups` vertices is a solution, and there may be none.
    """
    require(groups >= 1 and values >= 1, "the groups and the values must be 1 or more")
    require(0 <= tightness <= 1, "the tightness must be from 0 to 1")
    most = groups * (groups - 1) // 2
    require(0 <= constraints <= most, f"the constraints must be from 0 to {most:,}, all pairs")
    check_fits(groups * values, 0)
    forbidden = round(tightness * values * values)
    check_fits(groups * values, constraints * forbidden + groups * values * values // 2)
    random, edges, rivals = seeded(seed), Edges(), np.triu_indices(values, 1)
    for group in range(groups):
        edges.add(group * values + rivals[0], group * values + rivals[1])
    for number in random.choice(most, constraints, replace=False).tolist():
        first = (1 + math.isqrt(1 + 8 * number)) // 2
        second = number - first * (first - 1) // 2
        pairs = random.choice(values * values, forbidden, replace=False)
        edges.add(first * values + pairs // values, second * values + pairs % values)
    return replace(_graph(groups * values, edges), complement=True)


def with_weights(graph: Graph, rule: str, seed: int = 1) -> Graph:
    return replace(graph, weights=rule_weights(rule, graph.vertex_count, seed), weight_source=rule)


def rule_weights(rule: str, count: int, seed: int = 1) -> NDArray[np.int64]:
    """`mod200`, `unit`, or `random` for uniform weights from 1 to 200."""
    rules: dict[str, Callable[[], NDArray[np.int64]]] = {
        "mod200": lambda: mod200(count),
        "unit": lambda: np.ones(count, np.int64),
        "random": lambda: seeded(seed).spawn(1)[0].integers(BENCHMARK_PERIOD, size=count) + 1,
    }
    require(rule in rules, f"the weights must be one of {', '.join(rules)}")
    return rules[rule]()


def _code_graph(words: NDArray[Any], distance: int) -> Graph:
    require(distance >= 1, "the distance must be 1 or more")
    edges = Edges()
    for vertex, word in enumerate(words):
        far = np.flatnonzero(np.bitwise_count(words[:vertex] ^ word) >= min(distance, 64))
        edges.add(np.full(len(far), vertex), far)
    return _graph(len(words), edges)


def _graph(vertices: int, edges: Edges) -> Graph:
    return Graph(*edges.take_lists(vertices), mod200(vertices), weight_source="mod200")


def seeded(seed: int) -> np.random.Generator:
    require(seed >= 0, "the seed must be 0 or more")
    return np.random.default_rng(seed)


def check_fits(vertices: int, edges: int) -> None:
    require(vertices >= 0, "the vertices must be 0 or more")
    try:
        check_size(vertices, edges)
    except TooLargeError as error:
        raise InputError(str(error)) from None


def require(holds: bool, rule: str) -> None:
    if not holds:
        raise InputError(rule)
