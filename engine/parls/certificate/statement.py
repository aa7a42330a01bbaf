"""What a certificate is about. It comes from the input and its constraints, never from the file."""

from __future__ import annotations

import hashlib
from functools import cached_property

import msgspec
import numpy as np

from parls.certificate.claim import Claim
from parls.certificate.format import WEIGHT_LIMIT, Header, require
from parls.graph.constraints import Constraints
from parls.graph.graph import Graph

_MOST_GAPS = 64


class Statement:
    """An answer is the included vertices, which weigh `base`, and at most `slots` others.

    Of those only the `free` ones count: they are allowed, fit the included ones, and add weight.
    """

    def __init__(self, graph: Graph, constraints: Constraints) -> None:
        self.graph, self.constraints = graph, constraints
        count, most = graph.vertex_count, constraints.max_size
        self.base = graph.true_weight(constraints.include)
        self.slots = count if most is None else min(count, most - len(constraints.include))
        is_allowed = np.full(count, self.slots > 0)
        is_allowed[list(constraints.exclude)] = False
        for vertex in constraints.include:
            is_allowed &= Claim.about(graph).neighbours(vertex)
        allowed, true = np.flatnonzero(is_allowed), graph.true_weights
        weights = np.array(true.of(allowed), object) if true else graph.weights[allowed]
        self.free: list[int] = allowed[weights > 0].tolist()
        self.true_weights: list[int] = weights[weights > 0].tolist()

    @cached_property
    def digest(self) -> str:
        """It only gives a foreign certificate a better message. No proof rests on it."""
        facts = [self.graph.vertex_count, self.slots, self.base, self.free, self.true_weights]
        return hashlib.sha256(msgspec.json.encode(facts)).hexdigest()

    def claim(self, header: Header, closed: int = 0) -> tuple[Claim, int]:
        """What the steps must prove, and the bound that follows from it.

        That is on true weights, or on what they become once the first gaps are `closed`.
        """
        weights, down, tiers = self.true_weights, set(header.rounded_down), []
        require(len(header.gaps) <= _MOST_GAPS)
        for wide, narrow in header.gaps:
            weights, rests = self.drawn_together(weights, wide, narrow)
            require(narrow <= wide and min(weights, default=0) >= 0)
            tiers.append((wide, narrow, sum(each for each in rests if each < 0)))
        units = [
            weight // header.unit if vertex in down else -(-weight // header.unit)
            for vertex, weight in zip(self.free, weights, strict=True)
        ]
        require(max(sum(units), header.bound) < WEIGHT_LIMIT, "its unit is too small")
        lost = (weight - header.unit * each for weight, each in zip(weights, units, strict=True))
        bound = header.unit * header.bound + sum(each for each in lost if each > 0)
        for wide, narrow, least_rest in reversed(tiers[closed:]):
            bound += (wide - narrow) * ((bound - least_rest) // narrow)
        claim = Claim.about(self.graph, header.bound, self.slots)
        claim.weights[self.free] = units
        return claim, self.base + bound

    @staticmethod
    def drawn_together(weights: list[int], wide: int, narrow: int) -> tuple[list[int], list[int]]:
        """Each is the nearest multiple of `wide` and a rest. It becomes that multiple of `narrow`
        and the rest. Returns the new weights, and the rests.
        """
        multiples = [(2 * each + wide) // (2 * wide) for each in weights]
        rests = [w - wide * each for w, each in zip(weights, multiples, strict=True)]
        return [narrow * each + rest for each, rest in zip(multiples, rests, strict=True)], rests
