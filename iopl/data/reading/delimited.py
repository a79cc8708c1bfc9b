"""Text files: finding the separator, splitting the rows, and checking that no cell has slipped."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
import pandas as pd

from iopl.data.reading import limits
from iopl.data.reading.account import Account, count
from iopl.data.reading.columns import build_table
from iopl.data.reading.decoding import decode
from iopl.data.reading.formats import refuse_markup
from iopl.data.reading.grid import Grid, Row
from iopl.data.reading.layout import Layout, locate
from iopl.data.reading.options import SEPARATORS, ReadOptions
from iopl.data.reading.source import Source
from iopl.data.reading.spelling import is_number, is_word
from iopl.errors import InputError

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_NAMES = {mark: name for name, mark in SEPARATORS.items()}
_END = "\x00"
_SAMPLE = 300_000


@dataclass(frozen=True)
class Dialect:
    separator: str
    """`_END`, which no text holds, for a single column."""
    aligned: bool = False
    """Whether a run of spaces and tabs is one separator."""


_DIALECTS = [*map(Dialect, "\t;|,"), Dialect(" ", aligned=True), Dialect(" ")]


def open_text(content: bytes, options: ReadOptions) -> list[Source]:
    return [
        Source("", lambda account: read_text(decode(content, options.encoding, account), options, account))
    ]


def read_text(text: str, options: ReadOptions, account: Account) -> pd.DataFrame:
    refuse_markup(text[:1000])
    separator = options.separator_mark
    if declared := _DECLARATION.match(text):
        text, separator = text[declared.end() :], separator or declared[1]
    dialect = _choose(text[:_SAMPLE], separator)
    _describe(dialect, account)
    if '"' not in text and text.count("\n") > limits.MAX_ROWS:
        limits.check_shape(len(re.findall(r"\w[^\w\n]*\n", text[: limits.MAX_BYTES])), 1, margins=True)
    grid = Grid.of(_checked(_split(text, dialect), dialect))
    layout = locate(grid, options, account)
    if layout.header is not None:
        layout = _with_row_names(grid, layout, dialect, text, account)
        _check_lengths(grid, layout, dialect, text.endswith(("\n", "\r")), account)
    return build_table(grid, layout, options, account, separator=dialect.separator)


def _split(text: str, dialect: Dialect) -> Iterator[Row]:
    """The rows, and then one that holds `_END`, unless an open quotation mark has swallowed it."""
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), encoding="utf-8")
    if dialect.aligned:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(
        chain(lines, [_END]),
        delimiter=dialect.separator.replace(_END, "\x01"),
        skipinitialspace=dialect != Dialect(" "),
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise _open_quote(number) from error


def _checked(rows: Iterator[Row], dialect: Dialect) -> Iterator[Row]:
    """Refuses a row in which a stray quotation mark has joined several lines."""
    held = next(rows)
    for row in rows:
        if row[0] > held[0] + 1:
            inside = max(
                len(re.findall(f"{re.escape(dialect.separator)}(?! )", c)) for c in held[1] if "\n" in c
            )
            if inside >= max(2, len(held[1]) - 1, len(row[1]) - 1) and dialect.separator != " ":
                raise _open_quote(held[0])
        yield held
        held = row
    if held[1] != [_END]:
        raise _open_quote(held[0])


def _open_quote(number: int) -> InputError:
    return InputError(
        f'Row {number} opens a quotation mark (") that it does not close, so the rows after it run together. '
        "Remove the mark, or export the file again if it was cut short."
    )


def _choose(sample: str, separator: str) -> Dialect:
    if separator:
        candidates = [d for d in _DIALECTS if d.separator == separator] or [Dialect(separator)]
        return max(candidates, key=lambda dialect: _merit(sample, dialect))
    merits = {dialect: _merit(sample, dialect) for dialect in _DIALECTS}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best] > 0 else Dialect(_END)


def _merit(sample: str, dialect: Dialect) -> float:
    """High if the rows come out equally long, with names above numbers. 0 if they do not come apart."""
    rows: list[list[str]] = []
    with suppress(InputError):
        for _, cells in islice(_split(sample, dialect), 2 * limits.MARGIN):
            if any(cell.strip(_END + " ") for cell in cells):
                rows.append([cell.strip(_END + " \t") for cell in cells[: limits.MAX_COLUMNS + 1]])
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    if not lengths:
        return 0
    width = max(lengths, key=lambda length: (lengths[length], length))
    regular = [row for row in rows if len(row) == width]
    first = rows.index(regular[0])
    cells = [cell for row in regular[1:30] or regular for cell in row[:50]]
    numeric = sum(not is_word(cell) for cell in cells) / len(cells)
    has_header = any(
        len(row) >= max(2, width - 1) and 2 * sum(map(is_word, row)) >= len(row) for row in rows[: first + 1]
    )
    if not has_header and dialect.separator in ", " and _is_one_column(regular, dialect):
        return 0
    if dialect.separator == " " and not _is_spaced_table(regular, numeric, sample):
        return 0
    if 2 * sum(lengths.values()) <= len(rows) and not (has_header and numeric and len(regular) > 1):
        return 0
    # A separator left inside the cells, with no space after it as in prose, is likely the true one.
    unsplit = sum(bool(re.search(r"[;|,]\S|\t", cell)) and not is_number(cell) for cell in cells) / len(cells)
    return 1 + len(regular) / len(rows) + has_header / 2 + numeric - unsplit


def _is_one_column(rows: list[list[str]], dialect: Dialect) -> bool:
    """Numbers such as 23,5 under a single name are not two columns."""
    return all(is_number(dialect.separator.join(row)) for row in rows)


def _is_spaced_table(rows: list[list[str]], numeric: float, sample: str) -> bool:
    """Names and phrases in a single column have spaces too."""
    if '" "' in sample:
        return True
    columns = list(zip(*rows[1:], strict=True))
    if len(columns) == 2 and len(rows) > 2 and len(set(columns[0])) == 1 and is_word(columns[0][0]):
        return False
    return numeric > 0 or (len(columns) > 2 and len(rows) > 2)


def _describe(dialect: Dialect, account: Account) -> None:
    name = _NAMES.get(dialect.separator)
    account.found["separator"] = None if dialect.separator == _END else name or dialect.separator
    if dialect.separator == _END:
        account.notes.append("No separator was found, so there is one column.")
    else:
        account.notes.append(f"Columns are separated by {f'{name}s' if name else f'“{dialect.separator}”'}.")


def _with_row_names(grid: Grid, layout: Layout, dialect: Dialect, text: str, account: Account) -> Layout:
    """R's write.table starts each row with a name for it, and gives that column no heading."""
    width = int(grid.lengths[layout.header])
    if (grid.lengths[layout.rows] != width + 1).any() or grid.columns[width].equals("")[layout.rows].all():
        return layout
    is_quoted = re.match(r'".*"\r?\n"', text) is not None
    if len(grid.columns[0].take(layout.rows).distinct) < len(layout.rows):
        return layout
    if not is_quoted and dialect.separator == ",":
        return layout
    (account.notes if is_quoted else account.warnings).append(
        "Each row has one more cell than there are column names. As in files from R, "
        "the first was taken to be the row's name."
    )
    grid.lengths[layout.header] += 1
    return replace(layout, names=["row", *layout.names[:-1]], captions=["", *layout.captions[:-1]])


