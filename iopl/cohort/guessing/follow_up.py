"""First guesses at the columns that hold a count's time at risk, or each row's start and stop."""

import re
from dataclasses import replace

import numpy as np

from iopl.cohort.outcomes.counts import is_count, likely_exposures
from iopl.cohort.outcomes.intervals import interval_starts
from iopl.cohort.rows.layout import RowLayout
from iopl.cohort.rows.selection import select_rows
from iopl.cohort.setup import Setup
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import words_of

_START = re.compile(r"\bt?(start|begin|entry)|^(from|t 0|time [01])$")
_STOP = re.compile(r"\bt?(stop|end|exit)(time|day)?\b|^(to|t 1|time [12])$")
_SCALE = re.compile(r"\b(score|scale|grade|stage|index|rankin|mrs|pain|vas|nrs|age)\b")


def start_and_stop(variables: Variables) -> tuple[str, str] | None:
    """Two columns that are named so, where most rows that start later than 0 start when another stops."""
    for start in _numbers_named(variables, _START):
        starts = start.per_row(start.numbers)
        later = starts[starts > 1]
        if not 0.05 < len(later) / len(starts) < 0.99:
            continue
        for stop in _numbers_named(variables, _STOP):
            joins = np.isin(later, stop.numbers) | np.isin(later - 1, stop.numbers)
            in_order = np.mean(starts <= stop.per_row(stop.numbers)) > 0.9
            if stop.name != start.name and in_order and joins.mean() > 0.9:
                return start.name, stop.name
    return None


def patient_intervals(layout: RowLayout, setup: Setup) -> tuple[str, str] | None:
    """The start and stop columns, if each of a patient's rows begins where the last one stopped."""
    if setup.visit or setup.outcome_visit or not (named := start_and_stop(layout.variables)):
        return None
    as_count = replace(setup, exposure=named[1], repeats=None)
    starts = interval_starts(select_rows(layout, as_count), as_count)
    return None if starts is None else (starts.name, named[1])


def suggest_exposure(variables: Variables, count: str) -> str | None:
    if named := start_and_stop(variables):
        return named[1]
    return next((column.name for column in likely_exposures(variables, {count})), None)


def looks_like_count(variables: Variables, column: Variable) -> bool:
    """Whether it holds numbers of events, and the table has a time at risk to go with them."""
    if not column.is_numeric or column.value_labels or _SCALE.search(column.wording):
        return False
    return is_count(column.per_row(column.numbers)) and bool(suggest_exposure(variables, column.name))


def _numbers_named(variables: Variables, pattern: re.Pattern[str]) -> list[Variable]:
    named = (variables[name] for name in variables.names if pattern.search(words_of(name)))
    return [column for column in named if column.is_numeric and len(column) > 1]
