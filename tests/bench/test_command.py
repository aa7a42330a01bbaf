import io
import json
import re
import shlex
import signal
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

import pytest
from msgspec.structs import replace

import parls
from parls.bench.design import design_batch
from parls.bench.measuring import run_case
from parls.graph import applications
from parls.graph.generators import random_graph, with_weights
from parls.io.bundles.bundle_tables import bundle_lines
from parls.io.save import save_chunks, save_graph
from parls.run.settings import Settings
from parls_tui.cli.app import run_app

PARLS = [sys.executable, "-m", "parls_tui.cli"]


@pytest.fixture(autouse=True)
def graphs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "graphs").mkdir()
    for name, vertices, density in (("graphs/small.clq", 30, 0.6), ("hard.clq", 300, 0.9)):
        save_graph(with_weights(random_graph(vertices, density), "mod200"), name)


def run(arguments):
    """In this process, which has its imports already, unless the command forks or starts ranks."""
    words = shlex.split(arguments)
    if {"--jobs", "--ranks", "speedup"} & set(words):
        return subprocess.run([*PARLS, *words], capture_output=True, text=True, timeout=150)
    out, errors = io.StringIO(), io.StringIO()
    with patch("sys.argv", ["parls", *words]), redirect_stdout(out), redirect_stderr(errors):
        code = run_app()
    return subprocess.CompletedProcess(words, code, out.getvalue(), errors.getvalue())


def rows_of(arguments, code=0):
    done = run(f"bench {arguments} -o out.json")
    assert done.returncode == code, done.stderr
    with open("out.json") as file:
        return [row for table in json.load(file)["tables"] for row in table["rows"]]


@pytest.mark.slow
def test_a_bad_graph_does_not_end_the_batch_and_every_log_line_is_whole(tmp_path):
    (tmp_path / "graphs/bad.clq").write_text("p edge 3 9\ne 1 2\n")
    bad, small = rows_of("graphs --seeds 40 --jobs 3", code=1)
    assert (bad["failed"], small["runs"], small["proved"]) == (40, 40, 40)
    lines = (tmp_path / "parls-bench/bench.log").read_text().splitlines()
    outcome = r"(started|weight .* s|.*bad\.clq.*)"
    pattern = r"[-\d]+ [:,\d]+ \[(\d+)\] (bad|small), auto, seed (\d+): " + outcome
    entries = [re.fullmatch(pattern, line).groups() for line in lines]
    assert len({entry[1:] for entry in entries}) == len(lines) == 160
    assert len({entry[0] for entry in entries}) > 1


@pytest.mark.slow
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_interrupted_batch_goes_on_where_it_stopped(tmp_path, jobs):
    arguments = f"hard.clq --seeds 8 --strategy paper --time-limit 0.15 --jobs {jobs}"
    journal = tmp_path / "parls-bench/trials.jsonl"
    with subprocess.Popen(
        [*PARLS, "bench", *arguments.split()], stdout=subprocess.DEVNULL
    ) as batch:
        while batch.poll() is None and not (
            journal.exists() and journal.read_text().count("\n") > 1
        ):
            time.sleep(0.01)
        batch.send_signal(signal.SIGINT)
    assert batch.returncode == 130
    before = journal.read_text() + '{"case":{"pa'
    journal.write_text(before)
    assert rows_of(arguments)[0]["runs"] == 8
    assert journal.read_text().startswith(before)
    assert journal.read_text().count('"graph":"hard"') == 8


@pytest.mark.slow
def test_a_clique_above_the_target_is_announced_and_saved(tmp_path):
    (tmp_path / "targets.txt").write_text("small 5\n")
    weight = parls.solve("graphs/small.clq").weight
    done = run("bench graphs --seeds 1 --targets targets.txt --run-on --plot plot.svg")
    assert f"{weight} is above the target" in done.stderr
    assert str(weight) in run(f"verify graphs/small.clq parls-bench/small-{weight}.txt").stdout
    assert "<svg" in (tmp_path / "plot.svg").read_text()


