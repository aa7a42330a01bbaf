"""The checker against changed certificates and changed graphs."""

import copy
import json
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import msgspec
import numpy as np
import pytest

from parls.certificate import check
from parls.certificate.format import HEADER, LINES, TREE, CertificateError, Colour, Header, Price
from parls.certificate.statement import Statement
from parls.certificate.tree import FAULTS, check_block
from parls.certificate.writing import lines
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.scheduling.schedule import BRANCH_AND_BOUND
from parls.scheduling.tuning import Tuning
from tests.certificate.cases import (
    blocks_of,
    certified,
    checked,
    cut_certificate,
    optimum,
    random_graph,
    sealed,
)
from tests.islands.test_provers import regular
from tests.provers.branch_and_bound.cases import adjacency

BY_TREE = Tuning(reduces=False, methods=(BRANCH_AND_BOUND,))


def with_header(blocks, **changes):
    header = msgspec.structs.replace(msgspec.json.decode(blocks[0][1], type=Header), **changes)
    return [(HEADER, msgspec.json.encode(header)), *blocks[1:]]


def mutated(blocks, chance):
    place = chance.randrange(len(blocks))
    kind, text = blocks[place][0], bytearray(blocks[place][1])
    for _ in range(chance.choice([1, 1, 2, 5])):
        at, length = chance.randrange(len(text) + 1), chance.choice([1, 1, 2, 9, 60])
        text[at : at + length] = chance.choice(
            [
                b"",
                chance.randbytes(length),
                b"\xff" * length,
                bytes(length),
                text[at : at + length] * 2,
                bytes(each ^ 1 << chance.randrange(8) for each in text[at : at + 1]),
            ]
        )
    return [*blocks[:place], (kind, bytes(text)), *blocks[place + 1 :]]


@pytest.mark.slow
def test_no_changed_certificate_proves_a_bound_below_the_optimum(tmp_path):
    seen = Counter()
    for seed in range(20):
        graph, chance = random_graph(seed, 30, 0.65), random.Random(seed)
        constraints = Constraints(max_size=(None, 4)[seed % 4 == 3])
        best = optimum(graph, constraints)
        blocks = blocks_of(certified(graph, tmp_path / "proof", max_size=constraints.max_size)[1])
        for trial in range(200):
            forged = with_header(blocks, bound=best - trial % 2)
            try:
                text = sealed(mutated(forged, chance) if trial > 1 else forged)
                assert checked(graph, text, constraints).bound >= best
            except CertificateError as error:
                seen[str(error).rpartition(": ")[2]] += 1
    assert set(FAULTS[1:]) <= set(seen)


@pytest.mark.slow
def test_no_certificate_holds_for_a_graph_with_a_heavier_clique(tmp_path):
    """Such a forgery is nearly right, so each check in turn is all that stands in its way."""
    tried = 0
    for seed in range(15):
        graph = random_graph(seed, 24, 0.6)
        text = certified(graph, tmp_path / "proof")[1]
        if seed >= 10:
            text = cut_certificate(graph := regular(seed, 24, 7), tmp_path / "proof")
        best, blocks = optimum(graph), blocks_of(text)
        matrix = adjacency(graph)
        others = [replace(graph, weights=graph.weights + each) for each in np.eye(24, dtype=int)]
        for pair in np.argwhere(np.triu(~matrix, 1)):
            joined = matrix.copy()
            joined[pair, pair[::-1]] = True
            others.append(Graph.from_matrix(joined, graph.weights))
        for other in (each for each in others if optimum(each) > best):
            tried += 1
            forged = with_header(blocks, problem=Statement(other, Constraints()).digest)
            with pytest.raises(CertificateError, match="at step"):
                checked(other, sealed(forged))
    assert tried > 200


