"""A count of events over each patient's time at risk."""

import re

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.groups import Mask
from iopl.cohort.outcomes.time_to_event import UNITS_OF_TIME, unit_of_time
from iopl.cohort.outcomes.values import without_unknown
from iopl.cohort.suspect_values import as_numbers
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.outcome import Direction, Rate

Numbers = NDArray[np.float64]

_EXPOSURE = re.compile(
    r"\bat risk\b|\bexpos|\bfollow ?up\b|\bfu\b|\bfutime\b|\boffset\b|\bp ?(yrs?|years?|time)\b"
    r"|\b(person|patient) (years?|months?|days?|time)\b|\b(observed|observation|on study|in study)\b"
)
_CLEARLY_UNEVEN = 3.0
"""In standard errors of the difference between two arms' mean times."""


def amounts_of(column: Variable, wanted: Mask, option: str, what: str) -> tuple[Numbers, list[str]]:
    """Each row's number, which may not be negative, and warnings. `what` names it in a message."""
    column, unknown = without_unknown(column.only(wanted))
    column, notes = as_numbers(column, option)
    if len(negative := np.flatnonzero(column.numbers < 0)):
        raise InputError(
            f"{what} cannot be negative, but “{column.name}” holds {column.listing(negative.tolist())}. Mark "
            "such a value as missing, or correct it.",
            option,
        )
    return column.per_row(column.numbers), unknown + notes


def rate_of(count: Variable, exposure: Variable, y: Numbers, time: Numbers, better: Direction) -> Rate:
    """Shown per 1, 100, 1,000 or more units of time, whichever first gives about one event."""
    known = np.isfinite(y) & np.isfinite(time)
    if impossible := int(np.sum(known & (time == 0) & (y > 0))):
        raise InputError(
            f"“{count.name}” counts events in {impossible:,} of the rows in which “{exposure.name}” gives no "
            "time at risk. Correct those times, or mark them as missing.",
            "exposure",
        )
    rate = y[known].sum() / time[known].sum() if time[known].sum() else 1.0
    per = next((per for per in (1, 100, 1000, 10_000) if rate * per >= 0.3), 100_000)
    return Rate(count.title, better, unit_of_time(exposure), per=per)


def is_count(y: Numbers) -> bool:
    """Whether these look like numbers of events: whole, mostly small, and often none."""
    y = y[np.isfinite(y)]
    return bool(
        len(y) and y.min() == 0 and not (y % 1).any() and np.mean(y == 0) > 0.02 and np.median(y) < 20
    )


def likely_exposures(variables: Variables, taken: set[str]) -> list[Variable]:
    """The columns of positive numbers whose names speak of time at risk, the plainest first."""
    named: list[Variable] = []
    timed: list[Variable] = []
    for name in variables.names:
        wording = variables[name].wording
        says_so, has_unit = _EXPOSURE.search(wording), set(wording.split()) & {*UNITS_OF_TIME, "time"}
        if name in taken or not (says_so or (has_unit and not re.search(r"\bage\b|\bsince\b", wording))):
            continue
        column = variables[name]
        if column.is_numeric and len(column) > 2 and column.numbers.min() >= 0:
            (named if says_so else timed).append(column)
    return named + timed


def ignored_exposure_warnings(
    variables: Variables, taken: set[str], rows: NDArray[np.int64], arm: NDArray[np.intp], y: Numbers
) -> list[str]:
    """Warn if counts are compared as they stand, though one arm was watched for longer."""
    if not is_count(y) or y.max() < 2:
        return []
    for column in likely_exposures(variables, taken):
        time = column.per_row(column.numbers)[rows]
        by_arm = [time[(arm == k) & np.isfinite(time)] for k in np.unique(arm)]
        if min(map(len, by_arm)) < 2:
            continue
        shortest, *_, longest = sorted(by_arm, key=np.mean)
        error = np.sqrt(shortest.var() / len(shortest) + longest.var() / len(longest))
        if longest.mean() - shortest.mean() > max(_CLEARLY_UNEVEN * error, 0.02 * longest.mean()):
            return [
                f"The outcome looks like a count, and “{column.name}” like the time at risk, which averages "
                f"{shortest.mean():.3g} in one arm and {longest.mean():.3g} in another. The arm that was "
                "watched for longer will have more events for that reason alone. Compare rates, by naming "
                "it with the option “exposure”."
            ]
    return []
