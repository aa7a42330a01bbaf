"""Recordings: playing, following, listing and comparing."""

import shutil

import pytest

from parls.errors import InputError
from parls.run.recording import RecordingReader, read_recording, start_recording
from parls.run.state import RunState
from parls_tui.dashboard.runs.replay import ReplayedRun
from parls_tui.dashboard.screens.compare import CompareScreen
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.replay import ReplayScreen
from tests.dashboard.driving import RECORDING, dashboard, replay
from tests.dashboard.invented_runs import climbing_run, proved_run, record


def caught_up(watched):
    watched.advance()
    while watched.behind:
        watched.advance()
    return watched.state


def test_a_seek_in_either_direction_gives_the_state_of_that_moment():
    watched = ReplayedRun(RECORDING)
    watched.paused = True
    for share in (0.5, 1, 0.2, 0.7, 0):
        watched.seek(moment := share * watched.duration)
        events = (event for event in read_recording(RECORDING) if event.seconds <= moment)
        assert caught_up(watched) == RunState.from_events(events)


@pytest.mark.slow
async def test_the_keys_and_the_timeline_steer_a_replay():
    async with replay(at=0.5) as driver:
        watched = driver.app.screen.watched
        await driver.press("]", "]", "[")
        assert watched.position == pytest.approx(0.55 * watched.duration)
        await driver.pilot.click("Timeline", offset=(20, 0))
        assert watched.position == pytest.approx(watched.duration / 4, rel=0.05)
        await driver.press("-", "+", "+", "+", "+", "+", "+")
        await driver.sees("REPLAY PAUSED 32x")
        await driver.press("space")
        await driver.sees("END OF RECORDING")
        assert watched.state == RunState.from_events(read_recording(RECORDING))
        await driver.press("-", "-", "-", "-", "-", "-", "space")
        await driver.sees("REPLAY 1/2x")
        assert not watched.state.finished


@pytest.mark.slow
async def test_attaching_follows_a_run_to_its_end():
    events = list(climbing_run(4, 20))
    recorder = start_recording()
    for event in events[:100]:
        recorder.write(event)
    async with dashboard(attach=True) as driver:
        await driver.sees("ATTACHED")
        await driver.until(lambda: driver.state.seconds == events[99].seconds)
        await driver.press("g")
        await driver.sees("REPLAY 1x")
        await driver.press("G")
        await driver.sees("ATTACHED")
        for event in events[100:]:
            recorder.write(event)
        recorder.close()
        await driver.sees("END OF RECORDING")
        assert driver.state.best_weight == events[-1].weight


def test_a_damaged_recording_plays_as_far_as_it_can(tmp_path):
    lines = record(tmp_path / "run.jsonl", climbing_run(4, 20)).read_bytes().splitlines(True)
    (tmp_path / "run.jsonl").write_bytes(b"".join([*lines[:50], b"{oops\n", *lines[50:]]))
    watched = ReplayedRun(tmp_path / "run.jsonl")
    watched.seek(watched.duration)
    assert caught_up(watched).best
    assert watched.status()[0] == "✗ DAMAGED"
    assert "line 51" in watched.problems[0]

    (tmp_path / "run.jsonl").write_bytes(b"".join(lines[:50]) + lines[50][:9])
    watched = ReplayedRun(tmp_path / "run.jsonl")
    watched.seek(watched.duration)
    assert caught_up(watched).best
    assert watched.status()[0] == "✗ CUT OFF"

    shutil.copy(__file__, tmp_path / "run.jsonl")
    with pytest.raises(InputError, match="not a Par-LS recording"):
        ReplayedRun(tmp_path / "run.jsonl")


@pytest.mark.slow
async def test_the_history_overlays_runs_and_replays_one():
    weights = {}
    for ranks in (4, 16):
        recorder = start_recording()
        for event in climbing_run(ranks, 5):
            recorder.write(event)
        recorder.close()
        weights[ranks] = event.weight
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        await driver.press("h")
        await driver.sees("invented.clq")
        await driver.press("c")
        await driver.sees("Mark from 2")
        await driver.press("space", "space", "c")
        await driver.reaches(CompareScreen)
        await driver.sees(f"══ A {weights[16]}   ── B {weights[4]}")
        await driver.sees("A's 15 islands shared 2 cores")
        await driver.press("x")
        await driver.sees("by each island's iterations")
        assert "shared 2 cores" not in driver.text
        await driver.press("escape", "enter")
        await driver.reaches(ReplayScreen)
        await driver.until(lambda: driver.state.settings.ranks == 4)
        await driver.press("escape")
        await driver.sees("▸✓")
        table = driver.app.screen.query_one("RunTable")
        assert (len(table.marked), table.current.settings.ranks) == (2, 4)

        recorder = start_recording()
        *events, last = climbing_run(2, 1)
        for event in events:
            recorder.write(event)
        await driver.sees("under way")
        recorder.write(last)
        recorder.close()
        await driver.until(lambda: "under way" not in driver.text)
        assert (len(table.rows), table.current.settings.ranks) == (3, 4)


@pytest.mark.slow
async def test_short_presolved_and_constrained_runs_are_shown_as_they_were():
    async with dashboard() as driver:
        await driver.reaches(OpenScreen)
        await driver.press("h")
        await driver.sees("No runs yet")
        for events in (proved_run([1, 2, 3]), proved_run([1, 2], exclude=(3,))):
            recorder = start_recording()
            for event in events:
                recorder.write(event)
            recorder.close()
        await driver.sees("without 3")
        assert driver.text.count("presolve") == 2 and "0.0 s" not in driver.text
        await driver.press("space", "space", "c")
        await driver.sees("the constraints differ")
        assert "without 3" in driver.text and driver.text.count("250 ms") == 2
        assert "═" * 60 in driver.text and "shared" not in driver.text


def test_an_old_recording_loses_no_event_wherever_reading_pauses():
    whole, reader = list(RecordingReader(RECORDING).new_events()), RecordingReader(RECORDING)
    assert [next(reader.new_events(), None) for _ in whole] == whole
