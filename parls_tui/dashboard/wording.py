"""How the dashboard writes numbers, times and users' text."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache

from parls.graph.quoting import counted, printable, shown
from parls.graph.weights import format_weight
from parls.run.events import GraphSummary
from parls.run.island_state import IslandState
from parls.run.result import gap_of
from parls.run.settings import Settings
from parls.run.state import RunState
from parls_tui.dashboard.paths import sample_at

NO_ISLANDS_ADVICE = "To watch islands anyway, press e and pick a named strategy such as paper."
LONG_NAME = 14
WEIGHT_RULES = {"mod200": "1 to 200 by number", "unit": "all 1", "file": "from the file"}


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


def values_text(
    parameters: Mapping[str, float], room: int, least_digits: int = 1, most_digits: int = 3
) -> str:
    """Without names, and with as many digits as there is room for, the first values first."""
    values = list(parameters.values())
    texts = [_value_text(value, least_digits) for value in values]
    for digits in range(least_digits + 1, most_digits + 1):
        for index, value in enumerate(values):
            finer = _value_text(value, digits)
            if len(" ".join(texts)) + len(finer) - len(texts[index]) <= room:
                texts[index] = finer
    return " ".join(texts)


@lru_cache(maxsize=4096)
def _value_text(value: float, digits: int) -> str:
    if value % 1 == 0 or abs(value) >= 10:
        return f"{value:.0f}"
    return f"{value:.{digits}g}".replace("0.", ".", 0 < value < 1)


def setting_text(strategy: str, parameters: Mapping[str, float]) -> str:
    return f"{printable(strategy)} {parameters_text(parameters)}".strip()


def credit_text(island: IslandState) -> str:
    """What found the island's best."""
    probably = "probably " * island.finder_is_guessed
    if island.finder is None:
        return f"{probably}inherited, not found by this island" * island.inherited
    setting = setting_text(island.finder.strategy, island.finder.parameters)
    return f"{probably}found with {setting}"


def density_text(vertices: int, edges: int) -> str:
    return f"{edges / max(1, vertices * (vertices - 1) // 2):.3g}"


def graph_facts(graph: GraphSummary) -> list[str]:
    """The most needed first, for a line that may be cut short."""
    edges = [counted(graph.edges, "edge"), f"density {density_text(graph.vertices, graph.edges)}"]
    return [
        counted(graph.vertices, "vertex"),
        f"weights {WEIGHT_RULES.get(graph.weights) or printable(graph.weights)}",
        *["the file lists conflicts"] * (graph.complement and graph.bundles_option is None),
        *["bundles that must share no item"] * (graph.bundles_option is not None),
        *(edges if graph.edges_are_counted else []),
    ]


def short_name(graph: GraphSummary) -> str:
    """A long file name loses its endings first, since what tells it apart comes before them."""
    name = printable(graph.name)
    return re.sub(r"(?<=.)(\.[A-Za-z]\w{0,6}){1,3}$", "", name) if len(name) > LONG_NAME else name


def title_facts(state: RunState) -> list[str]:
    """A sample says what it stands for, in place of how its file is read."""
    graph, constrained = state.graph, ["constrained"] * bool(constraints_text(state.settings))
    if sample := sample_at(graph.path):
        return [*constrained, *re.split(r"[:;.] ", sample.description), *graph_facts(graph)[:2]]
    return constrained + graph_facts(graph)


def share_text(share: float) -> str:
    """Never rounds to all or nothing."""
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def is_proved(state: RunState) -> bool:
    """Also in the moments between the bound's last step and the run's end."""
    return state.optimal or (not state.finished and gap_of(state) == 0)


def closing_text(state: RunState) -> str:
    """For a run that is proved. Old recordings do not name the method."""
    method = state.proved_by or state.bounded_by
    return f"The gap was closed by {printable(method)}" if method else "The gap is closed"


def gap_text(state: RunState) -> str:
    if is_proved(state):
        return "proved"
    if (gap := gap_of(state)) is None:
        return "gap open"
    return "gap <0.1%" if 0 < gap < 0.001 else f"gap {gap:.1%}"


def rate_of(island: IslandState, state: RunState) -> float:
    """Iterations a second: lately, none while it stands still, and the mean after the end."""
    if state.finished:
        return island.iterations / state.seconds if state.seconds else 0.0
    return island.rate if state.phase in ("searching", "stopping") else 0.0


def likeness_word(likeness: float) -> str:
    return "exploring" if likeness < 0.4 else "converging" if likeness < 0.9 else "converged"


def constraints_text(settings: Settings) -> str:
    """Empty if there are none."""
    parts = [
        f"{word} {', '.join(shown(label) for label in labels)}"
        for word, labels in (("with", settings.include), ("without", settings.exclude))
        if labels
    ]
    if settings.max_size is not None:
        parts.append(f"at most {counted(settings.max_size, 'vertex')}")
    return "; ".join(parts)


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
