"""Whatever a run reports, its certificate proves."""

import errno
import random
import tempfile
from dataclasses import replace

import msgspec
import numpy as np
import pytest

import parls
from parls.certificate.format import CertificateError
from parls.errors import InputError
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.graph.packing import listing_until
from parls.io.weights.weighing import reweighted
from parls.islands.carrier import CallingThread
from parls.islands.messages import Fault
from parls.presolve.rules.peeling import Peeling
from parls.provers.branch_and_bound.logged_proof import LoggedProof
from parls.provers.branch_and_cut.step_log import StepLog
from parls.run.ranks import Carriers
from parls.run.run import Run
from parls.run.settings import Settings
from parls.scheduling.schedule import BRANCH_AND_BOUND, BRANCH_AND_CUT, BRANCH_AND_REDUCE
from parls.scheduling.tuning import Tuning
from tests.certificate.cases import (
    certified,
    checked,
    cut_certificate,
    optimum,
    random_graph,
    with_tiers,
)
from tests.islands.test_provers import BRANCHING, ELIMINATING, best_of, regular
from tests.presolve.cases import side_by_side, tough_graph

ON_ISLANDS = Tuning(first_work=1, short_work=0, launch_work=0, slice_work=20_000)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "best.proof"


@pytest.mark.slow
def test_the_optimum_is_certified_with_any_weights_and_constraints(path):
    for seed in range(200):
        graph, chance = random_graph(seed), random.Random(seed)
        vertices = chance.sample(range(graph.vertex_count), graph.vertex_count)
        inside, outside = vertices[: seed % 4 == 1], vertices[1 : 1 + 3 * (seed % 7 < 2)]
        most = chance.choice([None, None, len(inside), 2, 3, 5])
        labels = {"include": [v + 1 for v in inside], "exclude": [v + 1 for v in outside]}
        constraints = Constraints.by_labels(graph, **labels, max_size=most)
        state, text = certified(graph, path, max_size=most, **labels)
        assert state.optimal
        bound = checked(graph, text, constraints).bound
        assert bound == state.best_weight == optimum(graph, constraints), seed


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("count", "density"), [(130, 0.7), (300, 0.5), (3000, 0.01)])
def test_larger_graphs_use_every_rule(path, seed, count, density):
    graph = random_graph(seed, count, density)
    for most in (None, 7):
        state, text = certified(graph, path, max_size=most)
        assert state.optimal
        assert checked(graph, text, Constraints(max_size=most)).bound == state.best_weight


def handed_over(seed, path):
    """Sparse conflicts, with thresholds that end the first tries and the run at odd points."""
    chance = random.Random(seed)
    parts = [tough_graph(seed + each, 30, 70) for each in range(chance.randint(1, 3))]
    graph = side_by_side(parts, seed)
    thresholds = chance.choice([{}, BRANCHING, BRANCHING, ELIMINATING])
    tuning = Tuning(
        methods=chance.choice([None, (BRANCH_AND_REDUCE,)]),
        first_work=1,
        short_work=0,
        launch_work=int(10 ** chance.uniform(5, 7.5)),
        slice_work=200_000,
        **thresholds,
    )
    options = {"strategy": "exact", "time_limit": chance.choice([0.002, 0.02, 0.3])}
    state, text = certified(graph, path, tuning, **options)
    assert checked(graph, text).bound == state.upper_bound, seed
    return state


@pytest.mark.slow
def test_reductions_first_tries_and_islands_add_up_to_the_reported_bound(path):
    states = [handed_over(seed, path) for seed in range(40)]
    assert any(each.islands and each.optimal for each in states)


@pytest.mark.slow
def test_branch_and_cut_is_certified_with_any_weights_and_constraints(path):
    for seed in range(25):
        graph = regular(seed, 30, 7)
        if seed % 5 == 0:
            graph = reweighted(graph, np.exp(np.random.default_rng(seed).normal(0, 1, 30)))
        options = {"exclude": [2], "include": [5] * (seed % 2), "max_size": (None, 7)[seed % 4 > 2]}
        text = cut_certificate(graph, path, seed % 6, **options)
        constraints = Constraints.by_labels(graph, **options)
        assert checked(graph, text, constraints).bound == optimum(graph, constraints)


