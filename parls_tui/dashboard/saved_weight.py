"""The weight of the clique that a saved file holds, for the question before it is replaced."""

from __future__ import annotations

import csv
import re
from decimal import Decimal

_NUMBER = r"(-?\d+(?:\.\d+)?)"
_STATED = re.compile(
    rf'\A\s*\{{\s*"format_version":\s*\d+,\s*"weight":\s*{_NUMBER}'
    rf"|^# (?:clique|independent set): weight {_NUMBER},"
    rf"|\A<svg .*\n.*\n<text .*: weight {_NUMBER},",
    re.MULTILINE,
)
_HEAD_CHARACTERS = 1 << 14  # Each format states its weight in its first lines.


def saved_weight(path: str) -> Decimal | None:
    """None for a file that is no result, or that cannot be read."""
    try:
        with open(path, encoding="utf-8", newline="") as file:
            head = file.read(_HEAD_CHARACTERS)
            if head.startswith("vertex,weight\r\n"):
                file.seek(0)
                total = sum((Decimal(row["weight"]) for row in csv.DictReader(file)), Decimal(0))
                return total if total.is_finite() else None
    except (OSError, ValueError, TypeError, ArithmeticError, csv.Error):
        return None
    stated = _STATED.search(head)
    return Decimal(stated[stated.lastindex or 0]) if stated else None
