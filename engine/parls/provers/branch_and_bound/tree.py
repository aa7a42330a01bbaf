"""The branch and bound, on an explicit stack so that it can pause at any node.

Work is counted in units of about a nanosecond, the same on every machine, so budgets repeat.
"""

from __future__ import annotations

from parls.native import Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import bit, count_bits, highest_bit, product_high, product_low, wrapping_add
from parls.provers.branch_and_bound.block import (
    Sorter,
    copy_sorted,
    matrix_length,
    vertices_of,
    weights_of,
)
from parls.provers.branch_and_bound.roots import (
    Roots,
    build_matrix,
    pick_among,
    pick_earlier,
    picked_weight,
)
from parls.provers.branch_and_bound.rule import Path, Rule, choose
from parls.provers.branch_and_bound.sets import fill, heaviest_of, word_count

# Below this size a node costs less than sorting it would.
SMALLEST_SORTED = 24
# A narrow node is bounded as it is, and sorted only if it has this many branches: most have none.
FEW_BRANCHES = 5
_NODE_WORK = 100
# A node's branches are chosen once, so the top one needs a good clique before it is bounded.
GREEDY_STARTS = 16
# One path down a near-complete graph can take seconds. No proof of such paths will end.
LONGEST_PATH_WORK = 10_000_000
ENDLESS_WORK = 1e16  # Months. A path that shows so much need not go on.
# Knuth's linear congruential generator.
_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407


class Tree(Struct):
    roots: Roots
    sorter: Sorter
    path: Path  # Its clique is what the subproblem gives, then one vertex for each open node.
    rule: Rule
    is_listing: Fixed  # The rule collects the heavier cliques, and `best_weight` stays as it is.
    nodes: int
    best_weight: int
    best_size: int  # Zero unless this tree has found `best_weight` itself.
    best: Int32s
    random: int
    # The subproblem in hand. With no candidates, positions are the vertices themselves.
    position: int
    stop: int
    step: int
    has_candidates: int
    candidates: Int32s
    given_size: int
    given_weight: int
    # For each open node: its matrix, and its candidates and branches as sets, in `stack`.
    depth: int
    stack: Int64s
    matrix_at: Int64s
    matrix_size: Int64s
    candidates_at: Int64s
    branch_count: Int64s
    clique_weight: Int64s
    chosen: Int64s  # Where the rule lists branches.

    # A proof with a certificate fills these in.
    @inlined
    def note_bound(self, matrix_at: int, size: int, gap: int) -> None: ...

    @inlined
    def note_node(self) -> None: ...


@inlined
def _extend_clique(tree: Tree, vertex: int, weight: int) -> None:
    size = tree.path.size = tree.given_size + tree.depth + 1
    tree.path.clique[size - 1] = vertex
    tree.path.work += _NODE_WORK
    tree.nodes += 1
    if weight > tree.best_weight and not tree.is_listing:
        tree.best_weight = weight
        tree.best_size = size
        for index in range(size):
            tree.best[index] = tree.path.clique[index]


@kernel
def _push(tree: Tree, matrix_at: int, size: int, candidates_at: int, weight: int) -> None:
    """Bounds a node, and opens it if it has branches."""
    candidates = tree.stack + candidates_at
    matrix, gap = tree.stack + matrix_at, tree.best_weight - weight
    tree.note_bound(matrix_at, size, gap)
    count = choose(tree.rule, matrix, weights_of(matrix, size), size, candidates, gap, tree.chosen)
    if count:
        branches = candidates + word_count(size)
        for word in range(word_count(size)):
            branches[word] = 0
        for index in range(count):
            branches[tree.chosen[index] >> 6] |= bit(tree.chosen[index])
        depth = tree.depth
        tree.matrix_at[depth] = matrix_at
        tree.matrix_size[depth] = size
        tree.candidates_at[depth] = candidates_at
        tree.branch_count[depth] = count
        tree.clique_weight[depth] = weight
        tree.depth += 1


