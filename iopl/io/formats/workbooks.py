"""Excel and OpenDocument workbooks."""

import datetime
import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.durations import written_duration
from iopl.io.formats.delimited import read_wrapped
from iopl.io.formats.detection import LOCKED
from iopl.io.formats.extents import check_extents
from iopl.io.layout.grid import Grid, Row
from iopl.io.layout.locate import locate
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog
from iopl.io.source import TableSource
from iopl.io.values.columns import build_table
from iopl.phrases import counted
from iopl.policy.column import as_text

_GLANCE = 30


def open_workbook(content: bytes, options: ReadOptions) -> list[TableSource]:
    if content.startswith(b"PK"):
        check_extents(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except PasswordError as error:
        raise InputError(LOCKED) from error
    sources = []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and (sheet := book.get_sheet_by_name(about.name)).height:
            top = [row for row in sheet.to_python(nrows=_GLANCE) if any(row)]
            # The names are in the fullest row of text. A list of the variables has them down a column.
            names = max(top, key=lambda row: sum(isinstance(c, str) and c != "" for c in row), default=[])
            sources.append(
                TableSource(
                    about.name,
                    partial(_read, sheet, options),
                    sheet.height,
                    sheet.width,
                    tuple(" ".join(_as_cell(name).split()) for name in names if name != ""),
                    filled=sum(cell != "" for row in top for cell in row) / max(1, len(top) * sheet.width),
                    hidden=about.visible != SheetVisibleEnum.Visible,
                )
            )
    if not sources:
        raise InputError("Every sheet of the workbook is empty. Check that this is the right file.")
    return sources


def _read(sheet: CalamineSheet, options: ReadOptions, log: ReadLog) -> pd.DataFrame:
    limits.check_shape(sheet.height, sheet.width, margins=True)
    typed: defaultdict[int, set[str]] = defaultdict(set)
    grid = Grid.of(_rows(sheet, typed, log))
    if (table := read_wrapped(grid, options, log)) is not None:
        return table
    grid = replace(grid, columns=[replace(c, typed=frozenset(typed[j])) for j, c in enumerate(grid.columns)])
    return build_table(grid, locate(grid, options, log), options, log)


def _rows(sheet: CalamineSheet, typed: defaultdict[int, set[str]], log: ReadLog) -> Iterator[Row]:
    """A cell merged down several rows, as an arm or a site often is, gives its value to each.

    The cells that hold text are added to `typed`, by column.
    """
    left = (sheet.start or (0, 0))[1]
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, right) in sheet.merged_cell_ranges or []:
        if bottom > top and right == column and 0 <= column - left < sheet.width:
            merged.setdefault(top, []).append((column - left, bottom))
    if merged:
        ranges = counted(sum(map(len, merged.values())), "merged cell")
        log.notes.append(f"The value of {ranges} was given to every row that it spans.")
    carried: dict[int, tuple[str, int]] = {}
    for i, row in enumerate(sheet.iter_rows()):
        cells = [cell if type(cell) is str else _as_cell(cell) for cell in row]
        for j, cell in enumerate(row):
            if cell is cells[j]:
                typed[j].add(cell)
        carried = {j: held for j, held in carried.items() if held[1] >= i}
        for j, (cell, _) in carried.items():
            cells[j] = cell
        carried.update({j: (cells[j], bottom) for j, bottom in merged.get(i, ())})
        yield i + 1, cells


def _as_cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e16 <= abs(value) < 1e22 else as_text(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return written_duration(value) if isinstance(value, datetime.timedelta) else str(value)
