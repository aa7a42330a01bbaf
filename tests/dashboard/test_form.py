"""The form: its keys, its messages, its command, and what it remembers."""

import base64
import json
import os
import re
import subprocess
import sys

import pytest

from parls.errors import InputError
from parls.run.graph_input import GraphInput
from parls.run.locations import data_folder
from parls.run.settings import Settings
from parls_tui.dashboard.launch import plan_launch
from parls_tui.dashboard.preferences import PreferenceFile
from parls_tui.dashboard.run_request import RunRequest
from parls_tui.dashboard.screens.open import OpenScreen
from parls_tui.dashboard.screens.setup import SetupScreen
from parls_tui.dashboard.widgets.base.path_input import typed_path
from parls_tui.dashboard.widgets.start.fields import FIELDS, in_form_terms
from tests.dashboard.driving import dashboard
from tests.dashboard.pseudo_terminal import Terminal


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PreferenceFile(data_folder()).update(ranks=1)
    (tmp_path / "my roads.csv").write_text("source,target\na,b\nb,c\nc,d\n")
    (tmp_path / "towns.csv").write_text("vertex,weight\na,1\nb,2\nc,3\nd,4\n")
    (tmp_path / "start.txt").write_text("a\nb\n")
    (tmp_path / "plain.clq").write_text("p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n")


def advice(form):
    return str(form.query_one("#advice").content)


@pytest.mark.slow
async def test_arrows_alone_go_through_the_form_and_change_only_what_they_should():
    async with dashboard() as driver:
        form = await driver.form("auction")
        command, ring = form.command, [*FIELDS, "start"]
        for key, expected in (("down", ring), ("up", [*ring[-2::-1], "start"])):
            for id in expected:
                await driver.press(key)
                assert driver.app.focused.id == id
        assert form.command == command
        await driver.press("down", "down", "left", "left", "right")
        await driver.sees("--strategy exact")
        await driver.press("space", "up", "enter", "down", "down", "7")
        assert "--strategy gibbs --time-limit 60 --seed 7" in form.command
        await driver.press("down", *"0.1", "up", "up", "up", "enter")
        await driver.until(lambda: driver.app.live_run)
        assert driver.app.live_run.run.settings == Settings(
            ranks=1, strategy="gibbs", seed=7, time_limit=0.1
        )


@pytest.mark.slow
def test_a_terminal_receives_a_command_that_solves_the_same_problem_anywhere(tmp_path):
    options = ["--weights", "towns.csv", "--start", "start.txt", "--output", "best.json"]
    with Terminal(*options, "--exclude", "d") as terminal:
        terminal.wait_for("Samples")
        terminal.type('/"my roads.csv"\r')
        terminal.wait_for("The same run from a shell")
        terminal.type("\x19")
        terminal.wait_for("Copied")
    command = base64.b64decode(re.search(rb"\x1b]52;c;([^\a]*)\a", terminal.output)[1]).decode()
    assert f"--start {tmp_path / 'start.txt'}" in command
    (tmp_path / "elsewhere").mkdir()
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = os.environ | {"PATH": path}
    subprocess.run(command, shell=True, cwd="elsewhere", env=environment, check=True, timeout=120)
    result = json.loads((tmp_path / "best.json").read_text())
    assert (result["weight"], result["vertices"]) == (5, ["b", "c"])


@pytest.mark.slow
async def test_only_the_remembered_settings_reach_another_graph(tmp_path):
    settings = Settings(gap=0.1, seed=5, top=2, wall_limit=9, exclude=("d",), time_limit=3)
    request = RunRequest(settings, start=tmp_path / "start.txt")
    async with dashboard(request=request, weights="towns.csv") as driver:
        first = (await driver.form("my roads.csv")).command
        assert all(option in first for option in ("--gap", "--start", "--weights", "--exclude"))
        await driver.press("escape")
        plain = f"parls solve {tmp_path / 'plain.clq'} --ranks 1 --time-limit 3 --seed 1"
        assert (await driver.form("plain.clq")).command == plain
        for field, text in {"gap": "5%", "iterations": "9", "parameters": "p1=2"}.items():
            await driver.fill(f"#{field}", text)
        await driver.press("enter")
        await driver.sees("FINISHED")
        await driver.press("escape")
        assert (await driver.form("teams")).command.endswith("--ranks 1 --time-limit 3 --seed 1")


@pytest.mark.slow
async def test_a_graph_opened_again_by_its_path_keeps_its_weights(tmp_path):
    known = GraphInput(str(tmp_path / "my roads.csv"), str(tmp_path / "towns.csv"))
    PreferenceFile(data_folder()).remember(known)
    async with dashboard("my roads.csv", request=RunRequest(Settings(ranks=1))) as driver:
        await driver.sees("FINISHED")
        assert driver.state.best_weight == 2  # A command means the same on every machine.
        await driver.press("escape")
        assert (await driver.form("'my roads.csv'")).command.endswith(known.weights)
    assert PreferenceFile(data_folder()).values.recent == (known,)


