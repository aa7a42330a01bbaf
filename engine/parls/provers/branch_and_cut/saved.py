"""A tree of branch and cut as data, for another rank or a later run."""

from __future__ import annotations

import msgspec
import numpy as np

from parls.provers.branch_and_cut.branching import Branch
from parls.provers.branch_and_cut.domain import Domain
from parls.provers.branch_and_cut.model import Model


class SavedNode(msgspec.Struct, frozen=True, array_like=True):
    bound: int
    domain: bytes
    branch: Branch
    positions: tuple[int, ...] | None
    fine_bound: float


class SavedBranching(msgspec.Struct, frozen=True, array_like=True):
    root: bytes  # Its domain.
    value: float  # This and the next two are the root's relaxation.
    fractions: bytes
    multipliers: bytes
    pseudocosts: bytes
    nodes: list[SavedNode]
    patience: float  # The work before the root is next cut afresh.


class SavedTree(msgspec.Struct, frozen=True):
    model: bytes  # With its cuts.
    bound: int
    is_rough: bool = False  # The first-order method has not ended.
    covers_all: bool = False  # Its root holds all that the proof has left.
    has_split: bool = False  # Some of its nodes are in other hands.
    may_branch: bool = True
    branching: SavedBranching | None = None  # None at the root.
    positions: tuple[int, ...] = ()  # Its root's place in a certificate.


def packed_domain(domain: Domain) -> bytes:
    return np.packbits(np.concatenate(domain.buffers)).tobytes()


def unpacked_domain(packed: bytes, model: Model) -> Domain:
    columns = len(model.weights)
    flags = np.unpackbits(np.frombuffer(packed, np.uint8), count=2 * columns + len(model.rows))
    return Domain(*np.split(flags.view(np.bool_), (columns, 2 * columns)))
