"""Finding the notes and totals among the last rows."""

import re

from iopl.io.layout.data_rows import PROSE, Cells, RowProfile, fill, shape
from iopl.io.limits import MARGIN
from iopl.io.spelling import is_number, is_word

_TOTAL = (
    r"(grand |sub)?totals?|totale|totaal|sum|summe|gesamt|mean|average|mittelwert|moyenne|median|"
    r"std\.? ?dev|standard deviation"
)
_SUMMARY = re.compile(rf"({_TOTAL})\b.{{0,20}}", re.IGNORECASE)
_MAYBE_SUMMARY = re.compile(r"(n|count|min|max|minimum|maximum|sd|std|se|iqr|range|all|overall)\W*", re.I)
_NOTE = re.compile(r"(end|eof|(foot)?notes?|key|legend|source|confidential|abbreviations)\b|\W{3,}$", re.I)


def find_footer(tail: list[Cells], after_gap: list[bool], irregular: list[bool], patients: RowProfile) -> int:
    """Where the notes begin in `tail`, or its length. An `irregular` row is not as long as the header."""
    end, unexplained = len(tail), False
    for i in range(len(tail) - 1, max(0, len(tail) - MARGIN), -1):
        if _is_note(tail[i], tail[:i], patients, after_gap[i] or irregular[i]):
            # A key to the codes has rows such as "1, male". They go only with a heading that stands apart.
            if after_gap[i] or not unexplained:
                end, unexplained = i, False
        elif fill(tail[i]) >= 0.75 * patients.width:
            break
        else:
            unexplained = True
    return end


def _is_note(row: Cells, above: list[Cells], patients: RowProfile, stands_apart: bool) -> bool:
    j, first = next((j, cell) for j, cell in enumerate(row) if cell)
    if not is_word(first):
        return False
    column = [other[j] for other in above if patients.numbers(other) or other in patients.rows]
    if first in column:
        return False
    is_prose = bool(PROSE.match(first) or _NOTE.match(first))
    if patients.width == 1 and len(row) == 1:
        return is_prose and not any(PROSE.match(cell) for cell in column)
    numbers = patients.numbers(row)
    fits = shape(first) in {shape(cell) for cell in column if not _is_summary(cell)}
    has_text, expects_text = (any(map(is_word, cells[j + 1 :])) for cells in (row, patients.rows[0]))
    if any(map(is_number, row)) and _is_total(first, above, expects_text == has_text and (fits or has_text)):
        return True
    if patients.words(row) > numbers and (stands_apart or (patients.words(row) > 2 and not fits)):
        return True
    if patients.is_wide(row) and (numbers or not patients.numeric):
        return is_prose and not fits and (stands_apart or first.endswith(":"))
    if _NOTE.match(first) or first.count(" ") >= 3 or re.search("[:=]", first):
        return not (fits and any(len(cell) >= len(first) for cell in column))
    return not fits and (stands_apart or is_prose or " " in first)


def _is_summary(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(cell) or _MAYBE_SUMMARY.fullmatch(cell))


def _is_total(first: str, above: list[Cells], is_like_patient: bool) -> bool:
    """Whether a row is a total or a statistic. "Max" and "SD" can be names, unless they follow a mean."""
    if not is_like_patient or any(_SUMMARY.fullmatch(next(filter(None, row))) for row in above[-6:]):
        return _is_summary(first)
    return bool(re.fullmatch(rf"({_TOTAL})\W*", first, re.IGNORECASE))
