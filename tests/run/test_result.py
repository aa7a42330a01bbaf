import json
import os
from decimal import Decimal
from pathlib import Path

import pytest

from parls.errors import InputError
from parls.io.solutions import read_solution
from parls.run.events import BoundChanged, RunFinished
from parls.run.result import result_csv, result_json, result_text, save_result
from parls.run.state import RunState
from parls.saving import check_writable, write_atomically
from tests.run.stories import found, progressed, started

FIXTURES = Path(__file__).with_name("fixtures")
LABELS = ["[red]x[/]", "=1+1", "'a", "#b", "two\nlines", "\x1b[2J", " pad", '"q"', "Biel, Bienne"]


def finished(vertices, weights, scale=1):
    clique = found(vertices, weights, seconds=0.5)
    bound = BoundChanged(upper_bound=sum(weights) + 1)
    end = RunFinished(seconds=2.0, stop_reason="time_limit")
    progress = progressed(0.5, [sum(weights)], 10)
    return RunState.from_events([started(scale), clique, progress, bound, end])


@pytest.mark.parametrize("suffix", [".json", ".txt", ".csv"])
def test_results_keep_their_format_and_read_back_with_any_label(tmp_path, suffix):
    path = tmp_path / f"result-1{suffix}"
    save_result(finished(LABELS, range(1, 10), scale=10), path)
    written, released = path.read_bytes(), (FIXTURES / path.name).read_bytes()
    if path.suffix == ".json":  # Later releases may add keys.
        assert json.loads(written).items() >= json.loads(released).items()
    else:
        assert written == released
    assert read_solution(path) == LABELS


def test_labels_cannot_act_in_a_terminal_or_a_spreadsheet():
    state = finished(LABELS, range(1, 10))
    assert "\x1b" not in result_text(state) + result_json(state)
    assert "\r\n'=1+1,2\r\n" in result_csv(state)


def test_decimal_weights_are_printed_exactly():
    text = result_json(finished([1, 2], [10**17, 1], scale=1000))
    assert json.loads(text, parse_float=Decimal)["weight"] == Decimal("100000000000000.001")


def test_a_failed_write_keeps_the_old_file(tmp_path):
    def pieces():
        yield b"new"
        raise OSError(28, os.strerror(28))

    (path := tmp_path / "best.txt").write_text("old")
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, pieces())
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["best.txt"])


def test_saving_through_a_link_keeps_the_link_and_the_mode(tmp_path):
    (target := tmp_path / "target").touch(0o640)
    (link := tmp_path / "link").symlink_to(target)
    write_atomically(link, b"new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")
    assert target.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(("name", "cause"), [("no/such", "does not exist"), (".", "a folder")])
def test_an_unwritable_path_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path / name)
