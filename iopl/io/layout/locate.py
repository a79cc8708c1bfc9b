"""Where the table lies in a grid: below the titles, above the notes."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.layout.data_rows import Cells, RowProfile, fill, shown
from iopl.io.layout.footer import find_footer
from iopl.io.layout.grid import Grid
from iopl.io.layout.header import find_header, is_caption, with_groups
from iopl.io.limits import MARGIN
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog
from iopl.io.spelling import matches
from iopl.phrases import counted

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class TableLayout:
    header: int | None
    """A position in the grid, as `rows` are."""
    names: Cells
    captions: Cells
    """What a second header row says of each column, such as its unit."""
    rows: Rows


def locate(grid: Grid, options: ReadOptions, log: ReadLog) -> TableLayout:
    rows = np.flatnonzero(grid.filled())
    if not len(rows):
        raise InputError("There is no table to read: every cell is empty.")
    limits.check_shape(len(rows), len(grid.columns), margins=True)
    if options.last_row is not None:
        rows = rows[grid.numbers[rows] <= options.last_row]
        if len(rows) < 1 + (options.header_row != 0) or options.last_row <= (options.header_row or 0):
            raise InputError(f"No patient is in row {options.last_row} or above it.", "last_row")
    layout = _below_titles(grid, rows, options.header_row, log)
    rows = _without_repeats(grid, layout, log)
    if not len(rows):
        raise InputError(
            f"There are no patients below the column names ({shown(layout.names)}). "
            "Check that this is the right file, and that it was saved whole.",
            "header_row",
        )
    if options.last_row is None:
        rows = _above_notes(grid, rows, layout.header, log)
    log.found["header_row"] = 0 if layout.header is None else int(grid.numbers[layout.header])
    log.found["last_row"] = int(grid.numbers[rows[-1]])
    return replace(layout, rows=rows)


def _sample(grid: Grid) -> int:
    """How many rows to look at, at either end."""
    return 2 * MARGIN if len(grid.columns) <= 200 else MARGIN // 2


def _below_titles(grid: Grid, rows: Rows, chosen: int | None, log: ReadLog) -> TableLayout:
    captions = [""] * len(grid.columns)
    if chosen == 0:
        return TableLayout(None, captions, captions, rows)
    if chosen is not None:
        rows = rows[grid.numbers[rows] >= chosen]
        if not len(rows) or grid.numbers[rows[0]] != chosen:
            raise InputError(f"Row {chosen} is empty, so it cannot hold the column names.", "header_row")
    top, numbers = grid.cells(rows[: _sample(grid)]), grid.numbers[rows[: _sample(grid)]].tolist()
    patients = RowProfile(top)
    at = 0 if chosen else find_header(top, numbers, patients, log)
    titles = f", below {counted(at, 'row')} of titles" if at else ""
    log.notes.append(f"The column names are in row {numbers[at]}{titles}.")
    names = top[at]
    if at and numbers[at - 1] + 1 == numbers[at]:
        names = with_groups(names, top[at - 1], patients)
    first = at + 1
    while first + 1 < len(top) and is_caption(top[first], patients):
        log.warnings.append(
            f"Row {numbers[first]} ({shown(top[first])}) was taken as part of the heading, not as a patient."
        )
        first += 1
    if first > at + 1:
        captions = [cell if re.search(r"[^\W_]|%", cell) else "" for cell in top[at + 1]]
    return TableLayout(int(rows[at]), names, captions, rows[first:])


def _without_repeats(grid: Grid, layout: TableLayout, log: ReadLog) -> Rows:
    """Leaves out repeats of the header, as pasted files have, and comments between the rows."""
    rows = again = layout.rows
    for column, name in zip(grid.columns, layout.names, strict=True):
        if len(again):
            again = again[column.equals(name)[again]]
    if len(again):
        log.notes.append(f"Left out {counted(len(again), 'row')} in which the column names are repeated.")
    first = grid.columns[0]
    comments = rows[matches(first.distinct, r"(#|//) ?\pL.* .*|# .*")[first.codes[rows]]]
    comments = comments[grid.lengths[comments] < fill(layout.names)]
    if len(comments):
        log.notes.append(f"Left out {counted(len(comments), 'row')} of comments.")
    return rows[~np.isin(rows, [*again, *comments])]


def _above_notes(grid: Grid, rows: Rows, header: int | None, log: ReadLog) -> Rows:
    last = rows[-_sample(grid) :]
    tail, numbers = grid.cells(last), grid.numbers[last]
    patients = RowProfile(tail[: (len(tail) + 1) // 2])
    after_gap = np.diff(numbers, prepend=numbers[0]) > 1
    irregular = ~np.isin(grid.lengths[last], grid.lengths[[rows[0], rows[0] if header is None else header]])
    end = find_footer(tail, after_gap.tolist(), irregular.tolist(), patients)
    if notes := tail[end:]:
        (log.warnings if any(map(patients.numbers, notes)) else log.notes).append(
            f"Left out {counted(len(notes), 'row')} of notes or totals below the patients, "
            f"from row {numbers[end]} ({shown(notes[0])})."
        )
    return rows[: len(rows) - len(notes)]
