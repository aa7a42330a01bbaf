"""What provers and the monitor's ledger tell each other."""

from __future__ import annotations

import msgspec


class ProofReport(msgspec.Struct, omit_defaults=True):
    """From a prover."""


class ProofOrder(msgspec.Struct, omit_defaults=True):
    """To a prover."""