@kernel
def _push_sorted(tree: Tree, matrix: Int64s, size: int, kept_at: int, weight: int) -> None:
    """As `_push`, on a matrix of its own for the vertices in the set at `kept_at`."""
    count = 0
    for word in range(word_count(size)):
        count += count_bits(tree.stack[kept_at + word])
    matrix_at = kept_at + word_count(size)
    candidates_at = matrix_at + matrix_length(count)
    copy_sorted(tree.sorter, matrix, size, tree.stack + kept_at, tree.stack + matrix_at)
    tree.path.work += count * (20 + count // 3)
    fill(tree.stack + candidates_at, count)
    _push(tree, matrix_at, count, candidates_at, weight)


@kernel
def _open_root(tree: Tree, position: int) -> None:
    roots, root = tree.roots, position
    if tree.has_candidates:
        root = tree.candidates[position]
        pick_among(roots, tree.candidates, position)
    else:
        pick_earlier(roots, root)
    weight = tree.given_weight + roots.weights[root]
    _extend_clique(tree, root, weight)
    if weight + picked_weight(roots) > tree.best_weight:
        build_matrix(roots)
        fill(tree.stack, roots.size)
        _push_sorted(tree, roots.matrix, roots.size, 0, weight)


@inlined
def _pays_to_sort(count: int, size: int) -> bool:
    """Sizes shrink geometrically, which `stack_length` relies on."""
    saves_a_word = word_count(count) < word_count(size) <= 4
    return count >= SMALLEST_SORTED and (saves_a_word or 4 * count <= 3 * size)


def stack_length(capacity: int) -> int:
    """Room for every node's two sets, and for the matrices along one path."""
    nodes = (capacity + 2) * 2 * word_count(capacity)
    matrices = 4 * matrix_length(capacity) + 3 * matrix_length(min(capacity, 256))
    return nodes + matrices + capacity * matrix_length(0)


@inlined
def _drop_branch(tree: Tree) -> int:
    """Takes the last branch out of the deepest node."""
    node = tree.depth - 1
    candidates = tree.stack + tree.candidates_at[node]
    tree.branch_count[node] -= 1
    words = word_count(tree.matrix_size[node])
    branches, word = candidates + words, words - 1
    while not branches[word]:
        word -= 1
    vertex = 64 * word + highest_bit(branches[word])
    branches[word] ^= bit(vertex)
    candidates[word] ^= bit(vertex)
    return vertex


@kernel
def _branch(tree: Tree) -> None:
    node = tree.depth - 1
    matrix, size = tree.stack + tree.matrix_at[node], tree.matrix_size[node]
    words = word_count(size)
    vertex = _drop_branch(tree)
    weight = tree.clique_weight[node] + weights_of(matrix, size)[vertex]
    _extend_clique(tree, vertices_of(matrix, size)[vertex], weight)
    child_at = tree.candidates_at[node] + 2 * words
    count = 0
    for word in range(words):
        shared = tree.stack[tree.candidates_at[node] + word] & matrix[vertex * words + word]
        tree.stack[child_at + word] = shared
        count += count_bits(shared)
    sorts = _pays_to_sort(count, size)
    sorts &= word_count(count) < words or not tree.sorter.keeps_order
    if words <= 2 or not sorts:
        _push(tree, tree.matrix_at[node], size, child_at, weight)
        sorts &= tree.depth > node + 1 and tree.branch_count[node + 1] >= FEW_BRANCHES
    if sorts:
        tree.depth = node + 1
        _push_sorted(tree, matrix, size, child_at, weight)


@entry
def explore(tree: Tree, work: int, node_limit: int) -> int:
    """Goes on for about `work`, never past `node_limit`. Returns 1 once the subproblem is done."""
    tree.path.pause_at = tree.path.work + work
    while True:
        while tree.depth and not tree.branch_count[tree.depth - 1]:
            tree.depth -= 1
        if not tree.depth and tree.position >= tree.stop:
            return 1
        if tree.path.work >= tree.path.pause_at or tree.nodes >= node_limit:
            return 0
        if tree.depth:
            _branch(tree)
        else:
            _open_root(tree, tree.position)
            tree.position += tree.step
        tree.note_node()


@inlined
def _grow_greedily(tree: Tree, matrix: Int64s, size: int, first: int) -> None:
    """Adds the heaviest vertex that fits, again and again, and keeps the clique if it is best."""
    weights, words, fitting = weights_of(matrix, size), word_count(size), tree.chosen
    fill(fitting, size)
    vertex, weight = first, 0
    while vertex >= 0 and tree.depth < tree.path.max_size:
        weight += weights[vertex]
        _extend_clique(tree, vertex, weight)
        tree.depth += 1
        for word in range(words):
            fitting[word] &= matrix[vertex * words + word]
        vertex = heaviest_of(fitting, weights, words)
    tree.depth = 0


@entry
def open_whole(tree: Tree, matrix: Int64s, size: int, greedy_starts: int) -> None:
    """Makes the vertices of positive weight in `matrix` the one open node, with no roots."""
    tree.position = tree.stop = tree.depth = tree.given_size = tree.best_size = 0
    weights, words = weights_of(matrix, size), word_count(size)
    fill(tree.stack, size)
    for _ in range(greedy_starts):
        first = heaviest_of(tree.stack, weights, words)
        if first >= 0:
            tree.stack[first >> 6] ^= bit(first)
            _grow_greedily(tree, matrix, size, first)
    tree.given_size, tree.path.size = -1, 0  # No root comes before the first branch.
    fill(tree.stack, size)
    for vertex in range(size):
        if weights[vertex] <= 0:
            tree.stack[vertex >> 6] ^= bit(vertex)
    _push_sorted(tree, matrix, size, 0, 0)


@entry
def probe(tree: Tree, root: int) -> float:
    """Knuth's unbiased estimate of the work under `root`, from one random path."""
    start = before = tree.path.work
    _open_root(tree, root)
    estimate, paths, depth = float(tree.path.work - before), 1.0, 0
    while tree.depth > depth and estimate < ENDLESS_WORK:
        if tree.path.work - start > LONGEST_PATH_WORK:
            estimate = ENDLESS_WORK
            break
        depth = tree.depth
        count = tree.branch_count[depth - 1]
        tree.random = wrapping_add(product_low(tree.random, _MULTIPLIER), _INCREMENT)
        for _ in range(product_high(tree.random, count)):
            _drop_branch(tree)
        before = tree.path.work
        _branch(tree)
        paths *= count
        estimate += paths * (tree.path.work - before)
    tree.depth = 0
    return estimate


@entry
def screen(tree: Tree, work: int, is_open: Int32s) -> int:
    """As `explore`, but only bounds each root, and notes whether it would branch."""
    limit = tree.path.work + work
    while tree.position < tree.stop and tree.path.work < limit:
        _open_root(tree, tree.position)
        is_open[tree.position] = tree.depth
        tree.depth = 0
        tree.position += 1
    return int(tree.position >= tree.stop)
