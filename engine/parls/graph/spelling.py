"""Numbers as people spell them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from decimal import Decimal

# The digit counts keep `int` and `Decimal` quick on nonsense.
_PLAIN = re.compile(r"[+-]?([0-9]{1,400}\.?[0-9]{0,400}|\.[0-9]{1,400})([eE][+-]?[0-9]{1,4})?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,' \u2019\u202f_])[0-9]{3}(\1[0-9]{3})*")


def plain_number(text: str) -> Decimal | None:
    return Decimal(text) if _PLAIN.fullmatch(text) else None


def whole_number(text: str) -> int | None:
    """Accepts 7, +7, 7.0 and 7e0, as tables of floats spell ids."""
    number = plain_number(text)
    if number is None or number.adjusted() > 40 or number != number.to_integral_value():
        return None
    return int(number)


def decimal_mark(texts: Iterable[str], usual: str) -> str | None:
    """Whether a column writes 1.5 or 1,5. None if its only marks could set thousands apart."""
    is_doubtful = False
    for text in texts:
        last = max(text.rfind("."), text.rfind(","))
        if last < 0:
            continue
        mark = text[last]
        if not _GROUPED.fullmatch(text):
            return mark
        if text.count(mark) > 1:
            return "," if mark == "." else "."
        is_doubtful |= mark != usual
    return None if is_doubtful else usual


def spelled_number(text: str, mark: str) -> Decimal | None:
    """A number with the given decimal mark, and perhaps its thousands set apart."""
    whole, found, fraction = text.strip().replace("\u2212", "-").partition(mark)
    if grouped := _GROUPED.fullmatch(whole):
        whole = whole.replace(grouped[1], "")
    elif "." in whole:
        return None
    return plain_number(f"{whole}.{fraction}" if found else whole)
