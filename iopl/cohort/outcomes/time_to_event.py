"""The follow-up time of each row, from a duration or from two dates."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.outcomes.dates import follow_up, holds_dates
from iopl.cohort.outcomes.values import without_unknown
from iopl.cohort.setup import Setup
from iopl.cohort.suspect_values import as_numbers, code_warnings
from iopl.cohort.variable import Variable
from iopl.errors import InputError
from iopl.policy.column import fold

UNITS_OF_TIME = ("hours", "days", "weeks", "months", "years")


@dataclass(frozen=True, eq=False)
class FollowUp:
    times: NDArray[np.float64]
    """One for each row. Only a time from dates can be negative."""
    label: str
    """The column's title. Empty if it says no more than "time" or "days"."""
    unit: str
    warnings: list[str]


def unit_of_time(column: Variable) -> str:
    """As given, or as the column's name says. Empty if neither does."""
    return column.unit or next((word for word in column.wording.split() if word in UNITS_OF_TIME), "")


def follow_up_time(time: Variable, start: Variable | None, setup: Setup) -> FollowUp:
    if start is not None:
        if start.name == time.name:
            raise InputError("The start is the outcome column itself. Choose the earlier date.", "start")
        found = follow_up(start, time, setup.date_order)
        return FollowUp(found.days, "", "days", found.warnings)
    if holds_dates(time):
        message = (
            f"Column “{time.name}” holds dates, not lengths of time. Name the column of the date on which "
            "follow-up began, with the option “start”."
        )
        if time.is_numeric:
            message += " If they are lengths of time, set its kind to “number”."
        raise InputError(message, "start")
    time, unknown = without_unknown(time)
    time, notes = as_numbers(time, "outcome")
    if len(negative := np.flatnonzero(time.numbers < 0)):
        raise InputError(
            f"A follow-up time cannot be negative, but “{time.name}” holds "
            f"{time.listing(negative.tolist())}. Mark such a value as missing, or correct it.",
            "outcome",
        )
    unit = unit_of_time(time)
    label = "" if fold(time.title) in (unit, "time") else time.title
    return FollowUp(time.per_row(time.numbers), label, unit, unknown + notes + code_warnings(time, True))
