"""The kernels behind every text format: lines to fields, and fields to vertices."""

from __future__ import annotations

from parls.io.text.words import WORD_BYTES, word_at
from parls.native import Bytes, Fixed, Int32s, Int64s, Struct, entry, inlined, kernel
from parls.native.bits import product_high, product_low, shift_right

# A field's value is its whole number, minus the code of its one lower-cased letter, or one of:
TEXT = -1
NONZERO = -2  # Any other number, such as -3, 0.5 or 1e3.
ZERO = -3  # Such as 0.0.
EMPTY = -4

BLANKS = 0  # As a delimiter: any run of spaces and tabs.
NO_COMMENTS, SPACED_COMMENTS, ALL_COMMENTS = 0, 1, 2  # Spaced: "# note", but not "#label".
MOST_DIGITS = 18

TAB, LINE_FEED, SPACE, QUOTE, HASH, PERCENT = b'\t\n "#%'
PLUS, COMMA, MINUS, POINT, SLASH, DIGIT_0, DIGIT_9 = b"+,-./09"
LETTER_A, LETTER_E, LETTER_Z, LOWER_CASE = b"aez "


class Scanner(Struct):
    """Each line but a comment becomes a row. The text ends in a line feed."""

    text: Bytes
    size: Fixed
    delimiter: Fixed
    comments: Fixed
    line: int
    row_count: int
    firsts: Int64s  # Each row's first field, and one more entry for the end.
    lines: Int64s
    values: Int64s
    starts: Int32s  # Without quotes and outer blanks.
    ends: Int32s


@inlined
def _is_blank(byte: int, delimiter: int) -> bool:
    return ((byte == SPACE) | (byte == TAB)) & (byte != delimiter)


@inlined
def _ends_field(byte: int, delimiter: int) -> bool:
    if delimiter == BLANKS:
        return (byte == SPACE) | (byte == LINE_FEED) | (byte == TAB)
    return (byte == delimiter) | (byte == LINE_FEED)


@inlined
def _skip_blanks(text: Bytes, position: int, delimiter: int) -> int:
    while _is_blank(text[position], delimiter):
        position += 1
    return position


@inlined
def _starts_comment(scanner: Scanner, position: int) -> bool:
    mark = scanner.text[position]
    if mark > SLASH or scanner.comments == NO_COMMENTS:
        return False
    if mark == SLASH and scanner.text[position + 1] == SLASH:
        position += 1
    elif mark != HASH and mark != PERCENT:
        return False
    following = scanner.text[position + 1]
    return scanner.comments == ALL_COMMENTS or following <= SPACE or following == mark


@kernel
def _value_of(text: Bytes, start: int, end: int) -> int:
    if start == end:
        return EMPTY
    if end - start == 1 and LETTER_A <= text[start] | LOWER_CASE <= LETTER_Z:
        return -(text[start] | LOWER_CASE)
    number, digits, kind, in_exponent = 0, 0, ZERO, False
    for position in range(start, end):
        byte = text[position]
        if DIGIT_0 <= byte <= DIGIT_9:
            digits += 1
            if digits <= MOST_DIGITS:
                number = 10 * number + byte - DIGIT_0
            if byte != DIGIT_0 and not in_exponent:
                kind = NONZERO
        elif byte | LOWER_CASE == LETTER_E and digits and not in_exponent:
            in_exponent = True
        elif not PLUS <= byte <= POINT:
            return TEXT
    if digits == end - start and digits <= MOST_DIGITS:
        return number
    return kind if digits else TEXT


@kernel
def _closing_quote(scanner: Scanner, position: int) -> int:
    """-1 if the text ends first. Two quotes stand for one."""
    while position < scanner.size:
        if scanner.text[position] == QUOTE:
            if scanner.text[position + 1] != QUOTE:
                return position
            position += 1
        elif scanner.text[position] == LINE_FEED:
            scanner.line += 1
        position += 1
    return -1


@inlined
def _scan_field(scanner: Scanner, start: int, field: int) -> int:
    """Returns the position of the byte that ends the field; -1 if a quote stays open."""
    text, delimiter = scanner.text, scanner.delimiter
    position, value = start, 0
    while DIGIT_0 <= text[position] <= DIGIT_9 and position - start < MOST_DIGITS:
        value = 10 * value + text[position] - DIGIT_0
        position += 1
    end = position
    if end == start or not _ends_field(text[end], delimiter):
        is_quoted = text[start] == QUOTE
        if is_quoted:
            position = _closing_quote(scanner, start + 1)
            if position < 0:
                return -1
            end = position
            position = _skip_blanks(text, end + 1, delimiter) if delimiter else end + 1
            is_quoted = _ends_field(text[position], delimiter)
        if is_quoted:
            start += 1
            while text[start] == SPACE:
                start += 1
        else:
            while not _ends_field(text[position], delimiter):
                if text[position - 1 if position else 0] == SPACE and _is_aside(scanner, position):
                    break
                position += 1
            end = position
        while end > start and _is_blank(text[end - 1], delimiter):
            end -= 1
        value = _value_of(text, start, end)
    scanner.values[field], scanner.starts[field], scanner.ends[field] = value, start, end
    return position


@inlined
def _is_aside(scanner: Scanner, position: int) -> bool:
    """Whether a comment starts here, after the start of a line. Delimited labels may hold marks."""
    if scanner.delimiter != BLANKS and scanner.comments != ALL_COMMENTS:
        return False
    return _starts_comment(scanner, position)


