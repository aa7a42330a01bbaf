"""Keeps users' text harmless in messages and spreadsheets."""

SHOWN_CHARACTERS = 60
# A spreadsheet runs a cell that starts with one of these; the apostrophe is the guard itself.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def shown(label: object) -> str:
    """A label or a piece of a file for a message: short, and without control characters."""
    if isinstance(label, bytes):
        label = label[: 4 * SHOWN_CHARACTERS].decode(errors="replace")
    text = repr(label) if isinstance(label, str) else printable(str(label))
    return text if len(text) <= SHOWN_CHARACTERS else f"{text[:SHOWN_CHARACTERS]}..."


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def counted(count: int, noun: str) -> str:
    plural = noun.replace("vertex", "vertices") if "vertex" in noun else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def guarded(label: str) -> str:
    return f"'{label}" if label.startswith(FORMULA_STARTS) else label


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell
