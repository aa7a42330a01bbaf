"""The graph with its incumbent lit."""

from __future__ import annotations

import time

from parls_tui.dashboard.drawing.lines import Line, centred, line_width
from parls_tui.dashboard.picture.node_picture import Diagram, diagram_legend
from parls_tui.dashboard.picture.scene import Scene, shows_change
from parls_tui.dashboard.picture.vertex_map import VertexMap, draw_map, map_legend
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.wording import waiting_text

SLOW_SECONDS = 0.03  # A picture that takes longer, of a huge clique, is drawn less often:
REST_FACTOR = 20  # it then rests for this many times as long.


class GraphPicture(Canvas):
    def __init__(self, watched: WatchedRun) -> None:
        super().__init__(classes="panel")
        self._watched = watched
        self._layout_for: tuple[object, ...] = ()
        self._diagram: Diagram | None = None
        self._map: VertexMap | None = None
        self._drawn_for: tuple[object, ...] = ()
        self._picture: list[Line] = []
        self._resting = False

    def draw(self, width: int, height: int) -> list[Line]:
        state, overlap = self._watched.state, self._watched.overlap
        if state.best is None or height < 3:
            self.set_titles("Graph")
            return centred(waiting_text(state), width, height)
        wanted = (width, height, state.best, overlap, overlap.changes, shows_change(state))
        if wanted != self._drawn_for and not (self._resting and wanted[:2] == self._drawn_for[:2]):
            began = time.thread_time()
            self._drawn_for, self._picture = wanted, self._paint(width, height)
            if (seconds := time.thread_time() - began) > SLOW_SECONDS and not self._diagram:
                self._resting = True
                self.set_timer(REST_FACTOR * seconds, self._wake)
        return self._picture

    def _wake(self) -> None:
        self._resting = False
        self.redraw()

    def _paint(self, width: int, height: int) -> list[Line]:
        scene = self._watched.scene()
        self._lay_out(scene, width, height)
        if self._diagram:
            legend, lines = diagram_legend(scene, width), self._diagram.draw(scene)
            self.set_titles("Graph" + ", with each vertex's weight" * self._diagram.shows_weights)
        else:
            assert self._map is not None
            legend = map_legend(scene, width)[: height - 1]
            lines = draw_map(self._map, self._map.marks(scene), width, height - len(legend))
            title = f"Graph: {self._map.title}"
            self.set_titles(title if len(title) + 4 <= width else title.partition(",")[0])
        lines += [[]] * (height - len(lines) - len(legend))
        return lines + [[(" " * ((width - line_width(row)) // 2), ""), *row] for row in legend]

    def _lay_out(self, scene: Scene, width: int, height: int) -> None:
        rows = [max(1, height - len(key(scene, width))) for key in (diagram_legend, map_legend)]
        wanted = (scene.sketch, scene.vertex_count, width, rows)
        if wanted == self._layout_for:
            return
        self._layout_for, self._diagram = wanted, None
        if scene.sketch and scene.is_diagram:
            scale = self._watched.state.graph.weight_scale
            diagram = Diagram(scene.sketch, scale, width, rows[0])
            self._diagram = diagram if diagram.fits else None
        self._map = VertexMap(scene.vertex_count, scene.sketch, width, rows[1])
