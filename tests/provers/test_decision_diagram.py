import math
import random
import zlib
from collections import Counter

import numpy as np
import pytest
from msgspec.msgpack import decode

from parls.graph.generators import lattice_graph
from parls.graph.verify import verify_clique
from parls.preparation.problem_tables import bare_problem
from parls.problem import Plan
from parls.provers.decision_diagram.diagram import BYTES_PER_STATE, Diagram, bound_in_pieces
from parls.provers.decision_diagram.dominated_states import drop_dominated
from parls.provers.decision_diagram.prover import DecisionDiagram, Saved
from parls.provers.decision_diagram.state_index import LARGEST_LEAF, Tree, build
from parls.provers.decision_diagram.states import WORDS
from parls.provers.decision_diagram.sweep_order import cut_widths, largest_frontier, sweep_order
from parls.provers.elimination.plan import plan_elimination
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import DECISION_DIAGRAM, METHOD_NAMED
from parls.scheduling.slices import run_within
from parls.scheduling.tuning import Tuning
from tests.islands.test_provers import best_of, problem_of, regular
from tests.presolve.cases import with_conflicts
from tests.provers.branch_and_bound.cases import adjacency, maximal_cliques, random_matrix


def begun(graph, incumbent, subproblem=None, states=1 << 16, **thresholds):
    tuning = Tuning(memory_bytes=states * BYTES_PER_STATE, **thresholds)
    prover = DecisionDiagram(bare_problem(graph), Plan(1, 1, tuning=tuning), incumbent)
    prover.begin(subproblem or Subproblem())
    return prover


def ended(prover):
    while not (prover.is_finished or prover.is_stuck):
        prover.advance(1)
    return prover


def found_weight(graph, incumbent):
    assert verify_clique(graph, np.frombuffer(incumbent.clique, np.int32)) == incumbent.weight
    return incumbent.weight


def swept(graph, **options):
    return ended(begun(graph, Incumbent(), **options))


def order_of(graph):
    return run_within(sweep_order(graph), math.inf)


def relabelled_lattice(side, radius, heaviest=1, seed=1):
    graph, chance = lattice_graph(side, radius, 0.8, seed), np.random.default_rng(seed)
    order = chance.permutation(count := graph.vertex_count)
    conflicts = (~adjacency(graph) & ~np.eye(count, dtype=bool))[order][:, order]
    return with_conflicts(conflicts, chance.integers(1, heaviest + 1, count))


def by_elimination(graph):
    """It shares no code with the diagram, and a general solver would take minutes."""
    plans = (run_within(plan_elimination(graph, seed, Tuning()), math.inf) for seed in range(4))
    plan = min(plans, key=lambda each: each.cost)
    return verify_clique(graph, run_within(plan.solve(plan.fits), math.inf)[0])


def small_graph(seed):
    chance = np.random.default_rng(seed)
    count = int(chance.integers(1, 36))
    conflicts = random_matrix(chance, count, chance.choice([0.0, 0.05, 0.2, 0.5]))
    return with_conflicts(conflicts, chance.integers(1, (2, 4, 10**12)[seed % 3], count))


