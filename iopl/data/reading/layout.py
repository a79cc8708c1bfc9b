"""Where the table lies in a grid: below the titles, above the notes."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.data.reading.account import Account, count, quote
from iopl.data.reading.grid import Grid
from iopl.data.reading.limits import MARGIN
from iopl.data.reading.options import AmbiguousFile, ReadOptions
from iopl.data.reading.spelling import is_number, is_word, matches
from iopl.errors import InputError

_SUMMARY = re.compile(
    r"((grand |sub)?totals?|totale|totaal|sum|summe|gesamt|mean|average|mittelwert|moyenne|median|"
    r"std\.? ?dev|standard deviation)\b.{0,20}",
    re.IGNORECASE,
)
_MAYBE_SUMMARY = re.compile(r"(n|count|min|max|minimum|maximum|sd|std|se|iqr|range|all|overall)\W*", re.I)
_PROSE = re.compile(r"[*#†(].*[^\W\d]|.*[^\W\d] ?[:=]|\S+ \S+ \S")


@dataclass(frozen=True)
class Layout:
    header: int | None
    """A position in the grid, as `rows` are."""
    names: list[str]
    captions: list[str]
    """What a second header row says of each column, such as its unit."""
    rows: NDArray[np.intp]


class _Body:
    """What the patients' rows look like, judged from a sample of rows that may include other things."""

    def __init__(self, rows: list[list[str]]) -> None:
        fills = sorted(_fill(row) for row in rows)
        self.width = fills[len(fills) * 3 // 4] if len(fills) > 2 * MARGIN // 3 else fills[-1]
        self.rows = [row for row in rows if self.is_wide(row)]
        later = self.rows[len(self.rows) // 2 :]
        self.numeric = [
            j
            for j, cells in enumerate(zip(*later, strict=True))
            if sum(map(is_number, cells)) >= max(1, sum(map(is_word, cells)))
        ]

    def is_wide(self, row: list[str]) -> bool:
        return 2 * _fill(row) > self.width

    def numbers(self, row: list[str]) -> int:
        return sum(is_number(row[j]) for j in self.numeric)

    def words(self, row: list[str]) -> int:
        """How many words the row has where patients have numbers."""
        return sum(is_word(row[j]) for j in self.numeric)

    def recurs(self, row: list[str]) -> bool:
        """Whether a word of the row is found elsewhere in its column, as a category is and a name is not."""
        others = [other for other in self.rows if other != row]
        return any(is_word(cell) and any(cell == other[j] for other in others) for j, cell in enumerate(row))


def locate(grid: Grid, options: ReadOptions, account: Account) -> Layout:
    rows = np.flatnonzero(grid.filled())
    if options.last_row is not None:
        rows = rows[grid.numbers[rows] <= options.last_row]
    if not len(rows):
        raise InputError("There is no table to read: every cell is empty.", options.last_row and "last_row")  # type: ignore[arg-type]
    header, names, captions, body = _top(grid, rows, options.header_row, account)
    body = _without_repeats(grid, body, names, account)
    if options.last_row is None and len(body):
        body = _without_notes(grid, body, _fill(names), account)
    if not len(body):
        raise InputError(
            f"There are no patients below the column names ({quote(', '.join(filter(None, names)))}). "
            "Check that this is the right file, and that it was saved whole.",
            "header_row",
        )
    account.found["header_row"] = 0 if header is None else int(grid.numbers[header])
    account.found["last_row"] = int(grid.numbers[body[-1]])
    return Layout(header, names, captions, body)


def _top(
    grid: Grid, rows: NDArray[np.intp], chosen: int | None, account: Account
) -> tuple[int | None, list[str], list[str], NDArray[np.intp]]:
    blank = [""] * len(grid.columns)
    if chosen == 0:
        return None, blank, blank, rows
    if chosen is not None:
        rows = rows[grid.numbers[rows] >= chosen]
        if not len(rows) or grid.numbers[rows[0]] != chosen:
            raise InputError(f"Row {chosen} is empty, so it cannot hold the column names.", "header_row")
    top, numbers = grid.cells(rows[: 2 * MARGIN]), grid.numbers[rows[: 2 * MARGIN]]
    body = _Body(top)
    at = 0 if chosen else _find_header(top, numbers, body, account)
    skipped = f", below {count(at, 'row')} of titles" if at else ""
    account.notes.append(f"The column names are in row {numbers[at]}{skipped}.")
    names = top[at]
    if at and numbers[at - 1] + 1 == numbers[at]:
        names = _with_groups(names, top[at - 1])
    first = at + 1
    while first + 1 < len(top) and _is_caption(top[first], body):
        account.warnings.append(
            f"Row {numbers[first]} ({_shown(top[first])}) was taken as part of the heading, not as a patient."
        )
        first += 1
    captions = [cell if re.search(r"\w|%", cell) else "" for cell in top[at + 1]] if first > at + 1 else blank
    return int(rows[at]), names, captions, rows[first:]


def _find_header(top: list[list[str]], numbers: NDArray[np.int64], body: _Body, account: Account) -> int:
    wide = [i for i, row in enumerate(top) if body.is_wide(row)]
    if not body.numeric:
        return _header_of_text(top, numbers, wide)
    # A line such as "Patients, 120" above a narrow table has a number too, so look on for a fuller row.
    patients = [i for i in wide if body.numbers(top[i]) > body.words(top[i])]
    named = [i for i in wide if body.words(top[i]) >= max(1, body.numbers(top[i]))]
    start = next((i for i in patients if (named and i > named[0]) or sum(p < i for p in patients) >= 3), None)
    named = [i for i in named if start is None or i < start]
    if named and patients and patients[0] < named[0] and _fill(top[patients[0]]) >= _fill(top[named[0]]):
        named = named if not body.recurs(top[named[0]]) and not body.numbers(top[named[0]]) else []
    if named:
        gaps = np.cumsum(np.diff(numbers, prepend=0) > 1)
        return max(named, key=lambda i: _merit(top[i], body, gaps[i]))
    first = patients[0] if patients else wide[0]
    if first and not any(map(is_number, top[first - 1])) and _fill(top[first - 1]) > 1:
        return first - 1
    return _header_of_numbers(top, numbers, first, body, account)


def _merit(row: list[str], body: _Body, block: int) -> tuple[bool, int, int, bool]:
    """Of rows that could be the header: no patient, the fullest, nearest the data, names before prose."""
    is_terse = not any(" " in cell for cell in row)
    return not body.recurs(row), len(set(row) - {""}), block, is_terse and not _has_units(row)


def _header_of_text(top: list[list[str]], numbers: NDArray[np.int64], wide: list[int]) -> int:
    """With no numbers to go by: the first full row, unless it stands apart as a title does."""
    for i in wide[:-1]:
        stands_apart = (
            numbers[i + 1] > numbers[i] + 1 and i + 2 < len(top) and numbers[i + 2] == numbers[i + 1] + 1
        )
        is_short = _fill(top[i]) < _fill(top[i + 1]) and not top[i][-1]
        is_prose = bool(_PROSE.match(next(filter(None, top[i]))))
        if not (stands_apart and (is_short or is_prose)) and not (is_short and is_prose):
            return i
    return wide[0]


def _header_of_numbers(
    top: list[list[str]], numbers: NDArray[np.int64], at: int, body: _Body, account: Account
) -> int:
    """Columns can be named for weeks or years, which rise. Any other row of numbers may be a patient."""
    row, number = top[at], int(numbers[at])
    times = [int(cell) if cell.isascii() and cell.isdigit() else -1 for cell in row if is_number(cell)]
    rising = times == sorted(set(times)) and -1 not in times
    if not rising or body.recurs(row) or not any(is_word(c) and not re.search(r"\d", c) for c in row):
        raise AmbiguousFile(
            f"Row {number} ({_shown(row)}) looks like a patient, and no row above it names the columns.",
            "header_row",
            {0: "The columns have no names: number them", number: f"Row {number} holds the column names"},
        )
    if times:
        account.warnings.append(
            f"Row {number} ({_shown(row)}) was taken as the column names, though some are numbers."
        )
    return at


def _with_groups(names: list[str], above: list[str]) -> list[str]:
    """Completes blank and repeated names from a row of group headings, such as Baseline and Week 12."""
    if _fill(above) < 2:
        return names
    uses, group, completed = Counter(names), "", []
    for name, heading in zip(names, above, strict=True):
        group = heading or group
        completed.append(f"{group} {name}".strip() if name and uses[name] > 1 else name or heading)
    return completed


def _has_units(row: list[str]) -> bool:
    return any(re.fullmatch(r"[(\[].*[)\]]|years?|kg|cm|days?|mmHg|%|\w+/\w+", cell) for cell in row)


def _is_caption(row: list[str], body: _Body) -> bool:
    if all(re.fullmatch(r"[-=_:+ ]*", cell) for cell in row):
        return any(len(cell) > 2 for cell in row)
    words = [row[j] for j in body.numeric if is_word(row[j])]
    if any(map(is_number, row)) or body.recurs(row):
        return False
    return len(set(words)) >= 2 or _has_units(words)


def _without_repeats(
    grid: Grid, rows: NDArray[np.intp], names: list[str], account: Account
) -> NDArray[np.intp]:
    """Joined files repeat their header, and scripts leave comments between rows."""
    again = rows
    for column, name in zip(grid.columns, names, strict=True):
        if len(again):
            again = again[column.equals(name)[again]]
    if len(again):
        account.notes.append(f"Left out {count(len(again), 'row')} in which the column names are repeated.")
    first = grid.columns[0]
    comments = rows[matches(first.distinct, r"(#|//) ?\pL.* .*|# .*")[first.codes[rows]]]
    comments = comments[grid.lengths[comments] < _fill(names)]
    if len(comments):
        account.notes.append(f"Left out {count(len(comments), 'row')} of comments.")
    return np.setdiff1d(rows, np.concatenate([again, comments]), assume_unique=True)


def _without_notes(grid: Grid, rows: NDArray[np.intp], named: int, account: Account) -> NDArray[np.intp]:
    last = rows[-2 * MARGIN :]
    tail = grid.cells(last)
    after_gap = np.diff(grid.numbers[last], prepend=grid.numbers[last[0]]) > 1
    body = _Body(tail[: max(1, len(tail) // 2)])
    end, unexplained = len(tail), False
    for i in range(len(tail) - 1, max(0, len(tail) - MARGIN), -1):
        is_bare = grid.lengths[last[i]] < named
        if _is_note(tail[i], tail[:i], body, bool(after_gap[i] or is_bare)):
            # A key to the codes has rows such as "1, male". They go only with a heading that stands apart.
            if after_gap[i] or not unexplained:
                end, unexplained = i, False
        elif body.is_wide(tail[i]):
            break
        else:
            unexplained = True
    if end == len(tail):
        return rows
    notes = tail[end:]
    doubtful = any(body.numbers(row) for row in notes)
    (account.warnings if doubtful else account.notes).append(
        f"Left out {count(len(notes), 'row')} of notes or totals below the patients, "
        f"from row {grid.numbers[last[end]]} ({_shown(notes[0])})."
    )
    return rows[: -len(notes)]


def _is_note(row: list[str], above: list[list[str]], body: _Body, stands_apart: bool) -> bool:
    j, first = next((j, cell) for j, cell in enumerate(row) if cell)
    if not is_word(first):
        return False
    patients = [other[j] for other in above if body.numbers(other) or other in body.rows]
    if first in patients:
        return False
    has_numbers = body.numbers(row) > 0
    if body.width == 1:
        return bool(_PROSE.match(first)) and not any(_PROSE.match(cell) for cell in patients)
    lacks_text = not any(is_word(cell) for cell in row[j + 1 :])
    fits = _shape(first) in {_shape(cell) for cell in patients if not _is_summary(cell)}
    if has_numbers and lacks_text and _is_summary(first) and (_SUMMARY.fullmatch(first) or not fits):
        return True
    if body.is_wide(row) and (has_numbers or not body.numeric):
        return stands_apart and not fits and bool(_PROSE.match(first))
    if j in body.numeric:
        return stands_apart or not has_numbers
    return not fits and (stands_apart or bool(_PROSE.match(first)) or (" " in first and not has_numbers))


def _is_summary(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(cell) or _MAYBE_SUMMARY.fullmatch(cell))


def _shape(cell: str) -> str:
    """The same for P017 and P9, or for two people's names."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell))


def _fill(row: list[str]) -> int:
    return len(row) - row.count("")


def _shown(row: list[str]) -> str:
    return quote(", ".join(filter(None, row)))
