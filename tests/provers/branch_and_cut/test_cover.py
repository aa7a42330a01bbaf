from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from parls.graph import applications
from parls.graph.generators import model_rb_graph, random_graph, with_weights
from parls.graph.subgraph import with_shorter_lists
from parls.provers.branch_and_cut.cover import best_partition, recover_groups
from tests.provers.branch_and_cut.problems import dense, model_of, optimum, packings


def as_sets(groups):
    members = np.split(np.asarray(groups.members.view), np.asarray(groups.offsets.view)[1:-1])
    return {tuple(each.tolist()) for each in members}


@given(packings())
def test_two_vertices_share_a_group_exactly_if_they_conflict(graph):
    matrix = dense(model_of(graph).rows)
    shared = matrix.T @ matrix > 0
    np.fill_diagonal(shared, False)
    for vertex in range(graph.vertex_count):
        assert np.flatnonzero(shared[vertex]).tolist() == graph.listed(vertex).tolist()


def test_the_items_of_an_auction_are_found_in_its_bare_graph():
    graph = applications.auction(2000, 400).graph()
    assert as_sets(recover_groups(replace(graph, groups=None))) == as_sets(graph.groups)


@pytest.mark.parametrize("density", [0.1, 0.6, 0.9])
def test_a_random_graph_has_no_groups_worth_keeping(density):
    assert recover_groups(with_shorter_lists(random_graph(800, density))) is None


@given(packings())
def test_a_partition_bounds_the_optimum(graph):
    best = optimum(graph)
    assert best <= best_partition(graph, best)[0] <= graph.weights.sum()


def test_a_partition_finds_the_variables_of_a_constraint_problem():
    graph, planted = model_rb_graph(40)
    graph = with_shorter_lists(with_weights(graph, "unit"))
    assert best_partition(graph, 35)[0] == len(planted) == 40
