"""Text to a grid of cells, given its separator."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pyarrow as pa
from pyarrow import csv as arrow_csv

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.layout.grid import EncodedTexts, Grid, Row

NO_SEPARATOR = "\x01"
END = "\x00"
"""Decoded text never holds it."""


@dataclass(frozen=True)
class TextDialect:
    separator: str
    aligned: bool = False
    """Whether a run of spaces and tabs is one separator."""


def grid_of(text: str, dialect: TextDialect) -> Grid:
    # The first rows alone, so that a line of millions of cells is refused before it is all split.
    Grid.of(islice(split(text[: limits.MEGABYTE], dialect), 10))
    return _regular_grid(text, dialect) or Grid.of(_checked(split(text, dialect), dialect))


def split(text: str, dialect: TextDialect) -> Iterator[Row]:
    """The text's rows, followed by one that holds `END`. That row is lost if a quotation is left open."""
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8")
    if dialect.aligned:
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(
        chain(lines, [END]), delimiter=dialect.separator, skipinitialspace=dialect != TextDialect(" ")
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f'Row {number} has a cell of over {csv.field_size_limit():,} characters. A quotation mark (") '
            "there may not be closed, or the file may not be a table."
        ) from error


def _checked(rows: Iterator[Row], dialect: TextDialect) -> Iterator[Row]:
    """Refuses a row in which a stray quotation mark has joined several lines."""
    held = next(rows)
    for row in rows:
        if row[0] > held[0] + 1 and dialect.separator != " ":
            # Prose has a space after its commas, and rows of a table have none.
            tight = re.compile(f"{re.escape(dialect.separator)}(?! )")
            inside = max(len(tight.findall(cell)) for cell in held[1] if "\n" in cell)
            if inside >= max(2, len(held[1]) - 1, len(row[1]) - 1):
                break
        yield held
        held = row
    if held[1] != [END]:
        raise InputError(
            f'Row {held[0]} opens a quotation mark (") that it does not close, so the rows after it run '
            "together. Remove the mark, or export the file again if it was cut short."
        )


def _regular_grid(text: str, dialect: TextDialect) -> Grid | None:
    """The same grid several times faster, by Arrow, if each line is a row and nearly all are equally long."""
    if text.count("\n") + text.count("\r") < 4 * limits.MARGIN or not dialect.separator.isascii():
        return None
    data = text.encode().replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\n") + b"\n"
    buffer = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(buffer == ord("\n"))
    in_quotes = np.searchsorted(np.flatnonzero(buffer == ord('"')), ends) % 2 == 1
    middle = data[ends[len(ends) // 2 - 1] + 1 : ends[len(ends) // 2]].decode() if len(ends) > 1 else ""
    width = max(1, len(next(split(middle, dialect))[1]))
    # A line shorter than `width` is no more than separators.
    limits.check_shape(int(((np.diff(ends) > width) & ~in_quotes[1:]).sum()), 1, margins=True)
    needs_care = (
        (b"  ", b"\t", b" \n", b"\n ") if dialect.aligned else (f'{dialect.separator} "'.encode(), b'  "')
    )
    if in_quotes.any() or data.startswith(b" ") or any(mark in data for mark in needs_care):
        return None
    if width > limits.MAX_COLUMNS or len(ends) * width > limits.MAX_CELLS:
        return None
    return _arrow_grid(data, dialect, len(ends), width)


def _arrow_grid(data: bytes, dialect: TextDialect, lines: int, width: int) -> Grid | None:
    others: list[Row] = []

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        others.append((row.number, next(split(row.text, dialect))[1]))
        return "skip" if len(others) <= 2 * limits.MARGIN and len(others[-1][1]) <= width + 100 else "error"

    names = [str(j) for j in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=16 * limits.MEGABYTE),
            arrow_csv.ParseOptions(
                delimiter=dialect.separator, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
            ),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) + len(others) != lines:
        return None
    lengths = np.full(lines, width)
    order = np.full(lines, -1)
    for i, (number, cells) in enumerate(others):
        lengths[number - 1], order[number - 1] = len(cells), len(table) + i
    order[order < 0] = np.arange(len(table))
    columns = []
    for j in range(lengths.max()):
        regular = table.column(j).chunks if j < width else [pa.repeat("", len(table)).dictionary_encode()]
        rest = pa.array([cells[j] if j < len(cells) else "" for _, cells in others], pa.string())
        columns.append(EncodedTexts.of(pa.chunked_array([*regular, rest.dictionary_encode()])).take(order))
    return Grid(columns, np.arange(1, lines + 1), lengths)
