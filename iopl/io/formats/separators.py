"""Which separator a text file uses."""

import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from iopl.errors import InputError
from iopl.io.formats.splitting import END, NO_SEPARATOR, TextDialect, split
from iopl.io.layout.data_rows import Cells
from iopl.io.limits import MARGIN
from iopl.io.spelling import is_number, is_word

# In a tie the earlier wins, as it is the less likely to stand in a file for another reason.
_DIALECTS = [*map(TextDialect, "\t;|,"), TextDialect(" ", aligned=True), TextDialect(" ")]
_SAMPLE = 1_000_000


def choose_dialect(text: str, separator: str) -> TextDialect:
    """The likeliest way to split the text. If `separator` is given, only the alignment is looked for."""
    sample = text[:_SAMPLE]
    if separator:
        candidates = [d for d in _DIALECTS if d.separator == separator] or [TextDialect(separator)]
        return max(candidates, key=lambda dialect: _score(sample, dialect))
    merits = {dialect: _score(sample, dialect) for dialect in _DIALECTS}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best] > 0 else TextDialect(NO_SEPARATOR)


def _score(sample: str, dialect: TextDialect) -> float:
    """Scores a way of splitting: high for equally long rows with names above numbers, 0 for no split."""
    rows: list[Cells] = []
    with suppress(InputError):
        for _, cells in islice(split(sample, dialect), 2 * MARGIN):
            if "".join(cells).strip(f"{END} "):
                rows.append(cells)
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    if not lengths:
        return 0
    width = max(lengths, key=lambda length: (lengths[length], length))
    first = next(i for i, row in enumerate(rows) if len(row) == width)
    regular = [_trimmed(row) for row in rows if len(row) == width]
    cells = [cell for row in regular[1:30] or regular for cell in row]
    numeric = sum(not is_word(cell) for cell in cells) / len(cells)
    has_header = any(len(row) >= max(2, width - 1) and _is_wordy(row) for row in rows[: first + 1])
    # Numbers such as 23,5 under a single name are not two columns.
    if not has_header and all(is_number(dialect.separator.join(row)) for row in regular):
        return 0
    if dialect.separator == " " and '" "' not in sample and not _is_spaced_table(regular, numeric):
        return 0
    if 2 * lengths.total() <= len(rows) and not (has_header and numeric and len(regular) > 1):
        return 0
    # A separator left inside the cells, with no space after it as in prose, is likely the true one.
    unsplit = sum(bool(re.search(r"[;|,]\S|\t", cell)) and not is_number(cell) for cell in cells) / len(cells)
    return 1 + len(regular) / len(rows) + has_header / 2 + numeric - unsplit - (dialect.separator == " ") / 2


def _trimmed(row: Cells) -> Cells:
    return [cell.strip(f"{END} \t") for cell in row[:50]]


def _is_wordy(row: Cells) -> bool:
    cells = _trimmed(row)
    return 2 * sum(map(is_word, cells)) >= max(1, len(cells) - cells.count(""))


def _is_spaced_table(rows: list[Cells], numeric: float) -> bool:
    """Whether spaces separate columns, and are not just part of values such as "Site 3"."""
    columns = list(zip(*rows[1:], strict=True))
    if len(columns) == 2 and len(rows) > 2 and len(set(columns[0])) == 1 and is_word(columns[0][0]):
        return False
    return numeric > 0 or (len(columns) > 2 and len(rows) > 2)
