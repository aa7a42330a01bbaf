"""The views of a run."""

import csv
import itertools
import json
import math
import re
from xml.etree import ElementTree

import pytest
from msgspec.structs import replace

from parls.run.events import BoundChanged, ProofProgressed
from parls.search.strategies import STRATEGIES
from parls_tui.dashboard.drawing.setting_labels import STRATEGY_INKS
from parls_tui.dashboard.screens.island import IslandScreen
from parls_tui.dashboard.screens.replay import ReplayScreen
from parls_tui.dashboard.screens.watch import TABS
from tests.dashboard.driving import replay
from tests.dashboard.invented_runs import climbing_run, proved_run, record, with_every_strategy


@pytest.mark.slow
async def test_all_63_islands_fit_the_smallest_screen_and_open_by_mouse():
    async with replay() as driver:
        grid = driver.app.screen.query_one("IslandGrid")
        rows = ["".join(text for text, _ in line) for line in grid.lines]
        ranks = re.findall(r"(?<![-\d])\d+", " ".join(rows))
        assert ranks == [str(rank) for rank in range(1, 64)]
        leader = f"★{driver.state.best_rank} "
        y = next(y for y, row in enumerate(rows) if leader in row)
        await driver.pilot.click(grid, offset=(rows[y].index(leader) + 1, y + 1))
        await driver.sees(f"Island {driver.app.screen_stack[1].watched.state.best_rank} ")


@pytest.mark.slow
async def test_the_table_sorts_and_opens_an_island():
    async with replay(size=(160, 48)) as driver:
        islands = list(driver.state.islands.values())
        await driver.press("2")
        await driver.sees("Best▼")
        table = driver.app.screen.query_one("IslandTable")
        assert [i.best_weight for i in table.rows] == sorted(i.best_weight for i in islands)[::-1]
        await driver.press("o", "o", "o", "O")
        assert [i.iterations for i in table.rows] == sorted(i.iterations for i in islands)
        await driver.pilot.click(table, offset=(2, 0))
        await driver.press("down", "down", "enter")
        await driver.reaches(IslandScreen)
        await driver.sees("Island 3 ")
        await driver.press(".")
        await driver.sees("Island 4 ")
        fourth = next(island for island in islands if island.rank == 4)
        assert f"seed {fourth.seed}" in driver.text
        assert f" {fourth.clique.vertices[0]} " in driver.text


@pytest.mark.slow
async def test_tabs_and_footer_keys_answer_the_mouse():
    async with replay(at=0.5) as driver:
        lines = driver.text.splitlines()
        await driver.pilot.click("TabBar", offset=(lines[6].index("Chart"), 0))
        await driver.sees("Convergence")
        await driver.pilot.click("KeyBar", offset=(lines[-1].index("Help"), 0))
        await driver.sees("esc closes")


@pytest.mark.slow
async def test_the_log_is_filtered_by_level(tmp_path):
    async with replay(record(tmp_path / "run.jsonl", climbing_run(2, 10))) as driver:
        await driver.press("5")
        await driver.sees("tick 39")
        await driver.press("f")
        await driver.sees("WARNING and above: 10 of 40")
        assert "tick 39" not in driver.text
        assert "tick 40" in driver.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ranks", "size", "weights"),
    [
        (2, (80, 24), {"base": 10**17, "scale": 100, "target": 2 * 10**15}),
        (1024, (80, 24), {}),
        (9, (20, 9), {"target": 1}),
    ],
)
async def test_every_tab_copes_with_extremes(tmp_path, ranks, size, weights):
    path = record(tmp_path / "run.jsonl", climbing_run(ranks, 1, **weights))
    async with replay(path, size=size) as driver:
        if size >= (80, 24):
            assert f"{ranks}/{ranks}" in driver.text
            assert "★" in "".join(
                text for line in driver.app.screen.query_one("IslandGrid").lines for text, _ in line
            )
            assert "best of each" not in driver.text
        for key, tab in enumerate(TABS, 1):
            await driver.press(str(key))
            assert driver.app.screen.query_one(f"#{tab}").size
        if "base" in weights:
            whole, cents = divmod(driver.state.best_weight, 100)
            assert f"{whole}.{cents:02}".rstrip("0") in driver.text


@pytest.mark.slow
async def test_half_a_million_vertices_can_be_searched(tmp_path):
    async with replay(record(tmp_path / "run.jsonl", proved_run([*range(1, 500_001)]))) as driver:
        await driver.sees("─ 500,000 vertices")
        await driver.press("end")
        await driver.sees("500000  500000")
        await driver.fill("VertexList Input", "49999")
        await driver.sees("15 of 500,000 vertices")
        await driver.press("escape")
        await driver.sees("─ 500,000 vertices")
        assert isinstance(driver.app.screen, ReplayScreen)


@pytest.mark.slow
async def test_labels_stay_plain_text_on_screen_and_in_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    labels = ["[red]x[/]", "\x1b[2J", "=1+1", "日本語"]
    path = record(tmp_path / "run.jsonl", proved_run(labels, name="[b]\x1b[5m.csv"))
    async with replay(path) as driver:
        for shown in ("[red]x[/]", r'"\u001b[2J"', "=1+1", "日本語", r"[b]\x1b[5m.csv"):
            await driver.sees(shown)
        assert "\x1b" not in driver.text
        await driver.press("c")
        assert driver.app.clipboard.split("\n") == ["[red]x[/]", r'"\u001b[2J"', *labels[2:]]
        for name in ("[i]a.json", "a.csv", "a.txt", "a.svg"):
            await driver.press("w")
            await driver.fill("PathInput", name)
            await driver.press("enter")
            await driver.reaches(ReplayScreen)
        await driver.press("5")
        await driver.sees(r"read [b]\x1b[5m.csv")
    assert json.loads((tmp_path / "[i]a.json").read_text())["vertices"] == labels
    assert ["'=1+1", "1"] in csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert "\x1b" not in (tmp_path / "a.txt").read_text()
    assert "[b]" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