@entry
def scan_rows(scanner: Scanner) -> int:
    """Returns the bytes consumed: all, unless the last row has an open quote."""
    text, delimiter = scanner.text, scanner.delimiter
    position, row, field = 0, 0, 0
    while position < scanner.size:
        row_start = position
        scanner.firsts[row], scanner.lines[row] = field, scanner.line
        position = _skip_blanks(text, position, delimiter)
        if not _starts_comment(scanner, position):
            while text[position] != LINE_FEED and not _is_aside(scanner, position):
                position = _scan_field(scanner, position, field)
                if position < 0:
                    scanner.row_count, scanner.line = row, scanner.lines[row]
                    return row_start
                field += 1
                if delimiter != BLANKS and text[position] == delimiter:
                    position += 1
                position = _skip_blanks(text, position, delimiter)
            while field > scanner.firsts[row] and scanner.values[field - 1] == EMPTY:
                field -= 1
            row += 1
        while text[position] != LINE_FEED:
            position += 1
        position += 1
        scanner.line += 1
    scanner.firsts[row], scanner.row_count = field, row
    return position


class Names(Struct):
    """A hash table that numbers distinct fields in order of appearance."""

    seed: Fixed
    slot_mask: Fixed
    slots: Int64s  # The hash's upper half, then the name's number plus one; 0 if free.
    count: int
    bounds: Int64s  # Where each name starts in `spellings`, and where the last one ends.
    spellings: Bytes
    codes: Int64s  # Scratch space for two batches.


HASH_FACTOR = 0x2545F4914F6CDD1D  # Odd, with well-mixed bits.
BATCH = 128  # The three cache lines of each lookup still fit the first-level cache.
LOWER_HALF = (1 << 32) - 1


@inlined
def _word_before(text: Bytes, position: int, end: int) -> int:
    """Up to eight bytes. The text has room for a whole word after its end."""
    surplus = max(position + WORD_BYTES - end, 0)
    return word_at(text, position) & shift_right(-1, 8 * surplus)


@inlined
def _hash(text: Bytes, start: int, end: int, seed: int) -> int:
    code = seed ^ (end - start)
    while start < end:
        code ^= _word_before(text, start, end)
        code = product_low(code, HASH_FACTOR) ^ product_high(code, HASH_FACTOR)
        start += WORD_BYTES
    return shift_right(product_low(code, HASH_FACTOR), 33)


@inlined
def _is_spelled(names: Names, name: int, text: Bytes, start: int, end: int) -> bool:
    stored = names.bounds[name]
    if names.bounds[name + 1] - stored != end - start:
        return False
    spelling = names.spellings + stored
    offset, size = 0, end - start
    while offset < size:
        if _word_before(spelling, offset, size) != _word_before(text + start, offset, size):
            return False
        offset += WORD_BYTES
    return True


@entry
def number_fields(names: Names, scanner: Scanner, fields: Int64s, count: int) -> None:
    """Replaces each field by its name's number. The table must have room for all of them."""
    for first in range(0, count, BATCH):
        batch, size = fields + first, min(BATCH, count - first)
        for index in range(size):
            start, end = scanner.starts[batch[index]], scanner.ends[batch[index]]
            names.codes[index] = _hash(scanner.text, start, end, names.seed)
        _fetch_candidates(names, size)
        _number_batch(names, scanner, batch, size)


@inlined
def _fetch_candidates(names: Names, count: int) -> None:
    """Lookups wait for memory one by one. In loops without branches, the waits overlap."""
    candidates = names.codes + BATCH
    for index in range(count):
        slot = names.codes[index] & names.slot_mask
        slot += names.slots[slot] >> 32 != names.codes[index]
        candidates[index] = names.slots[slot & names.slot_mask] & LOWER_HALF
    for index in range(count):
        candidates[index] = names.bounds[candidates[index]]
    for index in range(count):
        candidates[index] = names.spellings[max(candidates[index] - 1, 0)]


@inlined
def _number_batch(names: Names, scanner: Scanner, fields: Int64s, count: int) -> None:
    text = scanner.text
    for index in range(count):
        start, end = scanner.starts[fields[index]], scanner.ends[fields[index]]
        code = names.codes[index]
        slot = code & names.slot_mask
        while names.slots[slot] and not (
            names.slots[slot] >> 32 == code
            and _is_spelled(names, (names.slots[slot] & LOWER_HALF) - 1, text, start, end)
        ):
            slot = (slot + 1) & names.slot_mask
        if not names.slots[slot]:
            stored = names.bounds[names.count]
            for offset in range(end - start):
                names.spellings[stored + offset] = text[start + offset]
            names.count += 1
            names.bounds[names.count] = stored + end - start
            names.slots[slot] = code << 32 | names.count
        fields[index] = (names.slots[slot] & LOWER_HALF) - 1


@entry
def move_slots(names: Names, old_slots: Int64s, count: int) -> None:
    for index in range(count):
        if old_slots[index]:
            slot = old_slots[index] >> 32 & names.slot_mask
            while names.slots[slot]:
                slot = (slot + 1) & names.slot_mask
            names.slots[slot] = old_slots[index]


@entry
def print_numbers(numbers: Int64s, endings: Bytes, count: int, tag: int, text: Bytes) -> int:
    """Writes each number, which is not negative, and its ending. A tag starts every line."""
    size = 0
    for index in range(count):
        if tag and (index == 0 or endings[index - 1] == LINE_FEED):
            text[size], text[size + 1] = tag, SPACE
            size += 2
        number, power = numbers[index], 1
        size += 1
        while power <= number // 10:
            power *= 10
            size += 1
        text[size], position = endings[index], size
        while position == size or number:
            position -= 1
            text[position] = DIGIT_0 + number % 10
            number //= 10
        size += 1
    return size