def _check_lengths(grid: Grid, layout: Layout, dialect: Dialect, ends_line: bool, account: Account) -> None:
    lengths, numbers = grid.lengths[layout.rows], grid.numbers[layout.rows]
    width = int(grid.lengths[layout.header])
    named = max(j + 1 for j, name in enumerate(layout.names) if name)
    overflows = np.zeros(len(lengths), dtype=bool)
    for column in grid.columns[width:]:
        overflows |= ~column.equals("")[layout.rows]
    short = lengths < min(named, width)

    def fault(rows: np.ndarray) -> str:
        at, others = int(rows.argmax()), int(rows.sum()) - 1
        more = f" (as {'does' if others == 1 else 'do'} {count(others, 'other row')})" if others else ""
        than = "more" if lengths[at] > width else "fewer"
        return f"Row {numbers[at]}{more} has {than} cells than the header: {lengths[at]} for {width}."

    if overflows.any():
        raise InputError(
            f"{fault(overflows)} A value may hold the separator, which would move the rest into the wrong "
            "columns. Put that value in quotation marks, or choose another separator.",
            "separator",
        )
    if short[-1] and short.sum() == 1 and not ends_line and layout.rows[-1] == len(grid.numbers) - 1:
        raise InputError(
            f"{fault(short)} The file ends there, and seems to be cut short. Export it again, "
            f"or set the last row to {numbers[-1] - 1}.",
            "last_row",
        )
    if short.any() and dialect.aligned:
        raise InputError(
            f"{fault(short)} With spaces as separators, nothing shows which value is missing. "
            "Write NA for it, or save the file as CSV.",
            "separator",
        )
    if short.any():
        account.warnings.append(f"{fault(short)} The last columns were taken to be missing there.")
    if (long := lengths > max(width, np.median(lengths))).any():
        account.warnings.append(f"{fault(long)} The extra cells are empty; check that no value has slipped.")
