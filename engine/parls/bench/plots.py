"""Plots as SVG or PNG. They need matplotlib, the `plot` extra."""

from __future__ import annotations

import importlib.util
import io
import math
from pathlib import Path
from typing import Any

from parls.bench.result_table import ResultTable
from parls.bench.suite import grouped, timings_of
from parls.bench.trial import Trial, Weight
from parls.errors import InputError
from parls.graph.quoting import printable
from parls.run.state import RunState
from parls.saving import check_writable, write_atomically

EARLIEST_SECONDS = 1e-4  # Where a logarithmic time axis starts.
MOST_GRAPHS = 12
# Early weights are far below the final ones and would flatten the rest of the curve, so the axis
# starts at this quantile of the weights shown.
LOWEST_QUANTILE = 0.1
# A bound further above the best weight would flatten the curve too, and is not drawn.
MOST_BOUND_RATIO = 1.15


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in (".svg", ".png"):
        raise InputError(f"{path}: a plot is saved as .svg or .png")
    if importlib.util.find_spec("matplotlib") is None:
        raise InputError("plots need matplotlib; run `pip install matplotlib`")
    check_writable(path)


def plot_run(state: RunState, path: Path) -> None:
    figure, ((axes,),) = _grid(1, 1)
    scale, shown = state.graph.weight_scale, []
    for island in state.islands.values():
        gains = [(when, weight / scale) for when, weight in island.history]
        shown += _steps(axes, gains, state.seconds, color="0.75", linewidth=0.6)
    best = [(when, weight / scale) for when, weight in state.history]
    shown += _steps(axes, best, state.seconds, linewidth=2, marker=".", label="incumbent")
    bounds = [(when, bound / scale) for when, bound in state.bounds]
    near = [bound for _, bound in bounds if best and bound <= MOST_BOUND_RATIO * best[-1][1]]
    if near:
        _steps(axes, bounds, state.seconds, color="C3", linestyle="--", label="upper bound")
    if state.islands:
        axes.plot([], [], color="0.75", label="islands")
    _finish_convergence(axes, state.graph.name, shown, state.settings.target, near[-1:])
    _save(figure, path)


def plot_suite(trials: list[Trial], path: Path) -> None:
    """For each of the first graphs: convergence, and the distribution of time to the target."""
    done = (trial for trial in trials if not trial.error)
    graphs = list(grouped(done, lambda trial: trial.case.path).values())[:MOST_GRAPHS]
    figure, rows = _grid(max(1, len(graphs)), 2)
    for (convergence, distribution), own in zip(rows, graphs, strict=False):
        shown = []
        for index, (solver, runs) in enumerate(grouped(own, lambda t: t.case.solver).items()):
            style = {"color": f"C{index}", "linestyle": ("-", "--", ":", "-.")[index % 4]}
            for run in runs:
                gains = [(when, float(weight)) for when, weight in run.gains]
                label = _plain(solver) if run is runs[0] else None
                shown += _steps(
                    convergence, gains, run.search_seconds, label=label, alpha=0.6, **style
                )
            hits = sorted(timing.seconds for timing in timings_of(runs) if timing.hit)
            shares = [(when, 100 * (place + 1) / len(runs)) for place, when in enumerate(hits)]
            end = max(run.search_seconds for run in own)
            _steps(distribution, [(hits[0] if hits else 0, 0), *shares], end, **style)
        _finish_convergence(convergence, own[0].graph, shown, own[0].target, [])
        distribution.set(
            xscale="log", xlabel="seconds", ylabel="runs at the target, %", ylim=(-2, 102)
        )
    _save(figure, path)


def plot_experiment(tables: list[ResultTable], path: Path) -> None:
    """The first column against the speed-up, or else the mean weight."""
    figure, rows = _grid(max(1, len(tables)), 1)
    for (axes,), table in zip(rows, tables, strict=False):
        across, up = table.columns[0], "speed-up" if "basis" in table.columns else "mean"
        for basis in dict.fromkeys(row.get("basis") for row in table.rows):
            own = [row for row in table.rows if row.get("basis") == basis]
            axes.errorbar(
                [row[across] for row in own],
                [math.nan if row[up] is None else row[up] for row in own],
                [row.get("deviation", 0) for row in own],
                marker="s" if basis == "measured" else "o",
                linestyle="none" if table.is_text(across) else "-",
                label=basis,
            )
        axes.set(title=_plain(table.title), xlabel=across, ylabel=up)
        axes.ticklabel_format(axis="y", useOffset=False)
        if not table.is_text(across):
            axes.set_xscale("log", base=2 if across == "islands" else 10)
        if up == "speed-up":
            axes.legend()
    _save(figure, path)


def _plain(text: str) -> str:
    return printable(text).replace("$", r"\$")


def _grid(rows: int, columns: int) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4 * columns, 4 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False)


def _steps(axes: Any, points: list[tuple[float, float]], end: float, **style: Any) -> list[float]:
    heights = [height for _, height in points]
    if points:
        times = [max(when, EARLIEST_SECONDS) for when, _ in points]
        axes.step([*times, max(end, times[-1])], [*heights, heights[-1]], where="post", **style)
    return heights


def _finish_convergence(
    axes: Any, name: str, weights: list[float], target: Weight | None, bounds: list[float]
) -> None:
    if target is not None:
        target = float(target)
        axes.axhline(target, color="black", linestyle=":", label="target")
    axes.set(title=_plain(name), xscale="log", xlabel="seconds", ylabel="weight")
    axes.ticklabel_format(axis="y", useOffset=False)
    if weights:
        low, high = (
            sorted(weights)[int(LOWEST_QUANTILE * len(weights))],
            max(*weights, *bounds, target or 0),
        )
        if low < high:
            axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low))
        axes.legend(loc="lower right")


def _save(figure: Any, path: Path) -> None:
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower(), dpi=120)
    write_atomically(path, image.getvalue())
