"""Text files: the steps from text to a table, and the checks that no cell has slipped."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.formats.decoding import decode
from iopl.io.formats.detection import refuse_markup
from iopl.io.formats.separators import choose_dialect
from iopl.io.formats.splitting import NO_SEPARATOR, TextDialect, grid_of
from iopl.io.layout.grid import Grid
from iopl.io.layout.locate import TableLayout, locate
from iopl.io.options import SEPARATORS, ReadOptions
from iopl.io.read_log import ReadLog
from iopl.io.source import TableSource
from iopl.io.values.columns import build_table
from iopl.phrases import counted

_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_NAMES = {mark: name for name, mark in SEPARATORS.items()}


def open_text(content: bytes, options: ReadOptions) -> list[TableSource]:
    return [TableSource("", lambda log: _read(decode(content, options.encoding, log), options, log))]


def _read(text: str, options: ReadOptions, log: ReadLog, is_unwrapped: bool = False) -> pd.DataFrame:
    refuse_markup(text[:1000])
    separator = options.separator_mark
    if declared := _DECLARATION.match(text):
        text, separator = text[declared.end() :], separator or declared[1]
    dialect = choose_dialect(text, separator)
    grid = grid_of(text, dialect)
    if not is_unwrapped and (table := read_wrapped(grid, options, log)) is not None:
        return table
    _describe(dialect, log)
    layout = locate(grid, options, log)
    if layout.header is not None:
        layout = _with_row_names(grid, layout, dialect, text, log)
        _check_lengths(grid, layout, dialect, text.endswith(("\n", "\r")), log)
    return build_table(grid, layout, options, log, separator=dialect.separator)


def read_wrapped(grid: Grid, options: ReadOptions, log: ReadLog) -> pd.DataFrame | None:
    """The table of a CSV file that Excel saved with each whole line in one cell. None for any other."""
    if len(grid.columns) != 1:
        return None
    column = grid.columns[0]
    lines = column.untidied.take(column.codes).to_pylist()
    sample = lines[: limits.MARGIN]
    if not any(sum(line.count(mark) > 1 for line in sample) > 0.8 * len(sample) for mark in ",;\t"):
        return None
    gaps = np.diff(grid.numbers, prepend=1)
    text = "".join("\n" * gap + line for gap, line in zip(gaps, lines, strict=True))
    return _read(f"{text}\n", options, log, is_unwrapped=True)


def _describe(dialect: TextDialect, log: ReadLog) -> None:
    name = _NAMES.get(dialect.separator)
    log.found["separator"] = None if dialect.separator == NO_SEPARATOR else name or dialect.separator
    if dialect.separator == NO_SEPARATOR:
        log.notes.append("No separator was found, so there is one column.")
    else:
        log.notes.append(f"Columns are separated by {f'{name}s' if name else f'“{dialect.separator}”'}.")


def _with_row_names(
    grid: Grid, layout: TableLayout, dialect: TextDialect, text: str, log: ReadLog
) -> TableLayout:
    """Adds the heading that R's write.table leaves out above its column of row names."""
    width = int(grid.lengths[layout.header])
    if (grid.lengths[layout.rows] != width + 1).any() or grid.columns[width].equals("")[layout.rows].all():
        return layout
    is_quoted = re.match(r'".*"\r?\n"', text) is not None
    if len(grid.columns[0].take(layout.rows).distinct) < len(layout.rows):
        return layout
    if not is_quoted and dialect.separator == ",":
        return layout
    (log.notes if is_quoted else log.warnings).append(
        "Each row has one more cell than there are column names. As in files from R, "
        "the first was taken to be the row's name."
    )
    grid.lengths[layout.header] += 1
    return replace(layout, names=["row", *layout.names[:-1]], captions=["", *layout.captions[:-1]])


def _check_lengths(
    grid: Grid, layout: TableLayout, dialect: TextDialect, ends_line: bool, log: ReadLog
) -> None:
    lengths, numbers = grid.lengths[layout.rows], grid.numbers[layout.rows]
    width = int(grid.lengths[layout.header])
    named = max(j + 1 for j, name in enumerate(layout.names) if name)
    overflows = np.zeros(len(lengths), dtype=bool)
    for column in grid.columns[width:]:
        overflows |= ~column.equals("")[layout.rows]
    short = lengths < min(named, width)

    def fault(rows: np.ndarray) -> str:
        at, others = int(rows.argmax()), int(rows.sum()) - 1
        verb = "does" if others == 1 else "do"
        more = f" (as {verb} {counted(others, 'other row')})" if others else ""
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
        log.warnings.append(f"{fault(short)} The last columns were taken to be missing there.")
    if (long := lengths > max(width, np.median(lengths))).any():
        log.warnings.append(f"{fault(long)} The extra cells are empty; check that no value has slipped.")
