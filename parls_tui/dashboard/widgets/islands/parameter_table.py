"""Which strategies and parameter values lead."""

from __future__ import annotations

from parls.graph.weights import format_weight
from parls_tui.dashboard.drawing.axes import WeightAxis
from parls_tui.dashboard.drawing.parameter_groups import Group, parameter_groups
from parls_tui.dashboard.drawing.ranking import STAR
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.table import Column, LazyTable
from parls_tui.dashboard.wording import weight_text


class ParameterTable(LazyTable[Group]):
    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched

    def ink(self, row: Group) -> str:
        return "incumbent" if row.leads else ""

    def redraw(self) -> None:
        state = self._watched.state
        groups = parameter_groups(state.islands.values())
        inherited = any(island.inherited for island in state.islands.values())
        self.empty_text = (
            "No setting has beaten the inherited cliques."
            if inherited
            else "No island has reported."
        )
        means = [group.mean for group in groups] or [0]
        axis = WeightAxis(min(means), max(means))
        best_width = max([4, *(len(weight_text(group.best, state)) for group in groups)])
        texts = {mean: format_weight(mean, 10 * state.graph.weight_scale) for mean in means}
        # Padded after the point, so that the digits line up.
        decimals = max(len(text.partition(".")[2]) for text in texts.values())
        for mean, text in texts.items():
            texts[mean] = text.ljust(len(text.partition(".")[0]) + decimals + bool(decimals))
        topic_width = max((len(group.topic) for group in groups), default=0)
        value_width = max((len(group.value) for group in groups), default=0)
        columns: list[Column[Group]] = [
            Column("Found with", max(10, topic_width), lambda g: g.topic),
            Column("", value_width + 2, lambda g: f"{STAR if g.leads else ' '} {g.value}"),
            Column("Islands", 7, lambda g: str(g.islands), right=True, optional=True),
            Column(
                "Best", best_width, lambda g: weight_text(g.best, state), right=True, optional=True
            ),
            Column("Mean", max(4, *map(len, texts.values())), lambda g: texts[g.mean], right=True),
            Column("", 6, lambda g: axis.share(g.mean), grows=True),
        ]
        self.show(columns, groups)
