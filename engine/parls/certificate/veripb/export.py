"""Writes the model and the proof."""

from __future__ import annotations

from typing import BinaryIO

import msgspec
import numpy as np

from parls.certificate.format import ROWS, STEPS, Colour, Header, RowStep, read_blocks
from parls.certificate.rows import RowChecker
from parls.certificate.statement import Statement
from parls.certificate.veripb.model import Model
from parls.certificate.veripb.proof import Proof, Reference
from parls.certificate.veripb.rows import RowExport
from parls.certificate.veripb.tree import TreeExport


def export(
    statement: Statement, bound: int, certificate: BinaryIO, opb: BinaryIO, pbp: BinaryIO
) -> None:
    """`certificate` has been checked, and proves `bound`."""
    model, blocks = Model(statement, bound), read_blocks(certificate)
    opb.writelines(f"{line}\n".encode() for line in model.lines())
    header = msgspec.json.decode(next(blocks)[1], type=Header)
    proof = Proof(pbp, statement, model, header)
    tree, rows = TreeExport(proof, statement), None
    top: list[tuple[Reference, int]] = [(proof.goal, 1), (proof.size, header.price)]
    for kind, payload in blocks:
        if kind == STEPS:
            tree.add(payload)
        elif kind == ROWS:
            if not rows:
                tree.close(0)
                left = proof.weights * np.isin(np.arange(len(proof.weights)), tree.left)
                rows = RowExport(proof, RowChecker(statement, left, header.bound), header.bound)
            for step in msgspec.json.Decoder(RowStep).decode_lines(payload):
                rows.take(step)
        else:
            colours = msgspec.json.decode(payload, type=list[Colour])
            top += [(proof.at_most_one(vertices), amount) for amount, vertices in colours]
    tree.close(0)
    proof.total(top)
    proof.contradict()
