"""Every size of window tells the truth, and a larger one never shows less."""

import re
from itertools import product

import pytest

from parls.run.events import BoundChanged
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.runs.replay import ReplayedRun
from parls_tui.dashboard.widgets.charts.convergence_chart import ConvergenceChart
from tests.dashboard.driving import PROVING, RECORDING, dashboard, replay, rows_of
from tests.dashboard.invented_runs import climbing_run, record, with_every_strategy

SIZES = [
    *[(80, 24), (80, 36), (80, 60), (100, 30), (101, 30), (100, 34), (113, 36), (120, 34)],
    *[(142, 34), (151, 36), (150, 45), (150, 46), (160, 48), (200, 24), (200, 60)],
]


def far_below_its_bound(folder, islands):
    start, *events = map(with_every_strategy, climbing_run(islands + 1, 4))
    return record(folder / "run.jsonl", [start, BoundChanged(upper_bound=22_000), *events])


def best_line(rows):
    """The label at which the thick line ends, and how many rows it passes through."""
    plotted = [re.split("[┤│]", row, maxsplit=1) for row in rows if re.match(r" *\d* [┤│]", row)]
    (end,) = (label.strip() for label, line in plotted if line[-1] in "━┏●")
    return end, sum(bool(re.search("[━┃┏┛●]", line)) for _, line in plotted)


def named_settings(text, state):
    """Whether each island has its values under it, and each parameter's name is in view."""
    finders = [island.finder for island in state.islands.values()]
    cells = re.findall(r"(?:\b[A-Z] ?|[a-z] (?:\w+=)?)[.\d]", re.sub(r"(?<=\d) \w+=", " ", text))
    is_named = all(name in text for finder in finders for name in finder.parameters)
    return is_named and len(cells) >= len(finders)


@pytest.mark.slow
@pytest.mark.parametrize(("islands", "keys"), [(1, ""), (3, "x"), (63, ""), (63, "x")])
async def test_the_overview_is_true_and_only_gains_as_it_grows(tmp_path, islands, keys):
    shown = {}
    async with replay(far_below_its_bound(tmp_path, islands)) as driver:
        await driver.press(*keys)
        screen, state = driver.app.screen, driver.state
        for size in SIZES:
            await driver.resize(*size)
            panes = ("ConvergenceChart", "GraphPicture", "SettingsPane")
            visible = screen._compositor.visible_widgets
            shown[size] = {
                name for name in panes if screen.query_one(f"Overview {name}") in visible
            }
            if named_settings("\n".join(rows_of(screen.query_one("IslandGrid"))), state):
                shown[size].add("parameter sets")
            if "ConvergenceChart" in shown[size]:
                end, rows = best_line(rows_of(screen.query_one("Overview ConvergenceChart")))
                assert end == screen.query_one("Digits").value == str(state.best_weight), size
                assert rows > 1, size
    for small, large in product(SIZES, SIZES):
        if small[0] <= large[0] and small[1] <= large[1]:
            assert shown[small] <= shown[large], (small, large)
    assert len(shown[160, 48]) == 4
    assert "parameter sets" in shown[113, 36]
    assert "ConvergenceChart" in shown[113, 36]
    if not keys:
        assert "parameter sets" in shown[100, 30]
        assert all("ConvergenceChart" in shown[size] for size in [(113, 36), (142, 34), (151, 36)])


@pytest.mark.parametrize("zoom", [True, False])
@pytest.mark.parametrize("path", [RECORDING, PROVING], ids=["far bound", "near bound"])
def test_the_best_ends_at_its_weight_on_a_chart_of_any_height(path, zoom, monkeypatch):
    watched = ReplayedRun(path)
    watched.paused = True
    chart = ConvergenceChart(watched, Scales(zoom=zoom))
    monkeypatch.setattr(chart, "set_titles", lambda *_: None)
    for share in (0.1, 0.5, 1):
        watched.seek(share * watched.duration)
        while watched.behind:
            watched.advance()
        for height in range(3, 55):
            chart.lines = chart.draw(77, height)
            assert len(chart.lines) == height
            assert best_line(rows_of(chart))[0] == str(watched.state.best_weight), height
            labels = [int(row.split()[0]) for row in rows_of(chart) if "┤" in row]
            assert labels == sorted(set(labels), reverse=True), height


@pytest.mark.slow
async def test_the_islands_tab_names_the_values_at_every_width(tmp_path):
    async with replay(far_below_its_bound(tmp_path, 6)) as driver:
        await driver.press("2")
        names = {name for i in driver.state.islands.values() for name in i.finder.parameters}
        for width in (80, 113, 139, 140):
            await driver.resize(width, 24)
            assert names <= set(re.findall(r"\w+", driver.text)), width


@pytest.mark.slow
async def test_the_form_keeps_its_button_and_a_long_cause_in_view():
    async with dashboard() as driver:
        form = await driver.form("auction")
        for size in [(80, 24), (80, 33), (80, 34), (120, 40), (80, 46), (200, 60)]:
            await driver.pilot.resize_terminal(*size)
            await driver.fill("#seed", str(sum(size)))
            await driver.sees(f"--seed {sum(size)}")
            assert "Start ⏎" in driver.text, size
            form.show_problem("a long cause " * 26 + "ends")
            await driver.pilot.pause()
            assert " ends" in driver.text, size