@pytest.mark.slow
def test_near_ties_among_huge_weights_are_certified(path):
    for seed in range(12):
        small = regular(3 * seed + 1, 40, 6)
        text = cut_certificate(
            graph := replace(small, weights=small.weights + 10**13), path, seed % 5
        )
        size, rest = divmod(best_of(replace(small, weights=small.weights + 10**4)), 10**4)
        assert checked(graph, text).bound == size * 10**13 + rest


def test_a_planted_unsound_cut_is_caught(path, monkeypatch):
    sound = StepLog.derived

    def too_deep(self, rows, chosen, *rest):
        return sound(self, rows, replace(chosen, limits=chosen.limits - (chosen.limits > 1)), *rest)

    monkeypatch.setattr(StepLog, "derived", too_deep)
    graph = regular(1, 60, 6)
    with pytest.raises(CertificateError, match="its cut does not follow"):
        checked(graph, cut_certificate(graph, path, 9))


def test_weights_beyond_64_bits_are_certified_as_they_are(path):
    for seed in range(12):
        graph = random_graph(seed, 25, 0.6)
        graph = reweighted(graph, np.exp(np.random.default_rng(seed).normal(0, 4, 25)))
        assert graph.true_weights
        state, text = certified(graph, path)
        assert state.optimal
        assert checked(graph, text).bound == state.best_weight == optimum(graph)


@pytest.mark.parametrize("seed", range(12))
def test_tiers_of_weights_are_certified_exactly(path, seed):
    graph, options = with_tiers(random_graph(seed, 25, 0.6), seed), {"include": [3] * (seed % 2)}
    state, text = certified(graph, path, **options)
    constraints = Constraints.by_labels(graph, **options)
    assert state.optimal
    assert checked(graph, text, constraints).bound == optimum(graph, constraints)


def test_a_tie_that_the_certificate_cannot_settle_is_not_called_optimal(path):
    """Two cliques tie, and their weights have no tiers."""
    graph = Graph.from_matrix(np.kron(np.eye(2), 1 - np.eye(2)) > 0, np.ones(4))
    graph = reweighted(graph, [3**90, 7**51, 3**90 + 11**41, 7**51 - 11**41])
    state, text = certified(graph, path)
    assert checked(graph, text).bound == state.upper_bound > optimum(graph) == state.best_weight
    assert (state.optimal, state.stop_reason) == (False, "within_rounding")


@pytest.mark.slow
@pytest.mark.parametrize(
    "limit",
    [
        {"time_limit": 0.05},
        {"wall_limit": 1e-4},
        {"iterations": 50},
        {"iterations": 50, "strategy": "exact"},
        {"target": 5},
        {"gap": 0.95},
    ],
)
@pytest.mark.parametrize("is_rounded", [False, True])
def test_an_unfinished_run_certifies_its_bound(path, limit, is_rounded):
    graph = random_graph(1, 400, 0.9)
    if is_rounded:
        graph = reweighted(graph, np.exp(np.random.default_rng(1).normal(0, 1, 400)) / 3)
    state, text = certified(graph, path, **limit)
    assert not state.optimal
    assert checked(graph, text).bound == state.upper_bound > state.best_weight


@pytest.mark.slow
@pytest.mark.parametrize("deadline", [0, np.inf])
def test_a_packing_is_bounded_by_its_items(path, deadline):
    chance = np.random.default_rng(1)
    bundles = [chance.choice(60, 4, replace=False).tolist() for _ in range(600)]
    with listing_until(deadline):
        graph = parls.Solver(bundles=bundles)._graph
    assert graph.is_listed == bool(deadline)
    graph = reweighted(graph, chance.integers(100, 200, 600))
    for most in (None, 9):
        state, text = certified(graph, path, time_limit=0.1, max_size=most)
        assert checked(graph, text, Constraints(max_size=most)).bound == state.upper_bound
        assert state.upper_bound < 1.25 * state.best_weight


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings", [{"ranks": 1}, {"ranks": 5}, {"ranks": 3, "iterations": 10**9}], ids=str
)
def test_islands_write_one_certificate(path, settings):
    graph = random_graph(1, 170, 0.8)
    state, text = certified(graph, path, ON_ISLANDS, strategy="exact", time_limit=60, **settings)
    assert state.optimal
    assert state.islands
    assert checked(graph, text).bound == state.best_weight


@pytest.mark.slow
def test_islands_share_a_certified_branch_and_cut(path):
    graph = regular(1, 70, 8)
    text = cut_certificate(graph, path, ranks=3, time_limit=60)
    assert checked(graph, text).bound == best_of(graph)


