"""Values that a spreadsheet turned into dates: the range 1-3 into 3 January, or 12.5 into 12 May."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from iopl.io.read_log import ReadLog, quote, some
from iopl.io.spelling import is_number, matches

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = f"(?i:{'|'.join(_MONTHS)})"
_DATE = (
    rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}|[0-9]{{1,2}}[./][0-9]{{1,2}}[./][0-9]{{4}}"
    rf"|[0-9]{{1,2}}[-. ]+{_MONTH}|{_MONTH}[-. ][0-9]{{2}}"
)
_DATE_NAME = re.compile(r"date|datum|fecha|(?<![a-z])(dob|day|when|visit)(?![a-z])|dtc?$", re.IGNORECASE)
_BAND = re.compile(r"([<>≤≥]=? ?)?\d{1,3}([.,]\d+)?( ?[-–] ?\d{1,3}|\+| or more)?|none", re.IGNORECASE)
_MOST_RANGES = 8


def undo_false_dates(
    name: str, words: pa.Array, counts: NDArray[np.intp], present: NDArray[np.bool_], log: ReadLog
) -> dict[int, str]:
    """Warns of false dates among a column's distinct texts. Gives what was typed, where that is evident."""
    is_date = matches(words, _DATE, present)
    if not is_date.any() or _DATE_NAME.search(name):
        return {}
    positions = np.flatnonzero(is_date).tolist()
    dates, others = words.filter(is_date).to_pylist(), words.filter(present & ~is_date).to_pylist()
    numbers = [float(text.replace(",", ".")) for text in others if re.fullmatch(r"\d{1,4}([.,]\d+)?", text)]
    pairs = [_two_numbers(text) for text in dates] if len(dates) <= 400 else []
    if len(numbers) > _MOST_RANGES and len(numbers) >= 0.8 * len(others):
        typed = _decimals(pairs, numbers)
    elif len(dates) <= _MOST_RANGES and counts[is_date].sum() >= 3 * len(dates):
        typed = _ranges(pairs, must_touch=not others)
        is_banded = bool(others) and 2 * sum(bool(_BAND.fullmatch(text)) for text in others) >= len(others)
        if not is_banded and (others or not typed):
            return {}
    else:
        return {}
    log.warnings.append(_warning(name, dates, typed))
    return dict(zip(positions, typed, strict=False))


def _two_numbers(text: str) -> tuple[int, int]:
    """The two numbers that were typed, in either order. 10-49 becomes 1 October 1949, and 1-3 this year's."""
    numbers = [int(part) for part in re.findall(r"\d+", text)]
    if len(numbers) == 1:
        return _MONTHS.index(re.sub("[^a-z]", "", text.lower())) + 1, numbers[0]
    year, (first, second) = (numbers[0], numbers[1:]) if "-" in text else (numbers[2], numbers[:2])
    return (first * second, year % 100) if year < 2000 and 1 in (first, second) else (first, second)


def _ranges(pairs: Sequence[tuple[int, int]], must_touch: bool) -> list[str]:
    """The ranges that were typed, if together they make a scale without overlaps."""
    ends = [(min(pair), max(pair)) for pair in pairs]
    gaps = [b[0] - a[1] for a, b in pairwise(sorted(ends))]
    if any(low == high for low, high in ends) or any(gap < 0 for gap in gaps):
        return []
    if must_touch and (not gaps or max(gaps) > 1):
        return []
    return [f"{low}-{high}" for low, high in ends]


def _decimals(pairs: Sequence[tuple[int, int]], numbers: Sequence[float]) -> list[str]:
    """The decimals that were typed, if each date gives just one that fits the column's other numbers."""
    low, high = min(numbers), max(numbers)
    places = max(len(f"{number:g}".partition(".")[2]) for number in numbers)
    typed = []
    for a, b in pairs:
        readings = {f"{whole}.{part}" for whole, part in ((a, b), (b, a)) if len(str(part)) <= places}
        margin = (high - low) / 10
        fitting = [text for text in readings if low - margin <= float(text) <= high + margin]
        if len(fitting) != 1:
            return []
        typed += fitting
    return typed


def _warning(name: str, dates: list[str], typed: list[str]) -> str:
    if not typed:
        return (
            f"In {quote(name)}, a spreadsheet seems to have turned some values into dates ({some(dates)}). "
            "Type them again in cells formatted as text, or replace them."
        )
    order = sorted(
        range(len(typed)), key=lambda i: float(typed[i] if is_number(typed[i]) else typed[i].split("-")[0])
    )
    return (
        f"In {quote(name)}, a spreadsheet seems to have turned {some(typed[i] for i in order)} into dates "
        f"({some(dates[i] for i in order)}), which were changed back. If they really are dates, keep the "
        "column as written."
    )
