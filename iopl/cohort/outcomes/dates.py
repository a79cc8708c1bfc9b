"""Follow-up time from two columns of dates, however each is written."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.variable import Variable
from iopl.cohort.vocabulary import is_redcap_code, means_unknown, unaccented
from iopl.errors import InputError
from iopl.phrases import counted

Numbers = NDArray[np.float64]
"""Dates are days since `date.min`, with NaN for none."""

_MONTHS = [
    re.compile(beginnings)
    for beginnings in (
        *("jan|ene|gen", "fe[bv]", "mar|mrz|maa|mrt", "a[pvb]r", "ma[yijg]|mei", "jun|juin|giu"),
        *("jul|juil|lug", "aug|aou|ago", "se[pt]", "o[cktu]t", "nov", "d[ei][czs]"),
    )
]
"""How the months' names begin in the languages of western Europe."""
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TIME = r"(?:[t :,_]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/. 年] ?(\d\d?|[a-z]{3,})[-/. 月] ?(\d\d?)[.日]?" + _TIME)
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?(\d{4}|\d\d)" + _TIME)
_DAY_NAME = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-/. ]*([a-z]{3,})[-/., ]*(\d{4}|\d\d)" + _TIME)
_NAME_DAY = re.compile(r"([a-z]{3,})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)" + _TIME)
_DATE_NAME = re.compile(r"date\b|\b(dt|serial)\b")
_SPREADSHEET = "a spreadsheet's serial numbers"
_ORIGINS = {
    _SPREADSHEET: date(1899, 12, 30),
    "days since 1960, as SAS and Stata count": date(1960, 1, 1),
    "days since 1970, as R counts": date(1970, 1, 1),
}
_CLOCKS = [
    (1e8, 5e9, 86_400, date(1970, 1, 1)),
    (1e10, 2e10, 86_400, date(1582, 10, 14)),
    (1e11, 5e12, 86_400_000, date(1960, 1, 1)),
]
"""Counts of seconds or milliseconds (Unix, SPSS and Stata): their range, ticks in a day, and origin."""
_EARLIEST, _LATEST = date(1901, 1, 1).toordinal(), date(2200, 1, 1).toordinal()
_LONGEST = 60 * 365


@dataclass(frozen=True, eq=False)
class FollowUp:
    days: Numbers
    """Each row's follow-up. It is negative where the end lies before the start."""
    warnings: list[str]


def holds_dates(column: Variable) -> bool:
    """Whether a column that was given as an amount or a duration holds dates instead."""
    if column.stored_as == "date":
        return True
    if column.is_numeric:
        if column.chosen_kind == "number" or not len(column):
            return False
        low, high = np.quantile(column.numbers, [0.05, 0.95])
        floor = 5000 if _DATE_NAME.search(column.wording) else 29_000
        return bool(floor < low and high < 60_000 and high < 2 * low) or _are_digits(column.numbers)
    sample = column.texts[:200]
    return bool(np.mean([_fields(text, day_first=True) is not None for text in sample]) >= 0.5)


def needs_date_order(*columns: Variable) -> bool:
    """Whether some dates could be read two ways, and none shows which is right."""
    pairs = np.concatenate([_day_month_pairs(column) for column in columns])
    return bool((pairs[:, 0] != pairs[:, 1]).any() and not (pairs > 12).any())


def follow_up(start: Variable, end: Variable, date_order: str | None) -> FollowUp:
    if date_order is None and needs_date_order(start, end):
        example = next(t for c in (start, end) for t in c.texts if len(set(_pair(t) or ())) == 2)
        raise InputError(
            f"A date such as “{example}” can be read with the day or the month first, and no date here "
            "settles it. Say which, with the option “date_order”: “day-first” or “month-first”.",
            "date_order",
        )
    first, last = _order_shown(start), _order_shown(end)
    written = [_written(start, first, last, date_order), _written(end, last, first, date_order)]
    counts = [
        np.where(np.isnan(days), c.numbers, np.nan) for c, days in zip((start, end), written, strict=True)
    ]
    origin, warnings = _origin((start, end), written, counts)
    rows = []
    for column, days, count, option in zip((start, end), written, counts, ("start", "outcome"), strict=True):
        days = np.where(np.isnan(days), count + _ORIGINS[origin].toordinal(), days)
        # Two columns of plain numbers may count from the first day of the trial.
        if not (start.is_numeric and end.is_numeric and np.isnan(written[0]).all()):
            days[(days < _EARLIEST) | (days > _LATEST)] = np.nan
        warnings += _unread_warnings(column, days, option)
        rows.append(column.per_row(days))
    elapsed = np.round(rows[1] - rows[0], 6)
    known = elapsed[~np.isnan(elapsed)]
    if not len(known) or np.median(known) < 0 or np.median(known) > _LONGEST:
        raise InputError(
            f"For most patients “{end.name}” is not a date that follows “{start.name}”. Check that the "
            "outcome is the date on which follow-up ended, and the start the date on which it began.",
            "start",
        )
    return FollowUp(elapsed, warnings)


def _pair(text: str) -> tuple[int, int] | None:
    match = _YEAR_LAST.fullmatch(text.strip().lower())
    return (int(match[1]), int(match[2])) if match else None


