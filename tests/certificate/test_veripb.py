"""The export, judged by a real VeriPB where one is on the PATH."""

import io
import itertools
import re
import shutil
import subprocess

import numpy as np
import pytest

from parls.certificate.format import NEW_ROWS, TREE, Colour
from parls.certificate.statement import Statement
from parls.certificate.veripb.export import export
from parls.certificate.veripb.opb import Model
from parls.certificate.writing import lines
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph
from parls.io.weights.weighing import reweighted
from tests.certificate.cases import (
    certified,
    checked,
    cut_certificate,
    kinds_in,
    optimum,
    random_graph,
    text_of,
    with_tiers,
)
from tests.certificate.test_commands import random_file
from tests.certificate.test_reductions import NEW_KINDS, proofs
from tests.islands.test_provers import regular
from tests.run.processes import parls, solved

needs_veripb = pytest.mark.skipif(not shutil.which("veripb"), reason="VeriPB is not installed")
LIMITS = [{}, {"max_size": 5}, {"include": [3], "exclude": [1], "max_size": 7}]


def is_accepted(folder):
    command = ["veripb", "--requireUnsat", folder / "out.opb", folder / "out.pbp"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    print(done.stdout, done.stderr)
    return not done.returncode and "warning" not in (done.stdout + done.stderr).lower()


def exported(folder, graph, text, limits, lowered=0):
    constraints = Constraints.by_labels(graph, **limits)
    bound = checked(graph, text, constraints).bound - lowered
    with (folder / "out.opb").open("wb") as opb, (folder / "out.pbp").open("wb") as pbp:
        export(Statement(graph, constraints), bound, io.BytesIO(text), opb, pbp)
    return folder


def with_floats(graph):
    weights = np.exp(np.random.default_rng(1).normal(0, 1, graph.vertex_count))
    return reweighted(graph, weights - 0.3)


@pytest.mark.parametrize("seed", range(6))
def test_the_model_has_a_solution_exactly_below_the_optimum(seed):
    graph = random_graph(seed, 8)
    constraints = Constraints.by_labels(graph, **LIMITS[seed % 3] | {"max_size": 2 + seed % 2})
    best, points = optimum(graph, constraints), list(itertools.product((0, 1), repeat=8))

    def holds(line, point):
        terms = re.findall(r"(\d+) (~?)x(\d+)", line)
        total = sum(int(c) * (point[int(v) - 1] ^ bool(negated)) for c, negated, v in terms)
        return line[0] == "*" or total >= int(line.split()[-2])

    for bound in (best - 1, best):
        lines = list(Model(Statement(graph, constraints), bound).lines())
        assert any(all(holds(line, point) for line in lines) for point in points) == (bound < best)


@pytest.mark.slow
@needs_veripb
@pytest.mark.parametrize("seed", range(12))
def test_veripb_accepts_trees_peeling_and_colours(tmp_path, seed):
    graph, limits = random_graph(seed, 45, (0.7, 0.7, 0.7, 0.12)[seed % 4]), LIMITS[seed % 3]
    graph = with_floats(graph) if seed in (5, 9) else graph
    unfinished = {"target": 1} if seed in (1, 6) else {}
    text = certified(graph, tmp_path / "proof", **limits, **unfinished)[1]
    assert is_accepted(exported(tmp_path, graph, text, limits))
    if seed == 0:
        assert not is_accepted(exported(tmp_path, graph, text, limits, lowered=1))


@needs_veripb
def test_veripb_accepts_sets_of_several_words(tmp_path):
    """Vertex 0 goes with all others, which fall into two colours."""
    colours = np.repeat([0, 1, 2], [1, 33, 32])
    graph = Graph.from_matrix(colours[:, None] != colours, np.ones(66))
    step = [NEW_ROWS, 0, *range(1, 66), 0, 1, 1, *[1] * 33, 0, 1, 1, 34, *[1] * 31, 0, 0]
    rest = lines(Colour(1, [*range(1, 34)]), Colour(1, [*range(34, 66)]))
    text = text_of(graph, 3, [(TREE, bytes(step)), *rest])
    assert is_accepted(exported(tmp_path, graph, text, {}))


@needs_veripb
@pytest.mark.parametrize("seed", range(9))
def test_veripb_accepts_rows_cuts_and_branches(tmp_path, seed):
    graph, limits = regular(seed, 30, 7), LIMITS[seed // 3] | {"max_size": (None, 9)[seed > 3]}
    graph = with_floats(graph) if seed == 8 else graph
    text = cut_certificate(graph, tmp_path / "proof", 1 + seed % 4, **limits)
    assert is_accepted(exported(tmp_path, graph, text, limits))


@pytest.mark.slow
@needs_veripb
def test_veripb_accepts_reductions_parts_eliminations_and_cores(tmp_path):
    seen = set()
    for graph, bound, blocks in proofs():
        if (kinds := set(kinds_in(text := text_of(graph, bound, blocks)))) - seen:
            assert is_accepted(exported(tmp_path, graph, text, {}))
            assert not is_accepted(exported(tmp_path, graph, text, {}, lowered=1))
            seen |= kinds
    assert seen >= NEW_KINDS


@needs_veripb
@pytest.mark.parametrize("seed", range(3))
def test_veripb_accepts_tiers(tmp_path, seed):
    graph, limits = with_tiers(random_graph(seed, 20, 0.7), seed), LIMITS[seed]
    text = certified(graph, tmp_path / "proof", **limits)[1]
    assert is_accepted(exported(tmp_path, graph, text, limits))


@pytest.mark.slow
def test_the_command_writes_both_files_and_replaces_only_its_own(tmp_path):
    graph, proof, best = random_file(tmp_path, 30), tmp_path / "g.proof", tmp_path / "best.txt"
    solved(graph, "--ranks", 1, "--certificate", proof, "-o", best)
    command = ("verify", graph, best, "--certificate", proof, "--veripb", tmp_path / "out")
    (tmp_path / "out.opb").write_text("* my own model")
    assert "is not an export" in parls(*command).stderr
    (tmp_path / "out.opb").unlink()
    assert parls(*command).returncode == 0
    assert (tmp_path / "out.pbp").read_text().startswith("pseudo-Boolean proof version 1.1")
    assert not shutil.which("veripb") or is_accepted(tmp_path)
