from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parls.errors import InputError
from parls.run.events import RunFinished
from parls.run.recording import (
    RecordingReader,
    list_history,
    read_recording,
    runs_under_way,
    start_recording,
)
from parls.run.recording.line_format import CliqueChanged, restore, shorten
from parls.run.state import RunState
from tests.run.stories import found, progressed, started

FIXTURE = Path(__file__).with_name("fixtures") / "recording-1.jsonl"
PROVING = Path(__file__).parents[1] / "dashboard" / "fixtures" / "auction-5-ranks.jsonl"
STORY = [
    started(),
    found(["a\nb", "=1+1"], [2, 3]),
    progressed(0.5, [5]),
    RunFinished(seconds=1.0, stop_reason="time_limit", weight=5),
]


def record(events, path=None, **limits):
    with closing(start_recording(path, **limits)) as recorder:
        for event in events:
            recorder.write(event)
    return recorder.path


def test_a_recording_of_format_1_still_reads():
    state = RunState.from_events(read_recording(FIXTURE))
    assert (state.graph.name, state.stop_reason, len(state.islands)) == ("teams", "iterations", 2)
    assert (
        state.best.weight == sum(state.best.weights) == state.islands[state.best_rank].best_weight
    )


def test_a_recording_of_format_2_still_reads():
    state = RunState.from_events(read_recording(PROVING))
    assert (state.cores, state.presolved.vertices, sum(state.sketch.group_sizes)) == (2, 600, 600)
    assert state.proof.method == "branch and cut"
    assert state.bounds[0][1] > state.bounds[-1][1] == state.upper_bound > state.best_weight
    assert not any(island.finder_is_guessed for island in state.islands.values())


def test_a_recording_cut_off_at_any_byte_gives_its_complete_events(tmp_path):
    path = record(STORY, tmp_path / "run.jsonl")
    whole = path.read_bytes()
    for length in range(len(whole), whole.index(b"\n"), -1):
        path.write_bytes(whole[:length])
        assert list(read_recording(path)) == STORY[: whole[:length].count(b"\n") - 1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"parls-recording", b"other", "not a Par-LS recording"),
        (b'"format_version":', b'"format_version":9', "upgrade Par-LS"),
        (b'"CliqueFound"', b'"Clique\xff"', "line 3: the recording is damaged"),
        (b'"seed":1', b'"seed":-1', "line 2: the recording is damaged"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, old, new, cause):
    path = record(STORY, tmp_path / "run.jsonl")
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(InputError, match=cause):
        list(read_recording(path))


@given(st.sets(st.integers(0, 60), max_size=8), st.sets(st.integers(0, 60), max_size=8))
def test_a_change_restores_the_clique_exactly(left_out, now_left_out):
    old, new = ([v for v in range(61) if v not in out] for out in (left_out, now_left_out))
    base, event = found(old, old).clique, found(new, new)
    change = shorten(event, base)
    assert isinstance(change, CliqueChanged)
    assert restore(change, base) == event


def test_huge_cliques_cost_only_their_changes():
    cliques = [found(range(n, 20_000 + 2 * n), [3] * (20_000 + n)) for n in range(20)]
    path = record([started(), *cliques])
    assert list(read_recording(path))[1:] == cliques
    assert path.stat().st_size < 2 * record([started(), cliques[0]]).stat().st_size


def test_progress_thins_out_but_its_end_is_kept():
    ticks = [progressed(tick / 4, [7] * 256, tick) for tick in range(1, 2001)]
    path = record([started(), *ticks, RunFinished(seconds=500, stop_reason="time_limit")])
    events = list(read_recording(path))
    assert events[1:9] == ticks[:8]
    assert len(events) < len(ticks) / 5
    assert events[-2] == ticks[-1]


@pytest.mark.parametrize("length", [len(STORY), 2], ids=["finished", "writer gone"])
def test_a_growing_recording_is_found_and_followed_to_its_end(tmp_path, length):
    recorder = start_recording(tmp_path / "named.jsonl")
    recorder.write(STORY[0])
    (run,) = runs_under_way()
    assert run.path == recorder.path.resolve()
    reader = RecordingReader(run.path)
    assert (list(reader.new_events()), reader.may_grow) == (STORY[:1], True)
    for event in STORY[1:length]:
        recorder.write(event)
    recorder.close()
    assert (list(reader.new_events()), reader.may_grow) == (STORY[1:length], False)
    assert runs_under_way() == []
    assert [run.best_weight for run in list_history()] == [5]


@pytest.mark.parametrize("limit", [{"most_runs": 3}, {"most_bytes": 2500}])
def test_the_oldest_go_first_but_never_a_named_or_live_one(limit):
    live = start_recording()
    named = record(STORY, live.path.with_name("mine.jsonl"))
    paths = [record(STORY, **limit) for _ in range(8)]
    live.close()
    assert named.exists()
    assert live.path.exists()
    assert not any(path.exists() for path in paths[:3])
    assert [run.path for run in list_history()][:2] == [paths[-1].resolve(), paths[-2].resolve()]


def test_recording_never_overwrites_another_file_or_a_live_run(tmp_path):
    (graph := tmp_path / "graph.clq").write_text("p edge 1 0\n")
    with pytest.raises(InputError, match="is not a recording"):
        start_recording(graph)
    assert graph.read_text() == "p edge 1 0\n"
    with closing(start_recording(tmp_path / "run")), pytest.raises(InputError, match="another run"):
        start_recording(tmp_path / "run")
