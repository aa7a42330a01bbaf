"""Sparklines on a given axis, so that many can be compared."""

from __future__ import annotations

from collections.abc import Sequence

from parls_tui.dashboard.drawing.axes import WeightAxis
from parls_tui.dashboard.drawing.curves import Curve

BLOCKS = " ▁▂▃▄▅▆▇█"
STEPS = len(BLOCKS) - 1


def sparkline(curve: Curve, axis: WeightAxis, rows: int) -> list[str]:
    """From the top row down. The top eighth stays empty, as a gap to the line above."""
    top = rows * STEPS - 1
    heights = {
        weight: 0 if weight is None else 1 + round(axis.share(weight) * (top - 1))
        for weight in set(curve)
    }
    lines = []
    for floor in range((rows - 1) * STEPS, -1, -STEPS):
        blocks = {w: BLOCKS[max(0, min(STEPS, height - floor))] for w, height in heights.items()}
        lines.append("".join([blocks[weight] for weight in curve]))
    return lines


def share_bars(shares: Sequence[float], rows: int) -> list[str]:
    """From the top row down, on a scale from 0 to 1. Only a share of 0 is blank."""
    heights = [max(share > 0, round(share * (rows * STEPS - 1))) for share in shares]
    return [
        "".join([BLOCKS[max(0, min(STEPS, height - floor))] for height in heights])
        for floor in range((rows - 1) * STEPS, -1, -STEPS)
    ]