def with_a_step_changed(steps, chance):
    steps, at = copy.deepcopy(steps), chance.randrange(len(steps))
    numbers = chance.choice([steps[at], *(each for each in steps[at] if isinstance(each, list))])
    place = chance.randrange(len(numbers) or 1)
    if numbers and type(numbers[place]) is int:
        old = numbers[place]
        numbers[place] = chance.choice([old + 1, old - 1, -old, 0, old // 2, 2 * old, old << 70])
    else:
        steps[at : at + 1] = chance.choice([[], [steps[at]] * 2, [chance.choice(steps)]])
    return steps


@pytest.mark.slow
def test_no_changed_rows_prove_a_bound_below_the_optimum(tmp_path):
    seen = Counter()
    for seed in range(6):
        graph, chance = regular(seed, 26, 7), random.Random(seed)
        header, *blocks = blocks_of(cut_certificate(graph, tmp_path / "proof"))
        steps = [json.loads(line) for _, text in blocks for line in text.splitlines()]
        seen.update(step[0] for step in steps)
        best = optimum(graph)
        for trial in range(120):
            changed = msgspec.json.Encoder().encode_lines(with_a_step_changed(steps, chance))
            forged = with_header([header, (LINES, changed)], bound=best - 1)
            with pytest.raises(CertificateError):
                checked(graph, sealed(forged if trial % 4 else mutated(forged, chance)))
    assert set(seen) == {"renumber", "group", "cut", "keep", "bound", "branch", "back"}


@pytest.mark.slow
@pytest.mark.parametrize(("count", "trials"), [(14, 300), (130, 30)])
def test_the_parser_stays_within_its_arrays(tmp_path, monkeypatch, count, trials):
    """Interpreted, a kernel raises on any index out of range. Long sets have another form."""
    graph, chance = random_graph(1, count, 0.6), random.Random(1)
    blocks, outcomes = blocks_of(certified(graph, tmp_path / "proof", BY_TREE)[1]), []
    trees = [(kind, payload[:2000]) for kind, payload in blocks if kind == TREE]
    forgeries = [sealed([blocks[0], *mutated(trees, chance)]) for _ in range(trials)]
    forgeries += [sealed([blocks[0], (TREE, chance.randbytes(size))]) for size in range(100)]
    for kernel in (check_block, check_block.interpreted):
        monkeypatch.setattr(check, "check_block", kernel)
        outcomes.append([])
        for text in forgeries:
            try:
                outcomes[-1].append(checked(graph, text))
            except CertificateError as error:
                outcomes[-1].append(str(error))
    assert outcomes[0] == outcomes[1]


def test_any_cut_or_changed_byte_is_refused(tmp_path):
    graph = random_graph(1, 14, 0.6)
    text = certified(graph, tmp_path / "proof")[1]
    for at in range(len(text)):
        for changed in (text[:at], text[:at] + bytes([text[at] ^ 4]) + text[at + 1 :], text + b"0"):
            with pytest.raises(CertificateError):
                checked(graph, changed)


def test_forged_colours_and_headers_prove_nothing_false():
    graph, chance = random_graph(1, 6, 0.5), random.Random(1)
    best, digest, accepted = optimum(graph), Statement(graph, Constraints()).digest, 0
    numbers = [-1, 0, 1, 1, 2, 3, 5, 2**64]
    for _ in range(6000):
        bound, unit, price = chance.randrange(2 * best), *chance.choices(numbers, k=2)
        gaps = [tuple(chance.choices(numbers, k=2)) for _ in range(chance.randrange(3))]
        header = Header(digest, 0, bound, gaps, unit, chance.choices(numbers, k=3))
        colours = [
            Colour(chance.choice(numbers), chance.choices(range(7), k=2))
        ] * chance.randrange(3)
        blocks = [(HEADER, msgspec.json.encode(header)), *lines(*colours, Price(price))]
        with suppress(CertificateError):
            assert checked(graph, sealed(blocks)).bound >= best
            accepted += 1
    assert accepted > 20
