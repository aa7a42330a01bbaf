import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parls
from parls.scheduling.tuning import Tuning
from tests.api.brute_force import cases
from tests.released.test_interface import run

few = st.lists(st.integers(0, 2), max_size=2, unique=True)
constraints = st.fixed_dictionaries(
    {"include": few, "exclude": few, "max_size": st.none() | st.integers(0, 4)}
)


@pytest.mark.slow
@pytest.mark.parametrize("small_graph", [0, Tuning().small_graph])
@settings(max_examples=90)
@given(cases(), constraints)
def test_a_proof_is_a_proof_under_the_constraints(small_graph, case, given):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("parls.run.run.Tuning", lambda: Tuning(small_graph=small_graph))
        if case.best(**given) is None:
            with pytest.raises(parls.InputError, match=r"vert(ex|ices) \d"):
                parls.solve(case.matrix, case.weights, complement=case.complement, **given)
            return
        result = parls.solve(case.matrix, case.weights, complement=case.complement, **given)
    assert tuple(result.vertices) in case.cliques(**given)
    assert result.optimal and result.weight == result.upper_bound == case.best(**given)


@pytest.mark.parametrize("strategy", ["tabu", "kick", "paper"])
@settings(max_examples=15)
@given(cases(), constraints)
def test_a_search_alone_keeps_to_them(strategy, case, given):
    if allowed := case.cliques(**given):
        options = {"complement": case.complement, "strategy": strategy, "iterations": 30}
        assert tuple(parls.solve(case.matrix, case.weights, **options, **given).vertices) in allowed


@pytest.mark.slow
@settings(max_examples=90)
@given(cases(), constraints, st.integers(2, 6))
def test_the_top_list_is_proved_under_them(case, given, count):
    useful = {v for v, weight in enumerate(case.weights) if weight > 0} | set(given["include"])
    allowed = [set(clique) for clique in case.cliques(**given) if set(clique) <= useful]
    maximal = [clique for clique in allowed if not any(clique < other for other in allowed)]
    if maximal:
        result = parls.solve(
            case.matrix, case.weights, complement=case.complement, top=count, **given
        )
        assert (result.top_proved, result.stop_reason) == (True, "optimal")
        assert [each.weight for each in result.top] == sorted(map(case.weigh, maximal))[::-1][
            :count
        ]
        assert all(set(each.vertices) in maximal for each in result.top)
        assert len({tuple(each.vertices) for each in result.top}) == len(result.top)


@pytest.mark.slow
def test_ranks_prove_under_them(monkeypatch):
    adjacent = nx.to_numpy_array(nx.gnp_random_graph(160, 0.8, seed=2)) > 0
    weights = np.arange(160) % 50 + 1
    options = {"include": [3], "exclude": [49, 99], "max_size": 12, "top": 3, "time_limit": 100}
    alone = parls.solve(adjacent, weights, ranks=1, **options)
    no_budget = Tuning(first_work=0, short_work=0, launch_work=0)
    monkeypatch.setattr("parls.run.run.Tuning", lambda: no_budget)
    shared = parls.solve(adjacent, weights, ranks=3, **options)
    assert len(json.loads(shared.to_json())["islands"]) == 2
    assert shared.top_proved and alone.top_proved
    assert [each.weight for each in shared.top] == [each.weight for each in alone.top]
    assert all(3 in each.vertices and each.size <= 12 for each in shared.top)


def test_a_lone_label_is_not_taken_for_a_list_of_letters():
    with pytest.raises(parls.InputError, match=r"include=\['ab'\]"):
        parls.solve([("a", "b"), ("b", "ab")], include="ab")


@pytest.mark.slow
def test_the_commands_carry_and_check_them(tmp_path):
    graph, recording, saved = (tmp_path / name for name in ("g.csv", "run.jsonl", "best.txt"))
    graph.write_text("source,target\nann,bob\nbob,cy\nann,cy\ncy,di\n")
    assert (
        run("solve", graph, "--include", "di", "--record", recording, "-o", saved).returncode == 0
    )
    resumed = json.loads(run("solve", "--resume", recording, "--json").stdout)
    assert (resumed["vertices"], resumed["constraints"]) == (["cy", "di"], {"include": ["di"]})
    assert run("verify", graph, saved, "--include", "di", "--max-size", 2).returncode == 0
    refused = run("verify", graph, saved, "--exclude", "di")
    assert refused.returncode == 1 and "'di' is excluded" in refused.stderr
