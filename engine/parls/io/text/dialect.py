"""How a table was saved: its delimiter, and the cells of its first lines."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from parls.graph.spelling import spelled_number
from parls.io.text.decoding import is_remark
from parls.io.text.scanner import BLANKS

SAMPLED_LINES = 200
# A title and a header are looked for this far down.
TITLE_LINES = 20
# In a tie the comma loses, since it may be a decimal mark.
DELIMITERS = "\t;|,"
_QUOTED = re.compile(r'"[^"]*"')
_OPEN_QUOTE = re.compile(rb'(^|[,;\t|]) *"[^"]*$')  # A cell that goes on in the next line.
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;]*\s*', re.IGNORECASE)
_TWO_IDS = re.compile(r"\s*[0-9]+\s+[0-9]+(\s|$)")


class Line(NamedTuple):
    number: int
    cells: list[str]
    is_quoted: bool = False  # Its first cell is, as R writes all names.

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))


class TableStart(NamedTuple):
    delimiter: int
    lines: list[Line]  # Without comments and empty rows.
    is_cut: bool = False  # There may be more.
    comment: Line | None = None  # The one just above the first line, which may be its header.

    @property
    def usual_decimal_mark(self) -> str:
        return "," if self.delimiter == ord(";") else "."


def is_number(cell: str) -> bool:
    if cell.isdecimal() or cell[:1].isalpha():
        return cell.isdecimal()
    return any(spelled_number(cell, mark) is not None for mark in ".,")


def is_summary(cell: str) -> bool:
    """Whether a spreadsheet's last row may start like this."""
    return column_name(cell) in ("total", "totals", "grandtotal", "subtotal", "sum")


def column_name(cell: str) -> str:
    """`Source Node`, `source_node` and `#SOURCE-NODE` are one name."""
    return re.sub(r"[\W_]+", "", cell).lower()


def sample_table(head: list[bytes]) -> TableStart:
    return _sampled(tuple(head))


@lru_cache(maxsize=1)  # Each format that a table could be asks for the same sample.
def _sampled(head: tuple[bytes, ...]) -> TableStart:
    texts: dict[int, str] = {}
    hinted, open_line = "", 0
    for number, line in enumerate(head, 1):
        if len(texts) == SAMPLED_LINES:
            break
        if open_line:
            texts[open_line] += "\n" + line.decode()
            is_open = number < open_line + TITLE_LINES and texts[open_line].count('"') % 2
            open_line = open_line if is_open else 0
        elif not texts and (hint := _EXCEL_HINT.fullmatch(line[:20].decode(errors="replace"))):
            hinted = hint[1] if hint[1] in DELIMITERS else ""
        elif not is_remark(line) or _is_tagged_row(line):
            texts[number] = line.decode()
            if line.count(b'"') % 2 and _OPEN_QUOTE.search(line):
                open_line = number
    delimiter = (
        hinted or _likeliest_delimiter(list(texts.values())) or _single_blank(texts.values())
    )
    lines = [
        Line(number, _cells(text, delimiter), text[:1] == '"') for number, text in texts.items()
    ]
    if not delimiter or _starts_with_ids([line for line in lines if not _is_marked(line)]):
        lines = [line for line in lines if not is_remark(head[line.number - 1])]
    lines, comment = [line for line in lines if line.filled], None
    if lines and (above := lines[0].number - 1) and is_remark(head[above - 1]):
        comment = Line(above, _cells(head[above - 1].decode().lstrip("#%/ \t"), delimiter))
    is_cut = len(texts) == SAMPLED_LINES
    return TableStart(ord(delimiter) if delimiter else BLANKS, lines, is_cut, comment)


def _is_tagged_row(line: bytes) -> bool:
    """Such as `#python,#java`, or the header `#source,target`."""
    return re.match(rb"\s*[#%][^\s#%][^\t;|,]*[\t;|,]", line) is not None


def _is_marked(line: Line) -> bool:
    return bool(line.cells) and line.cells[0].startswith(("#", "%"))


def _starts_with_ids(lines: list[Line]) -> bool:
    return 2 * sum(all(map(str.isdecimal, line.cells[:2])) for line in lines) > len(lines)


def _likeliest_delimiter(texts: list[str]) -> str:
    """Empty for runs of blanks."""
    bare = [_QUOTED.sub("q", text) for text in texts]
    # Ids may be set apart by any mix of blanks; only strict tabs can set off an empty cell.
    if 2 * sum(bool(_TWO_IDS.match(text)) for text in bare) > len(bare):
        rows = [text for text in bare if _TWO_IDS.match(text)]
        is_regular = len({text.count("\t") for text in bare}) == 1 and bare[0].count("\t") > 1
        is_strict = all(re.match(r"[0-9]+\t[0-9]+(\t|\s*$)", text) for text in rows)
        if not is_strict and not (is_regular and len(rows) < len(bare)):
            return ""
    counts = {mark: sum(mark in text.partition(" {")[0] for text in bare) for mark in DELIMITERS}
    best = max(counts, key=counts.__getitem__)
    has_blanks = sum(best not in text and " " in text.strip() for text in bare)
    is_below_title = bool(bare) and best in bare[-1] and len(bare) <= TITLE_LINES
    return best if counts[best] and (counts[best] >= has_blanks or is_below_title) else ""


def _single_blank(texts: Iterable[str]) -> str:
    """pandas writes as many blanks in each row, also around empty cells."""
    bare = [_QUOTED.sub("q", text) for text in texts]
    blanks, words = {text.count(" ") for text in bare}, {len(text.split()) for text in bare}
    is_strict = len(blanks) == 1 and len(words) > 1 and len(bare) > 2 and min(blanks) > 1
    return " " if is_strict and not any("\t" in text for text in bare) else ""


def _cells(text: str, delimiter: str) -> list[str]:
    if not delimiter:
        words = re.findall(r'"(?:[^"]|"")*"|[#%].*|//.*|\S+', text)
        return [word.strip('"') for word in words if not word.startswith(("#", "%", "//"))]
    if '"' not in text:
        return [cell.strip() for cell in text.split(delimiter)]
    mark, blanks = re.escape(delimiter), " *" * (delimiter != " ")
    cells = re.findall(rf'({blanks}"(?:[^"]|"")*"{blanks}|[^{mark}]*){mark}', text + delimiter)
    return [cell.strip().strip('"').strip() for cell in cells]
