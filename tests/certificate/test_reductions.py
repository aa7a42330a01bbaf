"""Reductions, eliminations and cores: their steps, changed steps, and changed graphs."""

import json
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice

import msgspec
import networkx as nx
import numpy as np
import pytest

from parls.certificate import core_steps, elimination, local, sweep
from parls.certificate.format import LINES, LOCAL, CertificateError, Eliminate, Sweep
from parls.certificate.writing import lines
from parls.graph.generators import constraint_graph, with_weights
from parls.preparation.partition_tables import partitioned_problem
from parls.presolve.reduced_graph import ReducedGraph
from parls.presolve.reduction import fix_critical_set
from parls.presolve.rules import dominance, trials
from parls.presolve.rules.folding import NO_TRIALS, Folding, TrialLimits
from parls.problem import Plan
from parls.provers import prover_named
from parls.provers.branch_and_reduce.diving import bound_of
from parls.provers.branch_and_reduce.group_bound import group_bound
from parls.provers.branch_and_reduce.tree import heavier_clique, whole
from parls.scheduling.incumbent import Incumbent
from parls.scheduling.open_work import Subproblem
from parls.scheduling.schedule import ARC_CONSISTENCY, CLAUSE_LEARNING, DECISION_DIAGRAM
from parls.scheduling.tuning import Tuning
from tests.certificate.cases import checked, kinds_in, local_steps, text_of
from tests.certificate.test_forgeries import mutated, with_a_step_changed
from tests.islands.test_provers import BRANCHING, ELIMINATING, problem_of, regular
from tests.presolve.cases import best_weight, finish, side_by_side, tough_graph, with_conflicts
from tests.provers.branch_and_bound.cases import adjacency
from tests.provers.test_arc_consistency import largest_clique

NEW_KINDS = {"fold", "swap", "chain", "twin", "pay", "part", "take", "done", "eliminate"}
NEW_KINDS |= {"renumber", "sweep", "lemmas", "choices"}


def by_rules(graph, effort=NO_TRIALS):
    """The optimum, and its steps: the rules, and then branch and reduce with none of its leaves."""
    reduced, folding = ReducedGraph(graph, logs=True), Folding(graph, logs=True)
    finish(folding.shrink())
    finish(folding.run_trials(effort, 1))
    reduced.replace(*folding.result())
    if not reduced.is_proved:
        best, steps = by_tree(reduced.graph, **BRANCHING)
        reduced.tighten(best, steps=steps)
    return reduced.proof.bound, reduced.proof.blocks


def by_tree(graph, kind="node", **thresholds):
    tuning = Tuning(certifies=True, **thresholds)
    clique, steps = finish(heavier_clique(whole(kind, graph), 0, tuning))
    return int(graph.weights[clique].sum()), steps


def by_prover(name, graph, problem, best):
    incumbent = Incumbent()
    incumbent.hear(best)
    prover = prover_named(name)(problem, Plan(1, 1, tuning=Tuning(certifies=True)), incumbent)
    prover.begin(Subproblem())
    while not (prover.is_finished or prover.is_stuck):
        prover.advance(10**6)
    return prover.passages[-1].bound, prover.passages[-1].blocks


