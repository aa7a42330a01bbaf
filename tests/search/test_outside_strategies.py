import re
import sys
from pathlib import Path

import msgspec
import numpy as np
import pytest

import parls
from parls.run.settings import Settings
from parls.search.strategies import STRATEGIES, ready_strategy, strategies_named, strategy_name

MANUAL = (Path(__file__).parents[2] / "docs" / "strategies.md").read_text()
EXAMPLE = re.search(r"<<'END'\n(.*?)^END", MANUAL, re.DOTALL | re.MULTILINE)[1]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in the current folder, and forgets its module afterwards."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())

    def write(name, text=EXAMPLE):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)

    yield write
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def test_the_manual_s_example_is_short_and_solves_as_an_object(write):
    write("travel.py")
    (travel,) = strategies_named("travel:TRAVEL")
    upper = np.triu(np.random.default_rng(1).random((40, 40)) < 0.7, 1)
    graph, weights = upper | upper.T, np.arange(1, 41)
    result = parls.solve(graph, weights, strategy=travel, iterations=5000, ranks=1, max_size=5)
    assert result.weight == parls.solve(graph, weights, ranks=1, max_size=5).weight
    assert EXAMPLE.count("\n") < 40


def test_every_way_to_name_it_leads_to_one_file(write, tmp_path):
    write("ideas/__init__.py", "")
    write("ideas/travel.py")
    names = {ready_strategy(each, {}) for each in ("ideas.travel:TRAVEL", "ideas/travel.py:TRAVEL")}
    assert names == {f"{tmp_path / 'ideas' / 'travel.py'}:TRAVEL"}
    assert strategy_name(sys.modules["ideas.travel"].TRAVEL) in names
    assert strategy_name(STRATEGIES["tabu"]) == "tabu"


def test_reading_settings_imports_nothing(write, tmp_path):
    write("marker.py", "open('ran', 'w').close()")
    for name in ("marker:X", "marker.py:X"):
        stored = {"strategy": name, "parameters": {"kicks": [1, 2]}}
        assert msgspec.convert(stored, Settings).strategy == name
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("travel:TRAVLE", "", "", "no Strategy named TRAVLE; it has TRAVEL"),
        ("travle:TRAVEL", "", "", "no module travle"),
        ("travle.py:TRAVEL", "", "", "no strategy file travle.py"),
        ("random.py:TRAVEL", "", "", "another module named random"),
        ("travel:TRAVEL", "kicks: int", "kicks int", r"travel.py, line 5: SyntaxError"),
        ("travel:TRAVEL", "from parls.kit", "from lost", "line 1: ModuleNotFoundError.*lost"),
        ("travel:TRAVEL", "@entry\ndef run", "def run", "`run` .* must be marked @entry"),
        ("travel:TRAVEL", '"kicks":', '"kick":', "kick .* must be a field"),
        ("travel:TRAVEL", "slack: float\n", "slack: int\n", "slack .* make it a float"),
        ("travel:TRAVEL", "(1, 3,", "(3, 1,", "low <= high"),
        (
            "travel:TRAVEL",
            "PARAMETERS = {",
            "import parls; parls.solve([(1, 2)], strategy='travel:TRAVEL')\nPARAMETERS = {",
            "starts a run when it is imported",
        ),
    ],
)
def test_a_mistake_is_named(write, name, old, new, message):
    for path in ("travel.py", "random.py"):
        write(path, EXAMPLE.replace(old, new))
    with pytest.raises(parls.InputError, match=message):
        ready_strategy(name, {})


def test_its_parameters_are_checked(write):
    write("travel.py")
    with pytest.raises(parls.InputError, match="no parameter 'tenure'; use kicks, slack"):
        ready_strategy("travel:TRAVEL", {"tenure": (1, 1)})