@pytest.mark.parametrize("graph", [random_graph(1, 150, 0.8), regular(1, 100, 5)])
def test_a_relaunch_gives_one_certificate(path, monkeypatch, graph):
    faults = [Fault("a rank was lost")]

    class Failing(CallingThread):
        def poll(self, steering):
            news = super().poll(steering)
            return news + [faults.pop() for each in news if each.passages and faults]

    monkeypatch.setattr(Carriers, "launch", lambda _, *given: Failing(*given))
    monkeypatch.setattr(Carriers, "relaunches", 1, raising=False)
    state, text = certified(graph, path, ON_ISLANDS, strategy="exact", time_limit=60)
    assert not faults
    assert state.optimal
    assert checked(graph, text).bound == state.best_weight


def stopped(graph, folder, count, methods, checkpoint):
    """A recorded run that is stopped some way into its proof. Returns its state."""
    tuning = msgspec.structs.replace(ON_ISLANDS, methods=methods, checkpoint_work_per_byte=0)
    settings = Settings(ranks=1, strategy="exact", time_limit=0.02 * 1.5**count)
    options = {"record": folder / f"{count}.jsonl", "tuning": tuning, "checkpoint": checkpoint}
    return Run(graph, settings, certificate=folder / "best.proof", **options).execute()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "graph"),
    [
        (BRANCH_AND_BOUND, random_graph(1, 170, 0.82)),
        (BRANCH_AND_CUT, regular(1, 64, 8)),
        (BRANCH_AND_REDUCE, regular(1, 110, 6)),
    ],
)
def test_resumed_runs_give_one_certificate(path, method, graph):
    state = stopped(graph, path.parent, 0, (method,), None)
    for count in range(1, 16):
        assert checked(graph, path.read_bytes()).bound == state.upper_bound
        assert path.with_suffix(".proof.steps").exists() != state.optimal
        if state.optimal:
            break
        state = stopped(graph, path.parent, count, (method,), state.checkpoint)
        assert "goes on from its checkpoint" in (path.parent / f"{count}.jsonl").read_text()
    assert state.optimal
    assert count > 1


@pytest.mark.parametrize("damage", [lambda text: text[: len(text) // 2], lambda _: b"my notes"])
def test_without_its_steps_a_resumed_proof_starts_again(path, damage):
    graph, steps = random_graph(1, 200, 0.9), path.with_suffix(".proof.steps")
    state = stopped(graph, path.parent, 0, None, None)
    steps.write_bytes(text := damage(steps.read_bytes()))
    state = stopped(graph, path.parent, 1, None, state.checkpoint)
    assert "has no steps beside this certificate" in (path.parent / "1.jsonl").read_text()
    assert checked(graph, path.read_bytes()).bound == state.upper_bound
    assert (steps.read_bytes() == text) == (text == b"my notes")


@pytest.mark.parametrize("is_the_spool", [True, False])
def test_a_full_disk_loses_the_certificate_and_not_the_result(path, monkeypatch, is_the_spool):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(*((tempfile, "TemporaryFile") if is_the_spool else ("os.fsync",)), fail)
    graph = random_graph(1, 40, 0.6)
    with pytest.warns(RuntimeWarning, match="no certificate was written.*No space left"):
        result = parls.solve(graph, certificate=path)
    assert (result.optimal, result.weight) == (True, optimum(graph))
    assert not list(path.parent.glob("*proof")) + list(path.parent.glob(".parls*"))


def test_what_cannot_end_in_a_certificate_is_refused(path):
    for options in ({"top": 2}, {"strategy": "tabu"}):
        with pytest.raises(InputError, match="certif"):
            parls.solve([(1, 2)], certificate=path, **options)
    path.write_text("my notes")
    with pytest.raises(InputError, match="is not a certificate"):
        parls.solve([(1, 2)], certificate=path)
    assert path.read_text() == "my notes"


@pytest.mark.parametrize(
    ("kind", "name", "density"), [(LoggedProof, "advance", 0.6), (Peeling, "peel", 0.08)]
)
def test_a_planted_unsound_rule_is_caught(path, monkeypatch, kind, name, density):
    sound = getattr(kind, name)
    monkeypatch.setattr(kind, name, lambda self, best, *rest: sound(self, 3 * best, *rest))
    graph = random_graph(1, 60, density)
    state, text = certified(graph, path)
    assert state.optimal
    with pytest.raises(CertificateError, match=r"at step \d+: it weighs more than the bound"):
        checked(graph, text)
