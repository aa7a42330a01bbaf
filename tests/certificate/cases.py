"""Small graphs with their optima by NetworkX, and their certificates."""

import io
import json
from dataclasses import replace

import msgspec
import networkx as nx
import numpy as np

from parls.certificate.check import check_certificate
from parls.certificate.format import (
    FOLD,
    HEADER,
    LINES,
    LOCAL,
    TREE,
    Header,
    read_blocks,
    write_blocks,
)
from parls.certificate.statement import Statement
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.io.weights.weighing import reweighted
from parls.run.run import Run
from parls.run.settings import Settings
from parls.scheduling.schedule import BRANCH_AND_CUT
from parls.scheduling.tuning import Tuning
from tests.provers.branch_and_bound.cases import adjacency, random_matrix

WEIGHTS = [(1, 2), (1, 5), (1000, 1080), (-50, 200), (1, 10**15)]
NO_CONSTRAINTS = Constraints()


def random_graph(seed, count=None, density=None):
    chance = np.random.default_rng(seed)
    count = count or int(chance.integers(1, 36))
    matrix = random_matrix(chance, count, density or chance.choice([0.1, 0.3, 0.5, 0.7, 0.85]))
    graph = Graph.from_matrix(matrix, chance.integers(*WEIGHTS[seed % len(WEIGHTS)], count))
    return replace(graph, complement=density is None and seed % 3 == 0)


def with_tiers(graph, seed):
    """Two or three, with rests of both signs, and too wide for 64 bits."""
    digits = np.random.default_rng(seed).integers((0, -2, -9), 9, (graph.vertex_count, 3)).tolist()
    graph = reweighted(graph, [a * 10**40 + b * 10**20 * (seed % 3) + 3 * c for a, b, c in digits])
    assert graph.true_weights.keeps_order
    return graph


def optimum(graph, constraints=NO_CONSTRAINTS):
    weights = [graph.true_weight([vertex]) for vertex in range(graph.vertex_count)]
    network, inside = nx.from_numpy_array(adjacency(graph)), set(constraints.include)
    network.remove_nodes_from(constraints.exclude)
    slots = None if constraints.max_size is None else constraints.max_size - len(inside)
    rests = (
        sorted((weights[each] for each in set(clique) - inside if weights[each] > 0), reverse=True)
        for clique in nx.find_cliques(network, list(inside))
    )
    return sum(weights[each] for each in inside) + max((sum(r[:slots]) for r in rests), default=0)


def certified(graph, path, tuning=None, **settings):
    """The finished run's state, and its certificate."""
    run = Run(graph, Settings(**{"ranks": 1} | settings), certificate=path, tuning=tuning)
    state = run.execute()
    assert not state.error
    assert not run.certificate_failure
    return state, path.read_bytes()


def cut_certificate(graph, path, rounds=2, **settings):
    """By branch and cut alone, with so few cuts that it must branch."""
    tuning = Tuning(methods=(BRANCH_AND_CUT,), cut_rounds=rounds, dive_tries=0, sweeps=(3,))
    tuning = msgspec.structs.replace(
        tuning, reduces=False, first_work=0, short_work=0, launch_work=0
    )
    state, text = certified(graph, path, tuning, strategy="exact", **settings)
    assert state.optimal
    return text


def text_of(graph, bound, blocks, constraints=NO_CONSTRAINTS):
    header = Header(Statement(graph, constraints).digest, 0, bound)
    return sealed([(HEADER, msgspec.json.encode(header)), *blocks])


def checked(graph, text, constraints=NO_CONSTRAINTS):
    return check_certificate(Statement(graph, constraints), io.BytesIO(text))


def blocks_of(text):
    return list(read_blocks(io.BytesIO(text)))


def sealed(blocks):
    """With checksums that fit, as a forger would write it."""
    write_blocks(file := io.BytesIO(), blocks)
    return file.getvalue()


def kinds_in(text):
    """The names of its steps."""
    for kind, payload in blocks_of(text):
        if kind == LINES:
            yield from (json.loads(line)[0] for line in payload.splitlines())
        elif kind == LOCAL:
            yield from (name for name, _ in local_steps(payload))
        elif kind == TREE:
            yield "tree"


def local_steps(payload):
    """Each is its name, and its numbers."""
    numbers, at = np.frombuffer(payload, "<i8").tolist(), 0
    while at < len(numbers):
        kind, first, second = numbers[at : at + 3]
        end = at + (3, 2 + 2 * first, 3, 3 + second)[kind]
        for _ in range(second if kind == FOLD else 0):
            end += 1 + numbers[end]
        yield ("fold", "chain" if first > 1 else "swap", "twin", "pay")[kind], numbers[at:end]
        at = end
