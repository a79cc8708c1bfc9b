"""Values that may not be what they seem: missing codes, bounds like ">8", and text among numbers."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from iopl.cohort.kinds import BOUND, kind_of, yes_and_no
from iopl.cohort.variable import MOST_CATEGORIES, Variable
from iopl.cohort.vocabulary import is_redcap_code, means_unknown
from iopl.errors import InputError
from iopl.phrases import counted, quoted
from iopl.policy import as_text

_LOW_CODES = (-1, -7, -8, -9, -77, -88, -98, -99, -888, -998, -999, -9999)
_HIGH_CODES = (99999, 9999, 9998, 8888, 999.9, 999, 998, 997, 888, 777, 99.9, 99, 98, 88, 77, 9)


@dataclass(frozen=True)
class Doubt:
    kind: Literal["code", "unknown", "bound", "text"]
    """A likely missing code; among numbers, a word like "unknown", a bound like ">8", or any other text."""
    value: str
    rows: int
    stand_in: str | None = None
    """For a bound, the nearest number that it allows."""


def doubts_in(variable: Variable, as_number: bool | None = None) -> list[Doubt]:
    """The values of a column that the user has yet to settle."""
    as_number = kind_of(variable) == "number" if as_number is None else as_number
    texts = np.flatnonzero(np.isnan(variable.numbers)).tolist() if as_number else []
    genuine = {i for value in variable.genuine for i in variable.find(value)}
    codes = sorted({*_number_codes(variable, as_number), *_worded_codes(variable)} - genuine - set(texts))
    return [_text_doubt(variable, i) for i in texts] + [
        Doubt("code", variable.text(i), int(variable.counts[i])) for i in codes
    ]


def as_numbers(variable: Variable, option: str, bounds: bool = False) -> tuple[Variable, list[str]]:
    """The column with nothing but numbers left, and what was assumed to make it so."""
    doubts = [doubt for doubt in doubts_in(variable, as_number=True) if doubt.kind != "code"]
    if stray := [d for d in doubts if d.kind == "text" or (d.kind == "bound" and not bounds)]:
        raise InputError(
            f"Column “{variable.name}” should hold numbers, but has "
            f"{quoted([d.value for d in stray], most=5)} in {counted(sum(d.rows for d in stray), 'row')}. "
            "Mark such a value as missing, or replace it with a number.",
            option,
        )
    notes = [
        f"In “{variable.name}”, “{d.value}” ({counted(d.rows, 'row')}) was read as "
        f"{d.stand_in or 'not recorded'}. Replace it if another value is right."
        for d in doubts
    ]
    return variable.recoded({doubt.value: doubt.stand_in for doubt in doubts}), notes[:5]


def code_warnings(variable: Variable, as_number: bool | None = None) -> list[str]:
    codes = [doubt for doubt in doubts_in(variable, as_number) if doubt.kind == "code"]
    if not codes:
        return []
    return [
        f"In “{variable.name}”, {quoted([d.value for d in codes], 'or')} "
        f"({counted(sum(d.rows for d in codes), 'row')}) may be a code for a missing value, "
        "but was used as it stands. If it is such a code, mark it as missing."
    ]


def _text_doubt(variable: Variable, position: int) -> Doubt:
    text, rows = variable.text(position), int(variable.counts[position])
    if not (bound := BOUND.fullmatch(text)):
        return Doubt("unknown" if means_unknown(text) or is_redcap_code(text) else "text", text, rows)
    number = float(bound[2] or bound[3])
    if number % 1 == 0 and not np.nansum(variable.numbers % 1):
        number += {">": 1, "<": -1}.get(bound[1], 0)
    return Doubt("bound", text, rows, as_text(number))


def _worded_codes(variable: Variable) -> list[int]:
    if answers := yes_and_no(variable):
        return [i for i in range(len(variable)) if i not in answers]
    labelled = [code for code, label in variable.value_labels.items() if means_unknown(label)]
    found = [i for code in labelled for i in variable.find(code)]
    if variable.is_numeric or len(variable) > MOST_CATEGORIES or "+" in variable.texts:
        return found
    return found + [i for i, text in enumerate(variable.texts) if means_unknown(text)]


def _number_codes(variable: Variable, as_number: bool) -> list[int]:
    """The customary missing codes, such as 999, that stand apart from the column's other values."""
    positions = np.flatnonzero(~np.isnan(variable.numbers))
    positions = positions[np.argsort(variable.numbers[positions])]
    numbers, counts = variable.numbers[positions], variable.counts[positions]
    if len(numbers) < 3 or not (as_number or variable.is_numeric):
        return []
    low = _low_codes(numbers, counts)
    high = _high_codes(numbers[low:], counts[low:])
    suspects = [*positions[:low].tolist(), *positions[len(positions) - high :].tolist()]
    return [i for i in suspects if variable.text(i) not in variable.value_labels]


def _low_codes(numbers: np.ndarray, counts: np.ndarray) -> int:
    """How many of the lowest values look like codes."""
    negative = int((numbers < 0).sum())
    if 0 < negative <= 3 and np.isin(numbers[:negative], _LOW_CODES).all():
        is_scale = numbers.tolist() == [-1, 0, 1] and counts[0] > 0.15 * counts.sum()
        return 0 if is_scale else negative
    return int(numbers[0] in _LOW_CODES and numbers[1] - numbers[0] > np.ptp(numbers[1:]))


def _high_codes(numbers: np.ndarray, counts: np.ndarray) -> int:
    for taken in (3, 2, 1):
        rest = numbers[:-taken]
        if len(rest) < 2 or not np.isin(numbers[-taken:], _HIGH_CODES).all():
            continue
        gap = numbers[-taken] - rest[-1]
        piled = counts[-taken:].sum() >= max(3, 3 * counts[:-taken][-3:].max())
        if gap >= 3 and (gap > 0.6 * np.ptp(rest) or (piled and gap > 3 * np.median(np.diff(rest)))):
            return taken + _high_codes(rest, counts[:-taken])
    return 0
