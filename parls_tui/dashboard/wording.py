"""How the dashboard writes numbers, times and users' text."""

from __future__ import annotations

from collections.abc import Mapping

from parls.graph.quoting import counted, printable
from parls.graph.weights import format_weight
from parls.run.events import GraphSummary
from parls.run.state import RunState

NO_ISLANDS_ADVICE = "To watch islands anyway, press e and pick a named strategy such as paper."


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def weight_text(weight: int, state: RunState) -> str:
    return format_weight(weight, state.graph.weight_scale)


def short_count(count: float) -> str:
    for suffix in ("", "k", "M", "G", "T"):
        if count < 999.5:
            return f"{count:.3g}{suffix}"
        count /= 1000
    return f"{count:.0f}P"


def seconds_text(seconds: float) -> str:
    if 0 < seconds < 0.9995:
        return f"{seconds * 1000:.0f} ms" if seconds >= 0.001 else "<1 ms"
    if seconds < 99.95:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}m {rest:02}s" if minutes < 60 else f"{minutes // 60}h {minutes % 60:02}m"


def tick_text(seconds: float) -> str:
    return f"{seconds * 1000:g} ms" if 0 < seconds < 0.1 else f"{seconds:g} s"


def number_text(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{float(f'{value:.3g}'):g}"


def parameters_text(parameters: Mapping[str, float]) -> str:
    return " ".join(f"{printable(name)}={number_text(value)}" for name, value in parameters.items())


def values_text(parameters: Mapping[str, float], room: int) -> str:
    """Without names, and with as many digits as there is room for."""
    for digits in (3, 2, 1):
        rounded = (
            v if isinstance(v, int) else float(f"{v:.{digits}g}") for v in parameters.values()
        )
        text = " ".join(number_text(value).replace("0.", ".", 0 < value < 1) for value in rounded)
        if len(text) <= room:
            break
    return text


def setting_text(strategy: str, parameters: Mapping[str, float], room: int | None = None) -> str:
    text = f"{printable(strategy)} {parameters_text(parameters)}".strip()
    if room is None or len(text) <= room:
        return text
    return f"{printable(strategy)} {values_text(parameters, room - len(strategy) - 1)}"


def density_text(vertices: int, edges: int) -> str:
    return f"{edges / max(1, vertices * (vertices - 1) // 2):.3g}"


def graph_facts(graph: GraphSummary) -> list[str]:
    """The most needed first, for a line that may be cut short."""
    return [
        counted(graph.vertices, "vertex"),
        f"weights {printable(graph.weights)}",
        *["complement"] * graph.complement,
        counted(graph.edges, "edge"),
        f"density {density_text(graph.vertices, graph.edges)}",
    ]


def finder_text(state: RunState) -> str:
    if not state.best_rank:
        return "before the search"
    return f"island {state.best_rank} at {seconds_text(state.seconds_to_best)}"


def waiting_text(state: RunState) -> str:
    """What to say where islands would be."""
    if state.error:
        return "The run failed. The Result tab (6) says why."
    if state.finished and state.optimal:
        return f"This graph was solved and proved before any island started.\n{NO_ISLANDS_ADVICE}"
    if state.finished:
        return "The run ended before any island reported."
    if state.detail:
        return printable(state.detail)
    if state.phase == "preparing":
        return "Presolving the graph…"
    return f"Starting {counted(state.settings.ranks or 1, 'rank')}…"