def test_it_agrees_with_an_independent_solver_from_any_incumbent():
    for seed in range(45):
        graph, incumbent = small_graph(seed), Incumbent()
        best = best_of(graph)
        incumbent.hear(random.Random(seed).choice([0, best // 2, best - 1]))
        assert ended(begun(graph, incumbent)).is_finished
        assert found_weight(graph, incumbent) == best


def test_the_sweeps_may_meet_at_any_cut():
    for seed in range(12):
        graph = relabelled_lattice(6, 1.5, (1, 3, 1000)[seed % 3], seed)
        best, order = best_of(graph), order_of(graph)
        for cut in range(len(order) + 1):
            diagram = Diagram(graph, order, 1024)
            for side, end in enumerate((cut, len(order) - cut)):
                while most := end - diagram.tables[side].position:
                    run_within(diagram.advance(side, most), math.inf)
            assert verify_clique(graph, run_within(diagram.best_clique(0), math.inf)) == best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_wide_table_survives_errands_and_resuming_at_random_points(seed):
    """Errands come back at once, late or undone."""
    graph = relabelled_lattice(19, 3, (1, 3, 10**9)[seed], seed)
    chance, seen = random.Random(seed), Counter()
    incumbent, errands = Incumbent(), []
    prover = begun(graph, incumbent, least_sweep_work=0)
    while not prover.is_finished:
        prover.advance(1)
        prover.split(chance.randint(1, 3))
        errands += prover.handed_back
        prover.handed_back.clear()
        if errands and chance.random() < 0.3:
            errand = errands.pop(chance.randrange(len(errands)))
            answer = ended(begun(graph, Incumbent(), errand)).answer
            prover.errand_answers[errand.key] = chance.choice([answer, answer, b""])
            seen["errands"] += 1
        if not prover.is_finished and chance.random() < 0.1:
            saved = prover.open_work()
            prover = begun(graph, incumbent, saved, least_sweep_work=0)
            if saved.state:
                tables = decode(zlib.decompress(saved.state), type=Saved).tables.values()
                seen["wide"] += any(len(each.states) > 8 * WORDS * LARGEST_LEAF for each in tables)
    assert found_weight(graph, incumbent) == by_elimination(graph)
    assert seen["errands"] and seen["wide"], seen


def test_errands_and_checkpoints_spare_the_work_that_they_hold():
    graph = relabelled_lattice(21, 3)
    whole, prover = swept(graph), begun(graph, Incumbent(), least_sweep_work=0)
    while not prover.is_finished:
        prover.advance(1)
        prover.split(1)
        if prover.handed_back:
            errand = prover.handed_back.pop()
            prover.errand_answers[errand.key] = ended(begun(graph, Incumbent(), errand)).answer
    stopped = begun(graph, Incumbent())
    stopped.advance(whole.work // 2)
    resumed = begun(graph, Incumbent(), stopped.open_work())
    assert resumed.work_to_go < 10 * whole.work  # With no estimate it would get no time.
    ended(resumed)
    assert max(prover.work, resumed.work) < 0.75 * whole.work
    assert prover.incumbent.weight == resumed.incumbent.weight == whole.incumbent.weight


def test_a_frontier_may_need_both_words():
    chance = np.random.default_rng(1)
    graph = with_conflicts(random_matrix(chance, 100, 0.85), chance.integers(1, 9, 100))
    assert largest_frontier(graph, order_of(graph)) > 90
    best = max(maximal_cliques(graph, None).values())
    assert found_weight(graph, swept(graph).incumbent) == best


def test_the_vectors_drop_the_same_states_as_their_reference():
    graph, kept = relabelled_lattice(19, 3, heaviest=3), []
    for drop in (drop_dominated, drop_dominated.interpreted):
        diagram = Diagram(graph, order_of(graph), 4096)
        while (table := diagram.tables[0]).kept < 300:
            run_within(diagram.advance(0, diagram.gap), math.inf)
        next(diagram.advance(0, diagram.gap))  # It only grows.
        (tree := Tree(table, 64)).begin()
        count = table.count
        assert build(tree, 10**9) and drop(tree, 10**9) and table.count < count
        kept.append(table.saved())
    assert kept[0] == kept[1]


def test_it_is_right_or_stuck_with_a_bound_whatever_memory_it_has():
    graph = relabelled_lattice(10, 2, heaviest=5)
    best = best_of(graph)
    provers = [swept(graph, states=1 << power, first_piece_states=2) for power in range(3, 12)]
    assert provers[0].is_stuck and provers[-1].is_finished
    assert all(
        each.bound >= best if each.is_stuck else each.incumbent.weight == best for each in provers
    )


def test_pieces_of_any_size_give_a_bound():
    for seed in range(12):
        graph = small_graph(seed)
        best, order = best_of(graph), order_of(graph)
        for capacity in (1, 4, 64):
            assert run_within(bound_in_pieces(graph, order, capacity), math.inf) >= best


def test_a_lattice_in_halves_has_a_close_bound():
    graph = relabelled_lattice(19, 3)
    bound = run_within(bound_in_pieces(graph, order_of(graph), 4096), math.inf)
    assert 0 <= bound - swept(graph).incumbent.weight <= 3


def test_a_frontier_that_is_too_wide_leaves_only_a_bound():
    prover = swept(regular(0, 400, 20), states=1024, first_piece_states=256)
    assert prover.is_stuck and prover.bound < 50 * 400


def test_the_order_of_a_relabelled_lattice_is_narrower_than_its_rows():
    rows, graph = lattice_graph(21, 3, 0.8, 1), relabelled_lattice(21, 3)
    by_rows = cut_widths(rows, np.arange(rows.vertex_count))
    assert cut_widths(graph, order_of(graph)).max() < by_rows.max()


def test_it_ranks_high_only_on_narrow_graphs():
    def rank(graph):
        method, features = METHOD_NAMED[DECISION_DIAGRAM], problem_of(graph).features
        return method.fits(features, Tuning()) and method.rank(features, 0.1, Tuning())

    assert rank(relabelled_lattice(21, 3)) == 1
    assert rank(regular(0, 200, 8)) < 0.1
    assert rank(regular(0, 2_000, 8)) is False
