"""A file that a library saved gives its graph back, or a message. It never gives another graph."""

import os
import random
import re
import shlex
import warnings
from collections import Counter
from functools import partial

import networkx as nx
import pytest

from parls.errors import InputError
from parls.io.load import load_graph
from tests.io.graphs import edges_of
from tests.io.writers import WRITERS

ROUNDS = int(os.environ.get("PARLS_WRITER_ROUNDS", "1"))
NAMES = re.findall(r"\w+", "oak elm ash fir yew Zoé Léa Max Ida Tom ann bob Riga Rome Bern Doha")
LABELLINGS = {
    "from 0": lambda count, _: range(count),
    "from 1": lambda count, _: range(1, count + 1),
    "shuffled": lambda count, chance: chance.sample(range(count), count),
    "with gaps": lambda count, chance: chance.sample(range(1000), count),
    "names": lambda count, chance: chance.sample(NAMES, count),
    "codes": lambda count, _: [f"g{vertex}" for vertex in range(count)],
    "with blanks": lambda count, chance: [
        f"{n} {chance.choice(NAMES)}" for n in chance.sample(NAMES, count)
    ],
    "tuples": lambda count, _: [divmod(vertex, 3) for vertex in range(count)],
}


def random_graph(chance):
    count = chance.randint(4, 14)
    edges = chance.randint(4, count * (count - 1) // 2 - 1)
    graph = nx.gnm_random_graph(count, edges, seed=chance.randrange(10**6))
    weigh = chance.choice(
        [None, lambda: chance.randint(1, 9), lambda: round(chance.random() + 1, 2)]
    )
    if weigh:
        nx.set_edge_attributes(graph, {edge: weigh() for edge in graph.edges}, "weight")
    labels = chance.choice(list(LABELLINGS.values()))(count, chance)
    return nx.relabel_nodes(graph, dict(enumerate(labels)))


def is_same(loaded, graph, writer):
    def spelled(label):
        return re.sub(r"[\s()\[\]']|\.0$", "", str(label))

    if writer.first_id is not None:
        graph = nx.convert_node_labels_to_integers(graph, writer.first_id)
    vertices = [v for v in graph if writer.keeps_isolated or graph.degree(v)]
    labels = map(loaded.label, range(loaded.vertex_count))
    found = {frozenset(map(spelled, edge)) for edge in edges_of(loaded)}
    is_equal = sorted(map(spelled, labels)) == sorted(map(spelled, vertices))
    return is_equal and found == {frozenset(map(spelled, edge)) for edge in graph.edges}


def advice(message):
    """The options that a message offers."""
    for name, value in re.findall(r"--(format|columns) ('[^']*'|[^\s;)]*[^\s;).,])", message):
        yield {name: shlex.split(value)[0]}
    if "--as-is" in message:
        yield {"as_is": True}


def advised(read, message, depth=2):
    """The graphs that following the advice leads to."""
    for options in advice(message) if depth else ():
        try:
            yield read(**options)
        except InputError as error:
            yield from advised(partial(read, **options), str(error), depth - 1)


def outcome(path, graph, writer):
    try:
        assert is_same(load_graph(path), graph, writer), "another graph"
        return "read"
    except InputError as error:
        message = str(error)
    if any(is_same(each, graph, writer) for each in advised(partial(load_graph, path), message)):
        return "read as advised"
    is_beyond_repair = (
        re.search("[Qq]uote|save|write 0", message)
        or "network_text" in repr(writer)
        or any(" " in str(v) for v in graph)
    )
    assert is_beyond_repair or not list(advice(message)), message
    return "refused"


def saved_files(library, folder, rounds):
    for name, writer in WRITERS[library].items():
        for round in range(rounds):
            chance = random.Random(f"{name} {round}".split(" at 0x")[0] + str(round))
            graph, path = random_graph(chance), folder / f"g{chance.choice([writer.suffix, ''])}"
            try:
                with warnings.catch_warnings(action="ignore"):
                    writer.write(graph, path)
            except Exception:  # Not every writer takes every label.
                continue
            yield name, path, graph, writer


@pytest.mark.slow
@pytest.mark.parametrize(("library", "rounds"), [("networkx", 3), ("igraph", 3), ("pandas", 1)])
def test_each_writer_gives_the_same_graph_or_a_message(tmp_path, library, rounds):
    outcomes = Counter()
    for name, path, graph, writer in saved_files(library, tmp_path, rounds * ROUNDS):
        try:
            outcomes[outcome(path, graph, writer)] += 1
        except AssertionError as error:
            pytest.fail(f"{name}: {error}\n{path.read_bytes()[:500]}")
    assert outcomes.total() > 0.8 * len(WRITERS[library]) * rounds * ROUNDS
    assert outcomes["read"] > outcomes.total() / 2
