"""Dates and durations as SAS, Stata, SPSS and R store them: numbers, whose format says what they count."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from iopl.io.formats.detection import Format
from iopl.io.read_log import ReadLog, quote
from iopl.phrases import counted

DAY = 86400.0


def _since_1970(day: str) -> float:
    return float(np.datetime64(day, "s").astype(np.int64))


_EARLIEST, _LATEST = _since_1970("1800-01-01"), _since_1970("2200-01-01")
_SAS_AND_STATA, _SPSS = _since_1970("1960-01-01"), _since_1970("1582-10-14")


@dataclass(frozen=True)
class TimeScale:
    step: float
    """How many seconds the stored number 1 stands for."""
    origin: float = 0.0
    """The moment that 0 stands for, in seconds since 1970."""
    is_clock: bool = False
    """Whether the format shows a time without a date."""


_SAS = {
    r"DATE|(DDMMYY|MMDDYY|YYMMDD)[BCDNPS]?|(WEEK|WORD)DAT[EX]|(IS|E|B)8601DA|NLDATE\w*|EURDF(DD|DE|WDX|WKX)"
    r"|MONYY|YYMON|(YYMM|MMYY)[CDNPS]?|JULIAN": TimeScale(DAY, _SAS_AND_STATA),
    r"DATETIME|DTDATE|(DATE|MDY)AMPM|(IS|E|B)8601D[TNXZ]|NLDATM\w*": TimeScale(1, _SAS_AND_STATA),
    r"TIME|TIMEAMPM|HHMM|HOUR|MMSS|TOD|(IS|E|B)8601T[MZ]": TimeScale(1, _SAS_AND_STATA, is_clock=True),
}
_SPSS_FORMATS = {
    r"[AEJS]?DATE|DATETIME|YMDHMS|MOYR|QYR|WKYR": TimeScale(1, _SPSS),
    r"[DM]?TIME": TimeScale(1, _SPSS, is_clock=True),
}
_STATA = {
    r"%-?t?d.*": TimeScale(DAY, _SAS_AND_STATA),
    r"%-?t[cC]([HhMmSs:._!]|[aApP][mM])+": TimeScale(0.001, _SAS_AND_STATA, is_clock=True),
    r"%-?t[cC].*": TimeScale(0.001, _SAS_AND_STATA),
}


def scale_of(kind: Format, format: str | None) -> TimeScale | None:
    """What the numbers of a date or time format count. None for any other format."""
    scales = {"stata": _STATA, "spss": _SPSS_FORMATS, "portable": _SPSS_FORMATS}.get(kind, _SAS)
    name = format or "" if kind == "stata" else re.sub(r"[\d.]*$", "", format or "").upper()
    return next((scale for pattern, scale in scales.items() if re.fullmatch(pattern, name)), None)


def read_times(name: str, values: pa.Array, scale: TimeScale, log: ReadLog) -> tuple[pa.Array, str]:
    """Dates, or else numbers with the name of their unit. An impossible date is missing."""
    seconds = values.cast(pa.float64()).to_numpy(zero_copy_only=False) * scale.step
    known = ~np.isnan(seconds)
    if not known.any():
        return values, ""
    if _are_durations(seconds[known], scale):
        return pa.array(seconds / 3600, mask=~known), "hours"
    # A date's fraction of a day is not shown, and so was not meant.
    moments = (np.floor(seconds / DAY) * DAY if scale.step == DAY else np.round(seconds)) + scale.origin
    possible = (moments >= _EARLIEST) & (moments < _LATEST)
    impossible = np.flatnonzero(known & ~possible)
    if len(impossible) > max(1, known.sum() / 2):
        log.warnings.append(
            f"{quote(name)} is formatted as dates, but its values are not possible dates. They were read "
            "as plain numbers."
        )
        return values, ""
    if len(impossible):
        found, row = f"{quote(name)} has {counted(len(impossible), 'impossible date')}", impossible[0] + 1
        if len(impossible) == 1:
            log.warnings.append(f"{found}, in row {row:,}. It was read as missing.")
        else:
            log.warnings.append(f"{found}, the first in row {row:,}. They were read as missing.")
    whole = np.where(possible, moments, 0).astype(np.int64)
    return pa.array(whole, mask=~possible).cast(pa.timestamp("s")), ""


def _are_durations(seconds: NDArray[np.float64], scale: TimeScale) -> bool:
    """Whether the values are durations. Their format alone does not settle it."""
    if scale.is_clock:
        return bool(np.median(np.abs(seconds)) < 25 * 365 * DAY)
    return scale.step < DAY and bool((np.abs(seconds) < 365 * DAY).all())
