import numpy as np

from parls.graph.generators import lattice_graph
from parls.graph.verify import verify_clique
from parls.preparation.layout import bare_problem
from parls.problem import Plan
from parls.provers.decision_diagram.order import sweep_order
from parls.provers.decision_diagram.prover import DecisionDiagram
from parls.provers.decision_diagram.table import BYTES_PER_STATE
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import DECISION_DIAGRAM, METHOD_NAMED
from parls.scheduling.tuning import Tuning
from tests.islands.test_provers import best_of, problem_of, regular
from tests.presolve.cases import with_conflicts
from tests.provers.branch_and_bound.cases import adjacency, maximal_cliques, random_matrix


def swept(graph, states=1 << 16):
    plan = Plan(1, 1, tuning=Tuning(slice_work=5_000, memory_bytes=states * BYTES_PER_STATE))
    prover = DecisionDiagram(bare_problem(graph), plan, Incumbent())
    prover.begin(Subproblem())
    while not (prover.is_finished or prover.is_stuck):
        prover.advance(1)
    if prover.is_finished:
        clique = np.frombuffer(prover.incumbent.clique, np.int32)
        assert verify_clique(graph, clique) == prover.incumbent.weight
    return prover


def relabelled_lattice(side, radius, heaviest=1, seed=1):
    graph, chance = lattice_graph(side, radius, 0.8, seed), np.random.default_rng(seed)
    order = chance.permutation(count := graph.vertex_count)
    conflicts = (~adjacency(graph) & ~np.eye(count, dtype=bool))[order][:, order]
    return with_conflicts(conflicts, chance.integers(1, heaviest + 1, count))


def test_it_agrees_with_an_independent_solver():
    for seed in range(30):
        chance = np.random.default_rng(seed)
        count = int(chance.integers(1, 36))
        conflicts = random_matrix(chance, count, chance.choice([0.0, 0.05, 0.2, 0.5]))
        graph = with_conflicts(conflicts, chance.integers(1, (2, 4, 10**12)[seed % 3], count))
        assert swept(graph).incumbent.weight == best_of(graph)


def test_a_frontier_may_need_both_words():
    chance = np.random.default_rng(1)
    graph = with_conflicts(random_matrix(chance, 100, 0.85), chance.integers(1, 9, 110))
    assert sweep_order(graph)[1].max() > 90
    assert swept(graph).incumbent.weight == max(maximal_cliques(graph, None).values())


def test_it_is_right_or_stuck_whatever_memory_it_has():
    graph = relabelled_lattice(10, 2, heaviest=5)
    best, provers = best_of(graph), [swept(graph, 1 << power) for power in range(2, 14)]
    assert provers[0].is_stuck and provers[-1].is_finished
    assert all(each.is_stuck or each.incumbent.weight == best for each in provers)


def test_it_gives_up_on_a_frontier_that_is_too_wide():
    assert swept(regular(0, 400, 20)).is_stuck


def test_the_order_of_a_relabelled_lattice_is_about_as_narrow_as_its_rows():
    assert sweep_order(relabelled_lattice(21, 3))[1].max() <= 3 * 21


def test_it_ranks_high_only_on_narrow_graphs():
    def rank(graph):
        method, features = METHOD_NAMED[DECISION_DIAGRAM], problem_of(graph).features
        return method.fits(features, Tuning()) and method.rank(features, 0.1, Tuning())

    assert rank(relabelled_lattice(21, 3)) == 1
    assert rank(regular(0, 200, 8)) < 0.1
    assert rank(regular(0, 2_000, 8)) is False
