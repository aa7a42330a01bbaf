"""Steps that no prover would write. Whichever the checker accepts must lose no weight."""

import copy
import random
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from parls.certificate import format as form
from parls.certificate.check import Check
from parls.certificate.claim import Claim
from parls.certificate.writing import local
from tests.presolve.cases import with_conflicts
from tests.provers.branch_and_bound.cases import random_matrix

ROOM = 10**6


def slack(check):
    """The least by which a clique stays below the room, in any open claim."""
    slacks = []
    for claim in (check.claim, *(each for each, _ in check.waiting)):
        network = nx.Graph()
        network.add_nodes_from((v, {"weight": w}) for v, w in enumerate(claim.weights.tolist()))
        network.add_edges_from(
            (v, other) for v in range(claim.count) for other in np.flatnonzero(claim.neighbours(v))
        )
        slacks.append(claim.room - nx.max_weight_clique(network)[1])
    return min(slacks)


def random_step(claim, chance):
    def vertex():
        return chance.randrange(claim.count + 1)

    def some(most=3):
        return chance.sample(range(claim.count + 1), chance.randint(0, min(most, claim.count)))

    centre, amount = chance.randrange(claim.count or 1), chance.randrange(6)
    around = claim.listed.of(centre).tolist() if claim.count else []
    subsets = [each for size in (1, 2, 3) for each in combinations(around[:5], size)]
    options = [
        (len(each), *each)
        for each in subsets
        if claim.weights[list(each)].sum() > claim.weights[centre] and chance.random() < 0.95
        if all(claim.neighbours(a)[b] for a, b in combinations(each, 2))
    ]
    length, colour = chance.randint(1, 3), [centre, *around[: chance.randrange(3)]]
    colours = [colour, some(2), some(1)][: chance.randint(1, 3)]
    numbers = {
        "fold": [form.FOLD, centre, len(options), *(n for each in options for n in each)],
        "swap": [form.SWAP, length, *(vertex() for _ in range(2 * length))],
        "twin": [form.TWIN, centre, vertex()],
        "pay": [form.PAY, amount, len(colour), *colour[:-1], chance.choice([colour[-1], vertex()])],
    }
    steps = {name: local(np.array(each))[0] for name, each in numbers.items()} | {
        "renumber": form.Renumber(),
        "colour": form.Colour(amount, some()),
        "eliminate": form.Eliminate(some(5)),
        "sweep": form.Sweep(some(5)),
        "take": form.Take(vertex()),
        "lemmas": form.Lemmas(amount, colours, [chance.randrange(-1, 4) for _ in some()] + [0]),
        "choices": form.Choices(amount, colours, some()),
    }
    return chance.choices(list(steps.items()), [2, 12, 6, 2, 1, 1, 0.5, 0.5, 0.3, 4, 4])[0]


@pytest.mark.slow
def test_no_accepted_step_gains_room():
    accepted = Counter()
    for seed in range(150):
        chance, numbers = random.Random(seed), np.random.default_rng(seed)
        graph = with_conflicts(
            random_matrix(numbers, 9, 0.35), numbers.integers(1, 2 + seed % 9, 9)
        )
        check = Check(Claim.about(graph, ROOM, 9))
        check.claim.weights[:] = graph.weights
        least = slack(check)
        for _ in range(40):
            (name, step), tried = random_step(check.claim, chance), copy.deepcopy(check)
            try:
                tried.take(step)
            except form.CertificateError:
                continue
            assert slack(tried) <= least, (seed, step)
            check, least = tried, slack(tried)
            accepted[name] += 1
    assert len(accepted) == 11
    assert min(accepted.values()) > 3
