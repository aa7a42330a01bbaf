"""One island's cell of the grid."""

from __future__ import annotations

from statistics import median_low

from parls.run.island_state import IslandState
from parls.run.state import RunState
from parls_tui.dashboard.drawing.curves import sample
from parls_tui.dashboard.drawing.grid_layout import NARROWEST_LABELLED, GridLayout
from parls_tui.dashboard.drawing.lines import Line, fit
from parls_tui.dashboard.drawing.ranking import Ranking
from parls_tui.dashboard.drawing.scales import Scales
from parls_tui.dashboard.drawing.schedule import Role, roles
from parls_tui.dashboard.drawing.setting_labels import SettingCaptions
from parls_tui.dashboard.drawing.sparkline import sparkline
from parls_tui.dashboard.wording import weight_text

NARROWEST_SPARKLINE = 7  # Beside a label. With less room the label goes underneath.


class CellPainter:
    """Gives a cell as much as its size allows: sparkline, rank, setting, weight."""

    def __init__(self, state: RunState, scales: Scales, ranking: Ranking, grid: GridLayout) -> None:
        self._state, self._ranking = state, ranking
        self._roles = roles(state)
        self.has_role_marks = False  # Among the cells painted so far. They need their legend.
        self._gap = 0 if grid.cell_width < 3 else 1 if grid.cell_width < 20 else 2
        self._width = grid.cell_width - self._gap
        self._captions = SettingCaptions(state, self._width) if grid.has_captions else None
        self._height = grid.cell_height - grid.has_captions  # Above the caption.
        self._rank_width = len(str(state.island_count)) + 1
        self._weight_width = len(weight_text(ranking.best, state))
        side = max(self._rank_width, self._weight_width) + 1
        self._side = 0  # The width of a label beside the sparkline.
        if self._height > 1 and self._width - side >= NARROWEST_SPARKLINE:
            self._side = side
        elif self._height == 1 and grid.cell_width >= NARROWEST_LABELLED:
            self._side = self._rank_width + 1
            if self._width - self._side - self._weight_width > NARROWEST_SPARKLINE:
                self._side += self._weight_width + 1
        elif self._height == 1 and self._width > 1:
            self._side = 1
        first = median_low([island.history[0][0] for island in ranking.islands] or [0.0])
        self._times = scales.time_axis(first, state.seconds).columns(self._width - self._side)

    @property
    def needs_legend(self) -> bool:
        return self._captions is not None and not self._captions.has_names

    def paint(self, island: IslandState | None, *, chosen: bool) -> list[Line]:
        if island is None:
            height = self._height + bool(self._captions)
            lines: list[Line] = [[(" " * self._width, "")] for _ in range(height)]
            lines[max(0, height - 2)] = [("·" * self._width, "faint")]
        else:
            lines = self._lines(island, chosen)
            if self._captions:
                lines.append(self._captions.caption(island))
        # The gap takes the ink before it, which makes for fewer spans.
        return [[*line, (" " * self._gap, "" if chosen else line[-1][1])] for line in lines]

    def _lines(self, island: IslandState, chosen: bool) -> list[Line]:
        ink, mark = self._ranking.ink(island), self._ranking.mark(island)
        ink += " cursor" * chosen
        label_ink = ink if chosen or mark != " " else "strong"
        name = f"{'▸' if chosen else mark}{island.rank}"
        weight = weight_text(island.best_weight, self._state)
        role = self._roles.get(island.rank)
        if self._height == 1:
            if self._width == 1 and (chosen or mark != " "):
                return [[(name[0], ink)]]
            label = name.ljust(self._rank_width + 1)[: self._side]
            beside = fit(weight, self._side - len(label))
            line = self._marked(self._sparkline(island, 1)[0], ink, role)
            return [[(label, label_ink), (beside, ink), *line]]
        if self._side:
            rows = self._sparkline(island, self._height)
            labels: list[Line] = [[(" " * self._side, ink)] for _ in rows[2:]]
            labels += [[(fit(name, self._side), label_ink)], [(fit(weight, self._side), ink)]]
            if role and len(rows) > 2 and self._side > len(role.word):
                labels[-3] = [(fit(role.word, self._side), role.ink)]
            elif role:
                self.has_role_marks = True
                tag = f" {role.mark}"[len(name) - self._side :].ljust(self._side - len(name))
                labels[-2] = [(name, label_ink), (tag, role.ink)]
            return [[*label, (row, ink)] for label, row in zip(labels, rows, strict=True)]
        if self._rank_width + self._weight_width >= self._width:
            name = name.strip()
            weight = self._gap_text(island, self._width - len(name) - 1)
        label_line: Line = [(name, label_ink), (weight.rjust(self._width - len(name)), ink)]
        *upper, low = self._sparkline(island, self._height - 1)
        return [*([(row, ink)] for row in upper), self._marked(low, ink, role), label_line]

    def _marked(self, row: str, ink: str, role: Role | None) -> Line:
        """Where the label has no room, the role takes the sparkline's oldest column."""
        if role is None:
            return [(row, ink)]
        self.has_role_marks = True
        return [(role.mark, role.ink), (row[1:], ink)]

    def _gap_text(self, island: IslandState, room: int) -> str:
        gap = self._ranking.best - island.best_weight
        text = f"-{weight_text(gap, self._state)}" if gap else "top"
        return text if len(text) <= room and island.history else ""

    def _sparkline(self, island: IslandState, rows: int) -> list[str]:
        return sparkline(sample(island.history, self._times), self._ranking.axis, rows)