def with_twins(graph, seed):
    copied = [*range(graph.vertex_count), *random.Random(seed).sample(range(graph.vertex_count), 3)]
    conflicts = ~adjacency(graph) & ~np.eye(graph.vertex_count, dtype=bool)
    return with_conflicts(conflicts[np.ix_(copied, copied)], graph.weights[copied] // 2 + 1)


@cache
def proofs():
    """Small graphs, each with its optimum and the steps that prove it."""
    found = []
    for seed in range(12):
        graph = with_twins(tough_graph(seed, 14, 22), seed)
        found.append((graph, *by_rules(graph, (NO_TRIALS, TrialLimits(4, 6))[seed % 2])))
    for seed in range(3):
        graph = side_by_side([regular(seed + part, 14, 7) for part in range(2)], seed)
        found.append((graph, *by_tree(graph, **BRANCHING)))
        found.append((graph := regular(seed, 20, 6), *by_tree(graph, "root", **ELIMINATING)))
        found.append((graph, *by_prover(DECISION_DIAGRAM, graph, problem_of(graph), 0)))
    graphs = (with_weights(constraint_graph(6, 5, 15, 0.4, seed), "unit") for seed in range(60))
    planted = partitioned_problem(with_weights(constraint_graph(6, 5, 15, 0.1), "unit")).partition
    for graph in islice((each for each in graphs if largest_clique(each) == 5), 4):
        problem = msgspec.structs.replace(partitioned_problem(graph), partition=planted)
        found.append((graph, *by_prover(ARC_CONSISTENCY, graph, problem, 5)))
        if (proof := by_prover(CLAUSE_LEARNING, graph, problem_of(graph), 5))[0] == 5:
            found.append((graph, *proof))
    return found


def test_each_kind_of_step_proves_optima():
    seen = Counter()
    for graph, bound, blocks in proofs():
        text = text_of(graph, bound, blocks)
        assert checked(graph, text).bound == best_weight(graph)
        seen.update(kinds_in(text))
    assert set(seen) >= NEW_KINDS


@pytest.mark.slow
@pytest.mark.parametrize("effort", [NO_TRIALS, TrialLimits(8, 8)])
def test_the_rules_and_their_bounds_have_steps(effort):
    for seed in range(120):
        graph = tough_graph(seed)
        best = best_weight(graph)
        assert checked(graph, text_of(graph, *by_rules(graph, effort))).bound == best
        for bounding in (bound_of(graph, effort, logs=True), group_bound(graph, logs=True)):
            assert checked(graph, text_of(graph, *finish(bounding))).bound >= best


def test_a_critical_set_has_steps():
    fixed = 0
    for seed in range(60):
        network = nx.bipartite.random_graph(9, 12, 0.2, seed)
        network.add_edges_from([(0, 1), (1, 2), (0, 2)] * (seed % 2))
        weights = np.random.default_rng(seed).integers(1, (2, 9, 10**9)[seed % 3], 21)
        graph = with_conflicts(nx.to_numpy_array(network, range(21), bool), weights)
        finish(fix_critical_set(reduced := ReducedGraph(graph, logs=True), 10**9))
        fixed += reduced.graph.vertex_count < 21
        if not reduced.is_proved:
            best, steps = by_tree(reduced.graph)
            reduced.tighten(best, steps=steps)
        text = text_of(graph, reduced.proof.bound, reduced.proof.blocks)
        assert checked(graph, text).bound == best_weight(graph)
    assert fixed > 40


@pytest.mark.parametrize(("kind", "expected"), [(Eliminate, range(50, 150)), (Sweep, [150])])
def test_any_order_is_exact_or_refused(kind, expected):
    accepted = 0
    for seed in range(150):
        graph = tough_graph(seed, 4, 14)
        order = random.Random(seed).sample(range(graph.vertex_count), graph.vertex_count)
        best, steps = best_weight(graph), lines(kind(order))
        with pytest.raises(CertificateError):
            checked(graph, text_of(graph, best - 1, steps))
        with suppress(CertificateError):
            accepted += checked(graph, text_of(graph, best, steps)).bound == best
    assert accepted in expected


def with_a_number_changed(blocks, chance):
    """It keeps most of the structure, unlike a change of bytes."""
    place = chance.randrange(len(blocks))
    kind, payload = blocks[place]
    if kind == LINES:
        steps = with_a_step_changed([json.loads(e) for e in payload.splitlines()], chance)
        payload = msgspec.json.Encoder().encode_lines(steps)
    elif kind == LOCAL:
        steps = with_a_step_changed([numbers for _, numbers in local_steps(payload)], chance)
        payload = np.array([each % 2**63 for step in steps for each in step], "<i8").tobytes()
    return [*blocks[:place], (kind, payload), *blocks[place + 1 :]]


def forgeries(count):
    for seed, (graph, best, blocks) in enumerate(proofs()):
        chance = random.Random(seed)
        for trial in range(count):
            forged = (with_a_number_changed if trial % 3 else mutated)(list(blocks), chance)
            yield graph, best, text_of(graph, best - trial % 2, forged)


def outcome(graph, text):
    try:
        return checked(graph, text).bound
    except CertificateError as error:
        return str(error).rpartition(": ")[2]


def test_no_changed_step_proves_a_bound_below_the_optimum():
    seen = Counter()
    for graph, best, text in forgeries(100):
        seen[result := outcome(graph, text)] += 1
        assert isinstance(result, str) or result >= best
    assert set(local.FAULTS[1:]) - set(seen) <= {local.FAULTS[local.TOO_LARGE]}


def test_no_steps_hold_for_a_graph_with_a_heavier_clique():
    """Such a forgery is nearly right, so each check in turn is all that stands in its way."""
    tried = 0
    for seed, (graph, best, blocks) in enumerate(proofs()):
        count, chance = graph.vertex_count, random.Random(seed)
        conflicts = ~adjacency(graph) & ~np.eye(count, dtype=bool)
        others = [replace(graph, weights=graph.weights + e) for e in np.eye(count, dtype=int)[::3]]
        for pair in chance.sample(np.argwhere(np.triu(conflicts)).tolist(), 15):
            fewer = conflicts.copy()
            fewer[pair, pair[::-1]] = False
            others.append(with_conflicts(fewer, graph.weights))
        for other in others:
            if isinstance(outcome(other, text_of(other, best, blocks)), int):
                assert best_weight(other) <= best
            else:
                tried += 1
    assert tried > 200


def test_the_kernels_stay_within_their_arrays(monkeypatch):
    """Interpreted, a kernel raises on any index out of range."""
    forged = list(forgeries(9))
    compiled = [outcome(graph, text) for graph, _, text in forged]
    for module, name in (
        (local, "check_local"),
        (elimination, "eliminate"),
        (core_steps, "refute"),
        (core_steps, "choose"),
        (sweep, "keep_needed"),
    ):
        monkeypatch.setattr(module, name, getattr(module, name).interpreted)
    assert compiled == [outcome(graph, text) for graph, _, text in forged]


def test_a_planted_unsound_reduction_is_caught(monkeypatch):
    """This domination overlooks the options that gain only a little."""
    sound = dominance.list_options

    def careless(graph, around, partners, missing, most):
        return sound(graph, around, partners, missing + 20, most)

    monkeypatch.setattr(dominance, "list_options", careless)
    monkeypatch.setattr("parls.presolve.rules.folding.reduce_for", trials.reduce_for.interpreted)
    graph = regular(1, 16, 4)
    with pytest.raises(CertificateError, match="conflicts may outweigh it"):
        checked(graph, text_of(graph, *by_rules(graph)))
