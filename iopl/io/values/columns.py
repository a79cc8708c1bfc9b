"""From cells to columns of numbers or of text, in the same way for every format."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.io import limits
from iopl.io.layout.grid import EncodedTexts, Grid
from iopl.io.layout.locate import TableLayout
from iopl.io.options import ReadOptions
from iopl.io.read_log import ReadLog, quote, some
from iopl.io.spelling import tidy_all
from iopl.io.values.texts import TextColumn, narrow, read_texts, settle_unused_columns
from iopl.policy.column import fold

Values: TypeAlias = EncodedTexts | NDArray[Any] | pd.Categorical
"""A column as a format yields it: text still to be understood, numbers, or declared categories."""


def build_table(
    grid: Grid, layout: TableLayout, options: ReadOptions, log: ReadLog, separator: str = ""
) -> pd.DataFrame:
    names, columns = [], []
    for j, (name, caption, column) in enumerate(
        zip(layout.names, layout.captions, grid.columns, strict=True)
    ):
        words = column.take(layout.rows)
        if name or not words.equals("").all():
            names.append(name or f"Column {j + 1}")
            columns.append(words)
            if caption:
                is_unit = " " not in caption or caption[0] in "(["
                log.labels.setdefault(names[-1], f"{name} ({caption.strip('()[]')})" if is_unit else caption)
    return assemble(names, columns, options, log, separator)


def assemble(
    names: Sequence[str],
    columns: Sequence[Values],
    options: ReadOptions,
    log: ReadLog,
    separator: str = "",
) -> pd.DataFrame:
    """`log` may hold labels under the names as given."""
    given = list(names)
    names = [name or f"Column {j + 1}" for j, name in enumerate(tidy_all(given))]
    for labels in (log.labels, log.value_labels, log.formats):
        for old, new in zip(given, names, strict=True):
            if old in labels:
                labels[new] = labels.pop(old)  # type: ignore[assignment]
    unique = _unique(names)
    kept = _kept(unique, options.as_written)
    texts = {
        name: TextColumn(name, values, name in kept, log)
        for name, values in zip(unique, columns, strict=True)
        if isinstance(values, EncodedTexts)
    }
    needed = {fold(name) for name in log.expected}
    if needed and needed <= set(map(fold, unique)) and not options.decimal:
        settle_unused_columns(texts, needed, separator, log)
    read = read_texts(texts, options.decimal_mark, separator, log)
    table = pd.DataFrame(
        {name: read.get(name, narrow(values)) for name, values in zip(unique, columns, strict=True)},
        copy=False,
    )
    limits.check_shape(*table.shape)
    if table.empty:
        raise InputError("The table has no patients in it. Check that this is the right file.", "table")
    for name, renamed in zip(names, unique, strict=True):
        if name != renamed:
            (log.notes if table[name].equals(table[renamed]) else log.warnings).append(
                f"More than one column is called {quote(name)}. The first keeps the name, "
                f"and a later one is now {quote(renamed)}."
            )
    return table


def _unique(names: Sequence[str]) -> list[str]:
    taken, uses, unique = set(names), Counter[str](), []
    for name in names:
        uses[name] += 1
        while uses[name] > 1 and f"{name} ({uses[name]})" in taken:
            uses[name] += 1
        unique.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    return unique


def _kept(names: Sequence[str], wanted: Sequence[str]) -> set[str]:
    folded = {fold(name) for name in wanted}
    if unknown := folded - {fold(name) for name in names}:
        raise InputError(f"There is no column {some(sorted(unknown))} to keep as written.", "as_written")
    return {name for name in names if fold(name) in folded}