@pytest.mark.slow
def test_peers_are_checked_and_held_to_the_limit(tmp_path):
    (tmp_path / "peers.toml").write_text(
        "[liar]\ncommand = 'echo 9999 from 1'\nweight = '(\\d+) from'\nvertices = 'from (.*)'\n"
        "[sleeper]\ncommand = 'sleep 600'\nweight = '(\\d+)'\n"
    )
    rows = rows_of(
        "graphs --seeds 1 -t 0.5 --peer networkx --peer igraph --peer peers.toml", code=1
    )
    ours, networkx, igraph, liar, sleeper = rows
    assert ours["best"] == networkx["best"] == igraph["best"] > sleeper["best"] == 0
    assert (liar["failed"], networkx["proved"], sleeper["proved"]) == (1, 1, None)


@pytest.mark.slow
def test_general_solvers_prove_the_same_optimum_from_bundles_and_from_a_bare_graph(tmp_path):
    auction = applications.auction(40, 20)
    save_chunks(bundle_lines(auction, ","), "bids.csv")
    save_graph(auction.graph(), "bids.clq")
    options = "--seeds 1 --variant 'mine=--strategy exact'"
    rows = rows_of(f"bids.csv --bundles items --weights price --peer highs {options} -o out.tex")
    rows += rows_of(f"bids.clq --peer cp-sat {options}")
    assert [row["solver"] for row in rows] == ["mine", "highs", "mine", "cp-sat"]
    assert len({row[column] for row in rows for column in ("best", "bound")}) == 1
    assert all(row["proved"] == 1 and row["median to proof (s)"] > 0 for row in rows)
    assert (tmp_path / "out.tex").read_text().count(f"\\textbf{{{rows[0]['best']}}}") == 2


def test_weights_in_tiers_stay_exact_in_targets_and_tables(tmp_path):
    (tmp_path / "tiers.csv").write_text("id,items,weight\nx,a,2e20\ny,b,0.25\nz,b,0.125\n")
    (tmp_path / "targets.txt").write_text("tiers 200000000000000000000.25\n")
    done = run("bench tiers.csv --bundles items --targets targets.txt --seeds 1 --peer highs")
    assert len(re.findall(r"( 200000000000000000000\.25 .*){4} 100 ", done.stdout)) == 2


def test_an_edited_strategy_of_ones_own_is_a_new_case(tmp_path):
    def case():
        return design_batch(["hard.clq"], Settings(), strategies=["bench_own:TABU"]).cases[0]

    (source := tmp_path / "bench_own.py").write_text("from parls.search.strategies import TABU\n")
    before = case()
    assert not run_case(replace(before, iterations=10)).error
    assert case() == before
    source.write_text(source.read_text() + "# Edited.\n")
    assert case() != before


@pytest.mark.slow
def test_islands_run_one_by_one_give_what_a_real_run_gives():
    rows = rows_of(
        "hard.clq --experiment islands --islands 3 --iterations 20 --seeds 1 --plot p.png"
    )
    real = json.loads(
        run("solve hard.clq --strategy paper --ranks 4 --iterations 20 --json").stdout
    )
    weights = [island["best_weight"] for island in real["islands"]]
    assert len(set(weights)) > 1
    assert [(row["islands"], row["best"]) for row in rows] == [
        (n, max(weights[:n])) for n in (1, 2, 3)
    ]


@pytest.mark.slow
def test_the_other_experiments_make_their_tables(tmp_path):
    by_iterations = rows_of("hard.clq --experiment iterations --iterations 1000 --seeds 2")
    assert [row["iterations"] for row in by_iterations] == [1, 10, 100, 1000]
    assert by_iterations[0]["mean"] < by_iterations[-1]["mean"]
    diversity = rows_of("hard.clq --experiment diversity --iterations 10 --islands 2 --seeds 1")
    assert [row["parameters"] for row in diversity] == ["diverse", "fixed"]
    (tmp_path / "targets.txt").write_text(f"hard {int(by_iterations[2]['mean'])}")
    speedup = rows_of("hard.clq --experiment speedup --islands 8 --seeds 1 --targets targets.txt")
    derived = [row["speed-up"] for row in speedup if row["basis"] == "derived"]
    assert derived == sorted(derived) and derived[0] == 1 < derived[-1]
    assert speedup[0]["basis"] == "measured"


def test_plot_draws_a_recording(tmp_path):
    run("solve hard.clq -n 1 --iterations 5000 --strategy tabu --record run.jsonl")
    assert run("plot run.jsonl -o run.png").returncode == 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
    assert run("plot hard.clq").returncode == 2