@pytest.mark.slow
async def test_saving_asks_before_replacing_and_survives_a_bad_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kept = tmp_path / "kept.json"
    kept.write_text("mine")
    async with replay() as driver:
        weight = driver.state.best_weight
        await driver.press("w")
        await driver.fill("PathInput", "nowhere/a.txt")
        await driver.press("enter")
        await driver.sees("nowhere/a.txt:")
        await driver.fill("PathInput", "kept.txt")
        driver.app.screen.query("Button")[1].press()
        await driver.sees(f"Replace it with this clique, of weight {weight}?")
        await driver.press("n")
        assert kept.read_text() == "mine"
        await driver.fill("PathInput", "kept.json")
        await driver.press("enter", "y")
        await driver.reaches(ReplayScreen)
    assert json.loads(kept.read_text())["weight"] == weight


@pytest.mark.slow
@pytest.mark.parametrize("size", [(100, 30), (160, 48)])
async def test_every_parameter_set_of_64_ranks_is_whole_and_named_and_explained(tmp_path, size):
    path = record(tmp_path / "run.jsonl", map(with_every_strategy, climbing_run(64, 0.5)))
    async with replay(path, size=size) as driver:
        grid = driver.app.screen.query_one("IslandGrid")
        text = "\n".join("".join(text for text, _ in line) for line in grid.lines)
        letters = {name: letter for letter, name in re.findall(r"([A-Z]) (\w+):", text)}
        cells = re.findall(r"([A-Z]) ?([.\d]+(?: [.\d]+)*)", text)
        assert len(cells) == 63 and "…" not in text
        for rank, (letter, values) in enumerate(cells, 1):
            finder = driver.state.islands[rank].finder
            assert letter == letters[finder.strategy]
            assert f"{finder.strategy}: {' '.join(finder.parameters)}" in text
            shown = [*map(float, values.split())]
            assert shown == pytest.approx([*finder.parameters.values()], rel=0.34)
        await driver.press("?")
        explained = {(word.strip(), text) for word, text, _ in driver.app.screen._terms}
        for strategy in STRATEGIES.values():
            meanings = {(name, each.meaning) for name, each in strategy.parameters.items()}
            assert meanings <= explained and all(meaning for _, meaning in meanings)


@pytest.mark.slow
async def test_the_captions_follow_the_run_and_can_be_turned_and_dismissed():
    async with replay(at=0.05) as driver:
        await driver.press("x")
        await driver.sees("1/7")
        assert "100 events" in driver.text
        await driver.hold_at(0.75)
        assert f"the bound, {driver.state.upper_bound}." in driver.text
        for _ in range(7):
            await driver.press("n")
            assert "…" not in "".join(driver.text.splitlines()[-4:])
        await driver.press("n")
        await driver.sees("6/7")
        await driver.hold_at(1)
        await driver.sees("7/7")
        await driver.press("x")
        assert "7/7" not in driver.text


@pytest.mark.slow
async def test_help_and_the_palette_offer_the_screens_keys():
    async with replay(at=0.5) as driver:
        watched = driver.app.screen.watched
        await driver.press("?")
        await driver.sees("Halve or double the speed")
        await driver.press("escape", "ctrl+p")
        await driver.fill("CommandInput", "Faster")
        await driver.until(lambda: "Slower" not in driver.text and "double" in driver.text)
        await driver.press("enter")
        await driver.until(lambda: watched.speed == 2)


@pytest.mark.slow
async def test_help_begins_with_the_words_that_the_others_build_on():
    async with replay() as driver:
        await driver.press("?")
        words = [word for word, _, _ in driver.app.screen._terms]
        assert words[:5] == ["Clique", "Island", "Incumbent", "Bound", "Gap"]


@pytest.mark.slow
async def test_a_closed_gap_reads_proved_everywhere(tmp_path):
    *events, last = climbing_run(3, 2)
    events += [BoundChanged(seconds=2, upper_bound=last.weight), replace(last, optimal=True)]
    async with replay(record(tmp_path / "run.jsonl", events), size=(160, 48)) as driver:
        await driver.press("x", *"nnnnn")
        await driver.sees("so it is proved optimal")
        assert "gap" not in driver.text


async def test_a_stopped_proof_keeps_its_method_and_its_share(tmp_path):
    *events, last = climbing_run(3, 2)
    events += [
        ProofProgressed(seconds=2, method="branch and cut", islands=2, share=0.4),
        ProofProgressed(seconds=2, method="", islands=0),
    ]
    async with replay(record(tmp_path / "run.jsonl", [*events, last])) as driver:
        await driver.sees("about 40% done, unfinished")
        assert "PROOF branch and cut" in driver.text


@pytest.mark.slow
async def test_no_strategy_has_a_colour_near_the_incumbents():
    async with replay() as driver:
        for _ in ("dark", "light"):
            inks = ["incumbent", "bound", *(f"strategy{n}" for n in range(STRATEGY_INKS))]
            colours = [driver.app.screen.get_component_styles(f"ink--{i}").color.rgb for i in inks]
            assert min(math.dist(a, b) for a, b in itertools.combinations(colours, 2)) > 50
            await driver.press("d")
