"""Finding the column names among the first rows."""

import re
from collections import Counter
from itertools import accumulate, pairwise

from iopl.io.layout.data_rows import PROSE, Cells, RowProfile, fill, shape, shown
from iopl.io.options import AmbiguousFile
from iopl.io.read_log import ReadLog
from iopl.io.spelling import is_number, is_word

_UNIT = re.compile(r"[(\[].*[)\]]|(year|month|week|day|hour|yr)s?|[km]?g|[cm]m|mmHg|%|\S+/\S+", re.IGNORECASE)


def find_header(top: list[Cells], numbers: list[int], patients: RowProfile, log: ReadLog) -> int:
    """The position in `top` of the row of column names. `numbers` are the rows' numbers in the file."""
    wide = [i for i, row in enumerate(top) if patients.is_wide(row)]
    if not patients.numeric:
        return _above_text(top, numbers, wide)
    numeric = (i for i in wide if patients.numbers(top[i]) > patients.words(top[i]))
    start = next((i for i in numeric if not _is_title(top[i], top[i + 1 : i + 2], patients)), len(top))
    named = [i for i in wide if i < start and patients.words(top[i]) >= max(1, patients.numbers(top[i]))]
    if named:
        blocks = list(accumulate((b > a + 1 for a, b in pairwise(numbers)), initial=0))
        return max(named, key=lambda i: _score(top[i], patients, blocks[i], i))
    first = start if start < len(top) else wide[0]
    if first and fill(top[first - 1]) > 1 and not any(map(is_number, top[first - 1])):
        return first - 1
    _check_numbered_names(top[first], numbers[first], patients, log)
    return first


def _is_title(row: Cells, following: list[Cells], patients: RowProfile) -> bool:
    """Whether a row is a title, such as "Patients, 120", which above a narrow table looks like a patient."""
    first = next(filter(None, row))
    if fill(row) > 2 or is_number(first):
        return first.endswith(":")
    precedes_names = any(patients.words(other) and not any(map(is_number, other)) for other in following)
    return (
        first.endswith(":") or fill(row) < patients.width or (precedes_names and not patients.resemble(row))
    )


def _score(row: Cells, patients: RowProfile, block: int, position: int) -> tuple[int, ...]:
    """Ranks a row as the header. It should name every column, lie near the patients, and not be units."""
    is_terse = not any(" " in cell or cell.endswith(":") for cell in row)
    return (
        not patients.resemble(row) and not patients.numbers(row),
        sum(bool(row[j]) for j in patients.used) >= 0.9 * len(patients.used) - 0.5,
        block,
        sum(bool(row[j]) for j in patients.used),
        not any(row[patients.reach :]),
        not any(map(_UNIT.fullmatch, row)),
        is_terse,
        len({row[j] for j in patients.used}),
        -position if is_terse else position,
    )


def _above_text(top: list[Cells], numbers: list[int], wide: list[int]) -> int:
    """The header of a table without numbers: the first full row that does not look like a title."""
    for i in wide[:-1]:
        stands_apart = numbers[i + 1] > numbers[i] + 1 and numbers[i + 1] + 1 in numbers
        is_short = fill(top[i]) < fill(top[i + 1]) and not top[i][-1]
        is_prose = bool(PROSE.match(next(filter(None, top[i]))))
        if stands_apart + is_short + is_prose < 2:
            return i
    return wide[0]


def _check_numbered_names(row: Cells, number: int, patients: RowProfile, log: ReadLog) -> None:
    """Checks a header made of numbers. Rising ones are weeks or years; others may be a patient."""
    times = [int(cell) if cell.isdecimal() else -1 for cell in row if is_number(cell)]
    rising = times == sorted(set(times)) and -1 not in times
    has_name = any(is_word(cell) and not re.search(r"\d", cell) for cell in row)
    if not (rising and has_name) or patients.resemble(row):
        raise AmbiguousFile(
            f"Row {number} ({shown(row)}) looks like a patient, and no row above it names the columns.",
            "header_row",
            {0: "The columns have no names: number them", number: f"Row {number} holds the column names"},
        )
    if times:
        log.warnings.append(
            f"Row {number} ({shown(row)}) was taken as the column names, though some are numbers."
        )


def with_groups(names: Cells, above: Cells, patients: RowProfile) -> Cells:
    """Completes blank and repeated names from a row of group headings, such as Baseline and Week 12."""
    if fill(above) < 2 or PROSE.match(above[0]):
        return names
    uses, group, completed = Counter(names), "", []
    for j, (name, heading) in enumerate(zip(names, above, strict=True)):
        group = heading or group
        if not name:
            completed.append(heading if j in patients.used else "")
        else:
            completed.append(f"{group} {name}".strip() if uses[name] > 1 else name)
    return completed


def is_caption(row: Cells, patients: RowProfile) -> bool:
    """Whether a row below the names is still heading: units, descriptions, or a ruled line."""
    if all(re.fullmatch(r"[-–—=_:+ ]*", cell) for cell in row):
        return True
    if any(map(is_number, row)) or patients.resemble(row):
        return False
    others = [other for other in patients.rows if other != row]
    if any(
        "9" in shape(c) and any(shape(c) == shape(other[j]) for other in others) for j, c in enumerate(row)
    ):
        return False
    words = {row[j] for j in patients.numeric if is_word(row[j])}
    return len(words) >= 2 or any(map(_UNIT.fullmatch, words)) or patients.words(row) >= 3
