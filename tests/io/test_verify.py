from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parls.errors import InputError
from parls.graph import verify
from parls.graph.generators import random_graph
from parls.graph.labels import vertices_of
from parls.graph.verify import NotACliqueError, verify_clique
from parls.io.solutions import read_solution
from tests.io.graphs import edges_of, graphs


@pytest.mark.parametrize("pairwise_members", [0, verify.PAIRWISE_MEMBERS])
@given(graph=graphs(min_vertices=6), members=st.lists(st.integers(0, 5), unique=True))
def test_the_answer_is_the_weight_or_the_first_conflict(pairwise_members, graph, members):
    edges, ids = edges_of(graph), sorted(member + 1 for member in members)
    if conflict := next(
        (pair for pair in combinations(ids, 2) if frozenset(pair) not in edges), None
    ):
        with pytest.raises(NotACliqueError, match="vertices {} and {} are not".format(*conflict)):
            verify_clique(graph, members, pairwise_members)
    else:
        assert verify_clique(graph, members, pairwise_members) == sum(
            int(graph.weights[member]) for member in members
        )


@pytest.mark.parametrize(
    ("members", "cause"), [([1, 1], "twice"), ([-1], "no vertex"), ([3], "no vertex")]
)
def test_repeated_and_foreign_vertices_are_refused(members, cause):
    with pytest.raises(NotACliqueError, match=cause):
        verify_clique(random_graph(3, 1), members)


def test_labels_match_as_they_are_or_as_a_file_spells_them():
    graph = random_graph(4, 1)
    assert vertices_of(graph, [4, "1", "2.0"]) == [3, 0, 1]
    labelled = replace(graph, labels=["7", "007", (1, 2), 9])
    assert vertices_of(labelled, [7, "007", (1, 2), "(1, 2)", "9"]) == [0, 1, 2, 2, 3]
    with pytest.raises(InputError, match="no vertex 0; its vertices run from 1 to 4"):
        vertices_of(graph, [0])


@pytest.mark.parametrize(
    "text",
    [
        "1 2 30",
        "# best\r\n1\r\n2\r\n30 # last\r\n",
        "1, 2;30\n",
        "[1, 2, 30]",
        "[\n 1,\n 2,\n 30\n]\n",
        '\ufeff{"vertices": [1, 2, 30]}',
        "Vertex;Weight\n1;0,5\n2;1\n30;1\n;\n",
        "Best clique\n\nweight,vertex,note\n5,1,x\n6,2,\n  \n7,30,\n",
        '```json\n{"vertices": [1, 2, 30]}\n```\n',
        "1\n2\n30\n".encode("utf-16"),
    ],
)
def test_a_plain_list_is_read_however_it_is_typed(saved, text):
    assert read_solution(saved(text)) == [1, 2, 30]


def test_a_plain_list_may_hold_labels_with_blanks_and_commas(saved):
    labels = {"Biel, Bienne", "New York", "Chur", "#tag"}
    path = saved("Biel, Bienne\nNew York, Chur\n#tag\n['a b', \"c\"]\n")
    expected = ["Biel, Bienne", "New York", "Chur", "#tag", "a b", "c"]
    assert read_solution(path, labels.__contains__) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ('{"vertices": [1,', "broken or cut short"),
        ('{"weight": 1}', "vertices"),
    ],
)
def test_a_broken_solution_is_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_solution(saved(text))
