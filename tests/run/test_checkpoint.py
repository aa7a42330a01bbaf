"""A proof goes on from its recording, and from nothing that it should not believe."""

import json
import logging
from dataclasses import replace

import pytest
from msgspec import structs

from parls.graph import applications
from parls.graph.generators import random_graph, with_weights
from parls.io.save import save_graph
from parls.run.events import ProofSaved
from parls.run.resume import cliques_of, read_recorded_state
from parls.run.run import Run
from parls.run.settings import Settings
from parls.run.state import Checkpoint
from parls.scheduling.schedule import BRANCH_AND_BOUND, BRANCH_AND_CUT, BRANCH_AND_REDUCE
from parls.scheduling.tuning import Tuning
from tests.islands.test_provers import BRANCHING, best_of, regular
from tests.released.test_interface import run as command

SOON = {"small_graph": 0, "first_work": 0, "short_work": 0, "launch_work": 0, "slice_work": 100_000}
SOON |= {"checkpoint_work": 1_000_000, "checkpoint_work_per_byte": 0}
DENSE = with_weights(random_graph(200, 0.85), "mod200")
CASES = {
    BRANCH_AND_BOUND: (DENSE, {"slice_work": 1}),
    BRANCH_AND_CUT: (applications.auction(160, 45).graph(), {"cut_rounds": 0}),
    BRANCH_AND_REDUCE: (regular(1, 76, 6), BRANCHING),
}


def run(graph, method, record, *, earlier=None, checkpoint=None, saves=None, **settings):
    """Stops at the checkpoint with the number `saves`."""
    tuning = Tuning(methods=(method,), **SOON | CASES[method][1])
    settings = Settings(**{"ranks": 1, "strategy": "exact", "time_limit": 100} | settings)
    given = (
        {"start": cliques_of(earlier, graph), "checkpoint": earlier.checkpoint} if earlier else {}
    )
    given |= {"checkpoint": checkpoint} if checkpoint else {}
    running, seen = Run(graph, settings, record=record, tuning=tuning, **given), []

    def listen(event):
        seen.extend([event] * isinstance(event, ProofSaved))
        if len(seen) == saves:
            running.stop()

    state = running.execute(listen)
    assert not state.error
    return read_recorded_state(record)


def warnings_of(state):
    return [each.message for each in state.log if each.level >= logging.WARNING]


@pytest.mark.slow
@pytest.mark.parametrize("method", CASES)
def test_a_stopped_proof_goes_on_with_its_bound_on_any_number_of_ranks(method, tmp_path):
    graph = CASES[method][0]
    first = run(graph, method, tmp_path / "1", saves=2)
    second = run(graph, method, tmp_path / "2", earlier=first, saves=2, ranks=3)
    last = run(graph, method, tmp_path / "3", earlier=second)
    assert not first.optimal
    assert warnings_of(second) == warnings_of(last) == []
    assert any("goes on from its checkpoint" in each.message for each in last.log)
    assert second.bounds[0][1] <= first.upper_bound
    whole = run(graph, method, tmp_path / "whole")
    assert (last.optimal, last.proved_by, last.best_weight) == (True, method, whole.best_weight)
    assert graph is DENSE or last.best_weight == best_of(graph)


@pytest.mark.slow
def test_a_resumed_proof_does_not_visit_its_nodes_again(tmp_path):
    whole = run(DENSE, BRANCH_AND_BOUND, tmp_path / "whole")
    pieces = [run(DENSE, BRANCH_AND_BOUND, tmp_path / "0", saves=2)]
    for piece in range(1, 6):
        saves = 2 if piece < 5 else None
        pieces.append(
            run(DENSE, BRANCH_AND_BOUND, tmp_path / f"{piece}", earlier=pieces[-1], saves=saves)
        )
    assert pieces[-1].optimal and pieces[-1].iterations < whole.iterations
    assert sum(each.iterations for each in pieces) < 1.1 * whole.iterations


@pytest.mark.slow
def test_a_top_list_goes_on_with_the_cliques_that_it_had(tmp_path):
    whole = run(DENSE, BRANCH_AND_BOUND, tmp_path / "whole", top=5)
    first = run(DENSE, BRANCH_AND_BOUND, tmp_path / "1", top=5, saves=6)
    last = run(DENSE, BRANCH_AND_BOUND, tmp_path / "2", top=5, checkpoint=first.checkpoint)
    assert last.top_proved and not (first.top_proved or warnings_of(last))
    assert [each.weight for each in last.top] == [each.weight for each in whole.top]


def flipped(event):
    return structs.replace(
        event, content=event.content[:-9] + bytes([event.content[-9] ^ 1]) + event.content[-8:]
    )


@pytest.mark.slow
def test_a_checkpoint_that_does_not_fit_is_never_believed(tmp_path):
    graph = with_weights(random_graph(170, 0.8), "mod200")
    problem, proof = saved = run(graph, BRANCH_AND_BOUND, tmp_path / "first", saves=1).checkpoint
    other = replace(graph, weights=graph.weights[::-1].copy())
    foreign = run(other, BRANCH_AND_BOUND, tmp_path / "other", saves=1).checkpoint
    cases = [
        ("is damaged", graph, Checkpoint(problem, flipped(proof)), {}),
        ("is damaged", graph, Checkpoint(flipped(problem), proof), {}),
        ("is damaged", graph, Checkpoint(problem, foreign.proof), {}),
        ("other data", other, saved, {}),
        ("other constraints", graph, saved, {"exclude": (3,)}),
        ("other constraints", graph, saved, {"max_size": 9}),
        ("another --top", graph, saved, {"top": 2}),
        ("release", graph, Checkpoint(structs.replace(problem, format=99), proof), {}),
        ("counted iterations", graph, saved, {"iterations": 10**9}),
    ]
    for number, (cause, given, checkpoint, settings) in enumerate(cases):
        state = run(
            given, BRANCH_AND_BOUND, tmp_path / f"{number}", checkpoint=checkpoint, **settings
        )
        (warning,) = warnings_of(state)
        assert warning.startswith("The proof starts again") and cause in warning
        fresh = Run(given, Settings(ranks=1, **settings)).execute()
        assert state.optimal and state.best_weight == fresh.best_weight


@pytest.mark.slow
def test_the_command_resumes_a_proof(tmp_path):
    graph, recording = tmp_path / "graph.clq", tmp_path / "run.jsonl"
    save_graph(DENSE, graph)
    first = run(DENSE, BRANCH_AND_BOUND, recording, saves=2)
    ended = command("solve", graph, "--resume", recording, "--json", "--verbose", "--ranks", 1)
    result = json.loads(ended.stdout)
    assert "The proof goes on from its checkpoint" in ended.stderr
    assert result["proved_by"] == BRANCH_AND_BOUND and result["weight"] >= first.best_weight
