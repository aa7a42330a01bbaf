"""`parls.cliques` and `parls cliques`, as a user calls them."""

import json
import signal
import subprocess
import sys
from fractions import Fraction
from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parls import InputError, RunError
from parls.api.listing import cliques
from parls.provers.branch_and_bound.listing.verify_batch import Checker
from tests.provers.branch_and_bound.cases import graph_of, random_matrix

COMMAND = [sys.executable, "-m", "parls_tui.cli", "cliques"]


def by_brute_force(adjacent, weights, include, exclude, max_size):
    """Each maximal clique that meets the constraints, with its weight."""
    free = [v for v, weight in enumerate(weights) if weight > 0 and v not in include + exclude]
    allowed = {
        frozenset([*chosen, *include])
        for size in range(max_size - len(include) + 1)
        for chosen in combinations(free, size)
        if all(adjacent[pair] for pair in combinations([*chosen, *include], 2))
    }
    maximal = [each for each in allowed if not any(each < other for other in allowed)]
    return {each: sum(Fraction(str(weights[vertex])) for vertex in each) for each in maximal}


WEIGHTS = [
    st.integers(-2, 3),
    st.sampled_from([0.1, 0.2, 0.3, -0.5]),
    st.sampled_from([1e-19, 3e-19, 0.1, 0.30000000000000004, 0.2, 1 / 3, 1234.5]),  # Rounded.
    st.sampled_from([10**20, 2 * 10**20, 1, 2]),  # In tiers.
]


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(st.data(), st.integers(0, 999), st.booleans(), st.sampled_from(WEIGHTS))
def test_the_list_agrees_with_brute_force(data, seed, complement, kind):
    random = np.random.default_rng(seed)
    weights = data.draw(st.lists(kind, min_size=3, max_size=8))
    adjacent = random_matrix(random, len(weights), random.random())
    include, exclude = [0][: seed % 3 == 0], [1][: seed % 4 == 0]
    max_size = data.draw(st.sampled_from([None, 1, 2, 3]))
    judged = by_brute_force(adjacent, weights, include, exclude, max_size or 8)
    least = data.draw(st.sampled_from([None, -99, *judged.values()]))
    graph = nx.from_numpy_array(adjacent, edge_attr=None)
    graph = nx.complement(graph) if complement else graph
    constraints = {"include": include, "exclude": exclude, "max_size": max_size}
    found = list(cliques(graph, weights, least, complement=complement, **constraints))
    least = max(judged.values()) if least is None else least
    expected = [sorted(clique) for clique, weight in judged.items() if weight >= least]
    assert sorted(each.vertices for each in found) == sorted(expected)
    for each in found:
        assert float(each.weight) == float(judged[frozenset(each.vertices)])


def test_the_first_of_countless_optimal_sets_come_at_once():
    matching = nx.Graph((2 * index, 2 * index + 1) for index in range(100))
    first = list(islice(cliques(matching, complement=True), 500))
    assert len({tuple(each.vertices) for each in first}) == 500
    assert {each.weight for each in first} == {100}


@pytest.mark.parametrize("least", ["heavy", float("nan"), float("inf"), "1e999999999", [1]])
def test_a_senseless_weight_is_refused_at_the_call(least):
    with pytest.raises(InputError, match="finite number"):
        cliques(nx.path_graph(3), at_least=least)


def test_a_large_graph_of_few_conflicts_is_refused_with_the_way_out():
    with pytest.raises(InputError, match=r"beyond 4,096 vertices.*--top"):
        cliques(nx.path_graph(5000), complement=True)


@pytest.mark.parametrize("complement", [False, True])
def test_the_check_refuses_what_is_no_clique(complement):
    adjacent = np.ones((200, 200), bool) ^ np.eye(200, dtype=bool)
    adjacent[3, 150] = adjacent[150, 3] = False
    checker = Checker(graph_of(adjacent, [1] * 200, complement), [3])
    for wrong, cause in [([150], "not adjacent"), ([5, 5], "twice"), (range(4, 200), "not adj")]:
        found = checker.cliques(np.array([2, 9, 1, len(wrong), *wrong], np.int32))
        assert next(found) == [1, 3, 9]
        with pytest.raises(RunError, match=cause):
            next(found)


def run(*arguments):
    return subprocess.run([*COMMAND, *arguments], capture_output=True, text=True, timeout=300)


@pytest.mark.slow
def test_the_command_prints_a_clique_a_line_and_says_that_the_list_is_complete(tmp_path):
    path = tmp_path / "towns.csv"
    path.write_text('source,target\nNew York,Rome\nRome,Oslo\nOslo,"\x1b[31m"\n')
    plain, as_json = run(path), run(path, "--at-least", "1.5", "--json", "--exclude", "New York")
    assert sorted(plain.stdout.splitlines()) == ['"New York" Rome', 'Oslo "\\x1b[31m"', "Rome Oslo"]
    assert "complete: 3 optimal cliques of weight 2" in plain.stderr
    listed = sorted(json.loads(line)["vertices"] for line in as_json.stdout.splitlines())
    assert listed == [["Oslo", "\x1b[31m"], ["Rome", "Oslo"]]
    assert (plain.returncode, as_json.returncode) == (0, 0)


@pytest.mark.slow
def test_a_list_that_is_cut_short_says_so():
    late = run("rb30", "--at-least", "1", "--time-limit", "0.1")
    assert late.returncode == 3
    assert "incomplete: the time limit" in late.stderr
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "rb30", "--at-least", "1"], **pipes) as process:
        assert process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert "incomplete: it was interrupted" in process.communicate(timeout=60)[1]
    assert process.returncode == 130
