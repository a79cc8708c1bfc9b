"""The cells of a text file or a sheet, before it is known where the table lies among them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from iopl.io import limits
from iopl.io.spelling import tidy

Row = tuple[int, list[str]]
"""A row's number as the user's editor shows it, and its cells."""

_BATCH = 200_000


@dataclass(frozen=True)
class EncodedTexts:
    """A column as its distinct texts, so that each is examined once."""

    distinct: pa.Array
    untidied: pa.Array
    codes: NDArray[np.int32]
    typed: frozenset[str] | None = None
    """In a workbook, the cells that hold text. Its own numbers have a decimal point in any locale."""

    @staticmethod
    def of(cells: pa.Array | pa.ChunkedArray) -> "EncodedTexts":
        encoded = pc.dictionary_encode(pc.fill_null(cells, "") if cells.null_count else cells)
        if isinstance(encoded, pa.ChunkedArray):
            encoded = encoded.combine_chunks()
        return EncodedTexts(tidy(encoded.dictionary), encoded.dictionary, encoded.indices.to_numpy())

    def take(self, rows: NDArray[np.intp]) -> "EncodedTexts":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.distinct)) > 0
        renumbered = (np.cumsum(used, dtype=np.int32) - 1)[codes]
        return EncodedTexts(self.distinct.filter(used), self.untidied.filter(used), renumbered, self.typed)

    def stored(self) -> NDArray[np.bool_]:
        """Which of the distinct texts were not typed as text."""
        if self.typed is None:
            return np.zeros(len(self.distinct), dtype=bool)
        typed = tidy(pa.array(self.typed, pa.string()))
        return ~pc.is_in(self.distinct, typed).to_numpy(zero_copy_only=False)

    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes, minlength=len(self.distinct))

    def equals(self, text: str) -> NDArray[np.bool_]:
        return pc.equal(self.distinct, text).to_numpy(zero_copy_only=False)[self.codes]


@dataclass(frozen=True)
class Grid:
    columns: list[EncodedTexts]
    numbers: NDArray[np.int64]
    """Of the rows. Blank rows may be left out."""
    lengths: NDArray[np.int64]
    """How many cells each row came with."""

    @staticmethod
    def of(rows: Iterable[Row]) -> "Grid":
        numbers: list[int] = []
        lengths: list[int] = []
        chunks: list[list[pa.Array]] = []
        for batch in _batches(rows):
            before = len(numbers)
            numbers += [number for number, _ in batch]
            lengths += [len(cells) for _, cells in batch]
            width = max(len(chunks), *lengths[before:])
            limits.check_shape(len(numbers), width, margins=True)
            chunks += [[pa.repeat("", before)] for _ in range(width - len(chunks))]
            padded = (
                cells if len(cells) == width else cells + [""] * (width - len(cells)) for _, cells in batch
            )
            flat = pa.array(list(chain.from_iterable(padded)), pa.string())
            for j, column in enumerate(chunks):
                column.append(flat.take(np.arange(j, len(flat), width)))
        columns = [EncodedTexts.of(pa.chunked_array(chunks.pop(0))) for _ in range(len(chunks))]
        return Grid(columns, np.array(numbers, dtype=np.int64), np.array(lengths, dtype=np.int64))

    def filled(self) -> NDArray[np.intp]:
        """How many cells of each row hold something."""
        filled = np.zeros(len(self.numbers), np.intp)
        for column in self.columns:
            filled += ~column.equals("")
        return filled

    def cells(self, rows: Sequence[int] | NDArray[np.intp]) -> list[list[str]]:
        by_column = [column.distinct.take(column.codes[rows]).to_pylist() for column in self.columns]
        return [list(row) for row in zip(*by_column, strict=True)]


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Cells take ten times the memory in Python that they do in Arrow, so few are held at once."""
    batch: list[Row] = []
    width = 0
    for row in rows:
        cells = row[1]
        if not any(cells):
            continue
        if len(cells) > limits.MAX_COLUMNS:  # Excel can pad each row to its 16,384 columns.
            limits.check_shape(0, max(j + 1 for j, cell in enumerate(cells) if cell))
            del cells[limits.MAX_COLUMNS :]
        batch.append(row)
        if len(cells) > width:
            width = len(cells)
        if len(batch) * width >= _BATCH:
            yield batch
            batch = []
    if batch:
        yield batch
