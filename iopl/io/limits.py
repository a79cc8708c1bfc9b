"""Sizes past which a file is refused. They lie far above any trial, and keep a server's memory safe."""

from iopl.errors import InputError

MEGABYTE = 2**20
MAX_BYTES = 200 * MEGABYTE
MAX_UNPACKED = 1000 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_SHEET_CELLS = 30_000_000
MARGIN = 200
"""How many rows of titles above a table, and of notes below it, are looked through."""

_REMEDY = "Save a copy with only the patients and columns that the analysis needs."


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_BYTES // MEGABYTE} MB. {_REMEDY}")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED:
        raise InputError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED // MEGABYTE:,} MB. {_REMEDY}"
        )


def check_shape(rows: int, columns: int, margins: bool = False) -> None:
    """With `margins`, the rows may still include a header, titles and notes."""
    if margins:
        rows -= 2 * MARGIN
    for size, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise InputError(f"The table has more than the limit of {limit:,} {what}. {_REMEDY}")
