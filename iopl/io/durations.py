"""Durations, which are read as numbers with a unit at the end of their label, and never wrap at 24 hours."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from iopl.policy.column import as_text

_HAS_UNIT = re.compile(r"\s*[(\[]\s*(h+|hrs?|hours?|days?|d|\[?h+\]?:mm(:ss)?|mm:ss)\s*[)\]]$", re.IGNORECASE)
_CLOCK = r"(?P<h>\d{1,5}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?"
_AMOUNT = r"\d+(?:\.\d+)?"
_SPELLINGS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<minus>[-−])?{_CLOCK}",
        # As Python, pandas, SPSS and .NET write more than a day.
        rf"(?P<d>-?\d{{1,5}})(?: days?,? \+?|[ .](?=\d+:\d\d:)){_CLOCK}",
        # As a spreadsheet shows more than a day in a cell that is formatted as a time of day.
        rf"(?P<day>1900-\d\d-\d\d)(?: {_CLOCK})?",
        rf"P(?=T?\d)(?:(?P<d>{_AMOUNT})D)?(?:T(?:(?P<h>{_AMOUNT})H)?(?:(?P<m>{_AMOUNT})M)?(?:(?P<s>{_AMOUNT})S)?)?",
        rf"(?=\d)(?:(?P<d>{_AMOUNT}) ?d(?:ays?)?,? ?)?(?:(?P<h>{_AMOUNT}) ?h(?:rs?|ours?)?,? ?)?"
        rf"(?:(?P<m>{_AMOUNT}) ?(?:min(?:s|utes?)?|(?(h)m?|(?!))))?",
    )
]
_IN_MINUTES = re.compile(r"(?<![a-z])(min(s|utes?)?|mm:ss)(?![a-z])", re.IGNORECASE)
_IN_HOURS = re.compile(r"(?<![a-z])(h|hh|hrs?|hours?)(?![a-z])", re.IGNORECASE)
_TITRES = frozenset({"1:10", "1:16", "1:20", "1:32", "1:40"})


@dataclass(frozen=True)
class WrittenDurations:
    words: pa.Array
    """The column's distinct texts, with a number in place of each duration."""
    converted: NDArray[np.bool_]
    unit: str
    example: str
    """Such as “36:15” is 36.25."""


def label_with_unit(title: str, unit: str) -> str:
    """Gives "Stay (hours)" from "Stay" or "Stay (h:mm)"."""
    return f"{_HAS_UNIT.sub('', title).removesuffix(f' ({unit})')} ({unit})"


def without_timedeltas(table: pd.DataFrame) -> pd.DataFrame:
    """With each timedelta column as a number of days. A table that has none is given back as it is."""
    positions = [j for j, dtype in enumerate(table.dtypes) if dtype.kind == "m"]
    if not positions:
        return table
    table = table.copy(deep=False)
    labels = dict(table.attrs.get("labels", {}))
    for j in positions:
        name = str(table.columns[j])
        table.isetitem(j, (table.iloc[:, j] / pd.Timedelta(days=1)).to_numpy(float, na_value=np.nan))
        labels[name] = label_with_unit(labels.get(name) or name, "days")
    table.attrs = {**table.attrs, "labels": labels}
    return table


def written_duration(value: timedelta) -> str:
    """A duration as hours, minutes and seconds, such as 36:15:00."""
    minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return f"-{clock}" if value < timedelta(0) else clock


def read_durations(
    title: str,
    words: pa.Array,
    counts: NDArray[np.intp],
    present: NDArray[np.bool_],
    stored: NDArray[np.bool_],
) -> WrittenDurations | None:
    """A column's distinct texts as numbers, if they are durations or times of day.

    `stored` marks the texts that stand for a workbook's own times, dates or numbers.
    """
    positions = np.flatnonzero(present)
    if all(_seconds(words[i].as_py()) is None for i in positions[:6]):
        return None
    texts = words.to_pylist()
    found = {i: seconds for i in positions.tolist() if (seconds := _seconds(texts[i])) is not None}
    written = [texts[i] for i in found]
    others = (texts[i] for i in positions if i not in found)
    if (
        counts[list(found)].sum() < 0.8 * counts[present].sum()
        or any(re.fullmatch(r"\d+:\d+", text) for text in others)  # Ratios, or blood pressures.
        or (
            not any(":" in texts[i] and stored[i] for i in found)
            and _are_categories(written, max(found.values()), int(counts[present].sum()))
        )
    ):
        return None
    unit, size = _unit(title, written)
    first = next(iter(found))
    example = f"“{texts[first]}” is {as_text(round(found[first] / size, 2))}"
    for i, seconds in found.items():
        texts[i] = as_text(seconds / size)
    converted = np.isin(np.arange(len(texts)), list(found))
    return WrittenDurations(pa.array(texts, pa.string()), converted, unit, example)


def _seconds(text: str) -> float | None:
    if not (match := next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)):
        return None
    parts = match.groupdict()
    days, hours, minutes, seconds = (float((parts.get(part) or "0").replace(",", ".")) for part in "dhms")
    if parts.get("day"):
        try:
            day = date.fromisoformat(parts["day"])
        except ValueError:
            return None
        days = (day - date(1899, 12, 31)).days
        if day.month > 2:
            days += 1  # Spreadsheets count a 29 February 1900.
    total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    return -total if parts.get("minus") else total


def _are_categories(written: list[str], longest: float, rows: int) -> bool:
    """Whether a few values recur so often that they name arms or visits, as "5 days" and "10 days" do."""
    if not any(":" in text for text in written):
        return len(written) <= 12 or written[0].startswith("1900-")
    if all(re.fullmatch(r"\d\d?:\d\d(:00)?", text) for text in written) and longest < 86400:
        return (len(written) <= 4 and rows >= 20) or _TITRES.issuperset(written)
    return False


def _unit(title: str, written: list[str]) -> tuple[str, float]:
    """The unit's name, and how many of the seconds that `_seconds` found make one."""
    if all(re.fullmatch(r"[\d.]+ ?d(ays?)?|P[\d.]+D", text, re.IGNORECASE) for text in written):
        return "days", 86400
    if all(re.fullmatch(r"[\d.]+ ?min\w*", text, re.IGNORECASE) for text in written):
        return "minutes", 60
    # As minutes and seconds, 36:15 is 36.25 too. Only the unit differs.
    is_short = all(re.fullmatch(r"\d+:\d\d", text) for text in written)
    return "minutes" if is_short and _IN_MINUTES.search(title) and not _IN_HOURS.search(
        title
    ) else "hours", 3600