def _day_month_pairs(column: Variable) -> NDArray[np.intp]:
    """The first two numbers of dates like 03/04/2020, leaving out those that neither order can read."""
    pairs = (_pair(text) for text in column.spellings or ())
    return np.array([p for p in pairs if p and 1 <= min(p) <= 12 and max(p) <= 31], dtype=np.intp).reshape(
        -1, 2
    )


def _order_shown(column: Variable) -> str | None:
    day_first, month_first = (_day_month_pairs(column) > 12).sum(axis=0)
    if min(day_first, month_first) > 0.1 * max(day_first, month_first):
        raise InputError(
            f"“{column.name}” has some dates with the day first and others with the month first, so the "
            "rest cannot be read safely. Write them all one way, such as 2021-03-25.",
            "start",
        )
    if day_first == month_first:
        return None
    return "day-first" if day_first > month_first else "month-first"


def _written(column: Variable, shown: str | None, other: str | None, asked: str | None) -> Numbers:
    """Each distinct value as a date, or NaN if it is a count of days or no date at all."""
    if shown and asked and shown != asked:
        raise InputError(
            f"The dates in “{column.name}” are {shown}, as some have no other reading. Correct the order.",
            "date_order",
        )
    day_first, numbers = (shown or asked or other) != "month-first", column.numbers
    days = np.full(len(column), np.nan)
    for i in np.flatnonzero(np.isnan(numbers)).tolist():
        days[i] = _day_number(_fields(column.text(i), day_first))
    for i in np.flatnonzero((numbers >= 19_000_101) & (numbers <= 22_000_101)).tolist():
        digits = int(numbers[i])
        days[i] = _day_number((digits // 10_000, digits // 100 % 100, digits % 100, 0.0))
    for low, high, ticks, origin in _CLOCKS:
        days = np.where((numbers > low) & (numbers < high), numbers / ticks + origin.toordinal(), days)
    return days


def _fields(text: str, day_first: bool) -> tuple[int, int, int, float] | None:
    """The year, the month, the day, and the time as a share of a day."""
    text = _WEEKDAY.sub("", unaccented(text.strip().lower())).replace(" de ", " ")
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = match.groups()[:3]
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = match.groups()[:3] if day_first else (match[2], match[1], match[3])
    elif match := _DAY_NAME.fullmatch(text):
        day, month, year = match.groups()[:3]
    elif match := _NAME_DAY.fullmatch(text):
        month, day, year = match.groups()[:3]
    else:
        return None
    named = (number for number, name in enumerate(_MONTHS, 1) if name.match(month))
    if (number := int(month) if month.isdecimal() else next(named, None)) is None:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[3:6])
    if match[7]:
        hours %= 12
        if match[7] == "pm":
            hours += 12
    century = 0
    if len(year) != 4:
        century = 2000 if int(year) < 69 else 1900
    return century + int(year), number, int(day), (hours * 3600 + minutes * 60 + seconds) / 86_400


def _day_number(fields: tuple[int, int, int, float] | None) -> float:
    try:
        return np.nan if fields is None else date(*fields[:3]).toordinal() + fields[3]
    except ValueError:  # Such as 30 February.
        return np.nan


def _are_digits(numbers: Numbers) -> bool:
    """Such as 20240131."""
    return bool(np.mean((numbers > 19_000_100) & (numbers < 22_000_000) & (numbers // 100 % 100 <= 12)) > 0.9)


def _origin(
    columns: tuple[Variable, Variable], written: list[Numbers], counts: list[Numbers]
) -> tuple[str, list[str]]:
    """Where counts of days start: on the day that puts the ends soonest after the starts."""
    if np.isnan(np.concatenate(written)).all() or np.isnan(np.concatenate(counts)).all():
        return _SPREADSHEET, []

    def misfit(origin: str) -> tuple[bool, float]:
        start, end = (
            column.per_row(np.where(np.isnan(days), count + _ORIGINS[origin].toordinal(), days))
            for column, days, count in zip(columns, written, counts, strict=True)
        )
        elapsed = (end - start)[~np.isnan(end - start)]
        return not len(elapsed) or bool((elapsed < 0).mean() > 0.25), float(np.abs(elapsed).sum())

    if min(np.nanmedian(np.concatenate(counts)), 29_000) == 29_000:
        return _SPREADSHEET, []
    origin = min(_ORIGINS, key=misfit)
    numeric = [c.name for c, count in zip(columns, counts, strict=True) if np.isfinite(count).mean() > 0.5]
    return origin, [
        f"The numbers in “{name}” were read as {origin}. Check the follow-up times." for name in numeric
    ]


def _unread_warnings(column: Variable, days: Numbers, option: str) -> list[str]:
    unread = np.flatnonzero(np.isnan(days)).tolist()
    faulty = [i for i in unread if not (means_unknown(column.text(i)) or is_redcap_code(column.text(i)))]
    if column.counts[faulty].sum() > column.counts.sum() / 4 or not len(column):
        raise InputError(
            f"Column “{column.name}” should hold dates like 2021-03-25, but has {column.listing(faulty)}. "
            "Choose another column, or correct them.",
            option,
        )
    if not faulty:
        return []
    rows = counted(int(column.counts[faulty].sum()), "row")
    return [
        f"In “{column.name}”, {column.listing(faulty)} ({rows}) is no possible date, so it counts as missing."
    ]
