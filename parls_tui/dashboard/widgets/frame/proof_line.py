"""One line on the way to a proof: what presolve removed, who is proving, and how far."""

from __future__ import annotations

from parls.graph.quoting import counted, printable
from parls.run.events import ProofProgressed
from parls.run.state import RunState
from parls_tui.dashboard.drawing.lines import Line, line_width
from parls_tui.dashboard.runs.watched import WatchedRun
from parls_tui.dashboard.widgets.base.canvas import Canvas
from parls_tui.dashboard.wording import is_proved, share_text, short_count

METER_WIDTH = 12


class ProofLine(Canvas):
    def __init__(self, watched: WatchedRun) -> None:
        super().__init__()
        self._watched = watched

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._watched.state
        for is_wide in (True, False):
            line = _presolve(state, is_wide) + _proof(state, self._watched.last_proof, is_wide)
            if line_width(line) <= width:
                break
        return [line]


def _presolve(state: RunState, is_wide: bool) -> Line:
    if state.presolved is None:
        return []
    total = state.graph.vertices
    removed = total - state.presolved.vertices
    if removed == 0:
        text = "removed nothing"
    elif removed == total:
        text = "solved it"
    elif is_wide:
        text = f"removed {removed:,} of {counted(total, 'vertex')}"
    else:
        text = f"removed {share_text(removed / total)}"
    return [("PRESOLVE ", "muted"), (text + ("    " if is_wide else "  "), "")]


def _proof(state: RunState, proof: ProofProgressed | None, is_wide: bool) -> Line:
    """`proof` is the latest that any island has worked on."""
    caption = ("PROOF ", "muted")
    if is_proved(state):
        when = "" if state.islands else " before any island started"
        by = f", by {printable(state.proved_by)}" if state.proved_by and state.islands else ""
        return [caption, (f"✓ complete{when}{by}", "good")]
    if state.stop_reason == "within_rounding":
        return [caption, ("✓ complete, up to rounding", "good")]
    if proof is None:
        if state.presolved is None:
            return []
        return [caption, ("none" if state.finished else "no island is proving", "")]
    line = [caption, (printable(proof.method), "bound")]
    if proof.islands and state.proof and not state.finished:
        line.append((f" on {counted(proof.islands, 'island')}", ""))
    elif state.phase not in ("stopping", "finished"):
        line.append((" is resting", ""))
    if proof.share is not None:
        done = int(proof.share * METER_WIDTH)
        meter = [(" " + "■" * done, "bound"), ("·" * (METER_WIDTH - done), "faint")]
        line += [
            *meter * is_wide,
            (f"{',' * (not is_wide)} about {share_text(proof.share)} done", ""),
        ]
    if proof.nodes and (is_wide or proof.share is None):
        line.append((f", {short_count(proof.nodes)} nodes", ""))
    if state.finished:
        line.append((", unfinished", ""))
    elif proof.share is None and is_wide:
        line.append((", no estimate yet", "muted"))
    return line