@pytest.mark.slow
async def test_typing_replaces_a_default(tmp_path):
    async with dashboard(weights="towns.csv") as driver:
        form = await driver.form("my roads.csv")
        await driver.press(*["up"] * 9, *"unit")
        assert form.command.endswith("--weights unit")
        await driver.press("ctrl+r")
        await driver.sees("FINISHED")
        await driver.press("w", *"a.txt", "enter")
        await driver.until((tmp_path / "a.txt").exists)


@pytest.mark.slow
async def test_a_file_without_weights_is_offered_mod200_and_can_be_read_as_is():
    async with dashboard() as driver:
        form = await driver.form("plain.clq")
        await driver.sees("so all are 1. ^g takes the benchmarks' mod200")
        await driver.press("ctrl+g")
        await driver.sees("mod200: 1 to 200 by number")
        await driver.reaches(SetupScreen)
        assert "Use mod200" not in driver.text
        await driver.press(*["up"] * 4, "right")
        await driver.until(lambda: form._job.source.as_is)
        await driver.reaches(SetupScreen)
        assert form.command.endswith("--weights mod200 --as-is")
        await driver.press("enter")
        await driver.sees("FINISHED")
        assert driver.state.best_weight == 9


@pytest.mark.slow
async def test_a_table_in_doubt_opens_the_form_at_the_field_that_settles_it(tmp_path):
    (tmp_path / "doubt.edges").write_text("Oslo Rome\noslo Bern\nBern Rome\n")
    async with dashboard() as driver:
        form = await driver.form("doubt.edges")
        await driver.until(lambda: driver.app.focused.id == "as-is")
        assert advice(form).endswith("set As is = yes.")
        await driver.press("right")
        await driver.sees("4 vertices, 3 edges")


@pytest.mark.slow
async def test_errors_name_their_field(tmp_path):
    async with dashboard() as driver:
        form = await driver.form("my roads.csv")
        for id, text in {"seed": "", "gap": "2", "size": "-1", "columns": "a", "wall": "x"}.items():
            before = form.query_one(f"#{id}").value
            await driver.fill(f"#{id}", text)
            assert advice(form).startswith(f"✗ {FIELDS[id].name}: ") and "--" not in advice(form)
            await driver.fill(f"#{id}", before)
        for id, text in {"include": "a d", "exclude": "z", "format": "no", "weights": "no"}.items():
            await driver.fill(f"#{id}", text)
            await driver.press("ctrl+r")
            await driver.sees(f"✗ {FIELDS[id].name}: ")
            await driver.reaches(SetupScreen)
            await driver.fill(f"#{id}", "")
        (tmp_path / "my roads.csv").write_text("")
        await driver.press("ctrl+r")
        await driver.sees("correct the file and press Enter")


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "choose with --format edges or --columns a,b",
            "choose with Format = edges or Columns = a,b",
        ),
        ("name one with --format", "name one with Format"),
        ("--columns is odd; add --as-is (as_is=True).", "Columns is odd; set As is = yes."),
        ("a--gap.csv: no vertex '--seed'; see --top", "a--gap.csv: no vertex '--seed'; see --top"),
    ],
)
def test_options_become_fields_and_other_text_stays(message, shown):
    assert in_form_terms(message) == shown


@pytest.mark.parametrize("typed", ["a b.csv", " 'a b.csv' ", '"a b.csv"', r"a\ b.csv"])
def test_a_path_may_come_quoted(typed):
    assert typed_path(typed) == "a b.csv"
    assert typed_path("O'Brien's.csv") == "O'Brien's.csv"


@pytest.mark.slow
async def test_the_file_browser_keeps_its_folder(tmp_path):
    (tmp_path / "maps").mkdir()
    (tmp_path / "plain.clq").rename(tmp_path / "maps" / "deep.clq")
    async with dashboard() as driver:
        await driver.open("maps")
        await driver.sees("deep.clq")
        await driver.press("end", "enter")
        await driver.reaches(SetupScreen)
        await driver.press("escape")
        await driver.reaches(OpenScreen)
        assert driver.app.screen.query_one("GraphTree").path == tmp_path / "maps"


@pytest.mark.parametrize("size", [(80, 24), (160, 48)])
async def test_the_first_screen_is_laid_out_once(size, monkeypatch):
    places, lay_out = set(), OpenScreen._refresh_layout

    def noting(screen, *arguments, **keywords):
        lay_out(screen, *arguments, **keywords)
        places.update(each.region for each in screen.query("GraphTree") if each.region)

    monkeypatch.setattr(OpenScreen, "_refresh_layout", noting)
    async with dashboard(size=size) as driver:
        await driver.sees("plain.clq")
    assert len(places) == 1


def test_output_replaces_only_a_result(tmp_path):
    with pytest.raises(InputError, match="not a result"):
        plan_launch(RunRequest(Settings(), output=tmp_path / "start.txt"), GraphInput("teams"))
