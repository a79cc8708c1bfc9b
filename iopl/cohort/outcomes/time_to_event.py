"""The follow-up time of each row, from a duration or from two dates."""

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Outcome
from iopl.cohort.outcomes.dates import follow_up, holds_dates
from iopl.cohort.outcomes.values import without_unknown
from iopl.cohort.setup import Setup
from iopl.cohort.suspect_values import as_numbers, code_warnings
from iopl.cohort.variable import Variable
from iopl.errors import InputError
from iopl.policy.column import fold

UNITS_OF_TIME = ("hours", "days", "weeks", "months", "years")


def unit_of_time(column: Variable) -> str:
    """As given, or as the column's name says. Empty if neither does."""
    return column.unit or next((word for word in column.wording.split() if word in UNITS_OF_TIME), "")


def follow_up_time(
    time: Variable, start: Variable | None, setup: Setup
) -> tuple[Outcome, NDArray[np.float64], list[str]]:
    """The outcome's description, each row's time, and warnings. Only a time from dates can be negative."""
    if start is not None:
        if start.name == time.name:
            raise InputError("The start is the outcome column itself. Choose the earlier date.", "start")
        found = follow_up(start, time, setup.date_order)
        outcome = Outcome("survival", "Time to the event", setup.better, "days", setup.horizon)
        return outcome, found.days, found.warnings
    if holds_dates(time):
        raise InputError(
            f"Column “{time.name}” holds dates, not lengths of time. Name the column of the date on which "
            "follow-up began, with the option “start”."
            + " If they are lengths of time, set its kind to “number”."
            * time.is_numeric,
            "start",
        )
    time, unknown = without_unknown(time)
    time, notes = as_numbers(time, "outcome")
    if len(negative := np.flatnonzero(time.numbers < 0)):
        raise InputError(
            f"A follow-up time cannot be negative, but “{time.name}” holds "
            f"{time.listing(negative.tolist())}. Mark such a value as missing, or correct it.",
            "outcome",
        )
    unit = unit_of_time(time)
    label = "Time to the event" if fold(time.title) in (unit, "time") else time.title
    outcome = Outcome("survival", label, setup.better, unit, setup.horizon)
    return outcome, time.per_row(time.numbers), unknown + notes + code_warnings(time, True)
