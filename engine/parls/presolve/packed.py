"""Stages of a reduced graph as data, for another rank or a later run."""

from __future__ import annotations

from collections.abc import Sequence

import msgspec
import numpy as np

from parls.certificate.writing import Steps
from parls.graph.graph import Graph
from parls.presolve.lifting import Lifting
from parls.presolve.reduced_graph import Stage


class PackedStages(msgspec.Struct, frozen=True, array_like=True):
    """Stages along one path share most of their liftings, so each lifting is held once."""

    liftings: list[tuple[int, bytes, int, bytes, int, Steps, int | None]]
    # Offsets, neighbours, weights, whether the lists hold conflicts, and places in `liftings`.
    stages: list[tuple[bytes, bytes, bytes, bool, list[int]]]

    @classmethod
    def of(cls, stages: Sequence[Stage]) -> PackedStages:
        distinct = list(dict.fromkeys(each for stage in stages for each in stage.liftings))
        places = {lifting: place for place, lifting in enumerate(distinct)}
        return cls(
            [
                (
                    e.vertex_count,
                    e.kept.tobytes(),
                    e.weight,
                    e.journal.tobytes(),
                    e.numbers_used,
                    e.steps,
                    e.case,
                )
                for e in distinct
            ],
            [
                (
                    graph.offsets.tobytes(),
                    graph.neighbours.tobytes(),
                    graph.weights.tobytes(),
                    bool(graph.complement),
                    [places[each] for each in liftings],
                )
                for graph, _, liftings in stages
            ],
        )

    def unpacked(self) -> list[Stage]:
        distinct = [
            Lifting(
                count,
                np.frombuffer(kept, "i4"),
                weight,
                np.frombuffer(journal, "i4"),
                used,
                steps,
                case,
            )
            for count, kept, weight, journal, used, steps, case in self.liftings
        ]
        stages = []
        for offsets, neighbours, weights, complement, places in self.stages:
            lists = np.frombuffer(offsets, "i8"), np.frombuffer(neighbours, "i4")
            graph = Graph(*lists, np.frombuffer(weights, "i8"), complement)
            liftings = tuple(distinct[place] for place in places)
            stages.append(Stage(graph, sum(each.weight for each in liftings), liftings))
        return stages
