"""Recognising a table with a row for each visit, as REDCap and CDISC export a trial."""

import re
from dataclasses import dataclass

import numpy as np

from iopl.cohort.groups import Mask, count_groups, crossed, share_mixed
from iopl.cohort.rows.visit_names import MOST_VISITS, baseline_rank, could_name_visits, first_numbered
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import words_of
from iopl.errors import InputError

_STANDARD = ("avisit", "redcap event name", "event name", "visit")
"""In order of preference."""
_REDCAP_ARM = re.compile(r"_arm_\d+[a-z]?$|\s*\(arm \d+:.*\)$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Visits:
    column: Variable
    """REDCap's "week_12_arm_1" and "week_12_arm_2" are one visit here, "week_12"."""
    baseline: int | None
    """A position among the column's values."""
    assumed: bool = False
    """Whether the baseline is merely the visit numbered 1."""

    @property
    def at_baseline(self) -> Mask:
        return np.asarray(self.column.codes == (-2 if self.baseline is None else self.baseline))

    @property
    def early(self) -> Mask:
        """The rows from before treatment: baseline, screening and the like."""
        column = self.column
        named = [i for i in range(len(column)) if baseline_rank(column, i) is not None]
        if self.baseline is not None and column.is_numeric:
            named += np.flatnonzero(column.numbers < column.numbers[self.baseline]).tolist()
        return self.at_baseline | np.isin(column.codes, named)

    def position(self, value: str, option: str) -> int:
        pieces = [value] if self.column.find(_without_arm(value)) else value.split(",")
        found = self.column.positions([_without_arm(piece.strip()) for piece in pieces], option)
        if len(found) > 1:
            raise InputError(f"Choose one visit, not {self.column.listing(found)}.", option)
        return found[0]


def holds_arm_once(column: Variable, arm: Variable) -> bool:
    """Whether the arm is recorded at just one of the column's values, as REDCap has it at baseline alone."""
    if not 2 <= len(column) <= MOST_VISITS or arm.recorded.mean() > 0.75 or column.recorded.mean() < 0.95:
        return False
    return _only_value_with(column, arm) is not None


def recognise_visit_column(variables: Variables, patient: Codes, arm: Variable) -> Variable | None:
    """The column that looks like a visit, differs between a patient's rows, and has a value for most."""
    patients = count_groups(patient)
    if patients > 0.9 * len(patient):
        return None

    def fits(column: Variable) -> bool:
        visit = merged_arms(column).codes
        attended = np.bincount(visit[np.unique(crossed(patient, visit), return_index=True)[1]] + 1)[1:]
        # In a crossover trial the arm changes from period to period, and each period is an outcome.
        one_arm = column.name == arm.name or share_mixed(patient, arm.codes) < 0.2
        return one_arm and share_mixed(patient, visit) > 0.5 and attended.max() >= patients / 2

    def preference(column: Variable) -> tuple[int, bool, int]:
        name = words_of(column.name)
        rank = _STANDARD.index(name) if name in _STANDARD else len(_STANDARD)
        return rank, column.is_numeric and not column.value_labels, len(column)

    found = [column for column in variables.grouping() if could_name_visits(column) and fits(column)]
    found = found or [
        column
        for column in variables.grouping()
        if (holds_arm_once(column, arm) or _counts_from_zero(column, patient)) and fits(column)
    ]
    return variables[min(found, key=preference).name] if found else None


def describe_visits(variables: Variables, column: Variable, arm: Variable, baseline: str | None) -> Visits:
    if not 2 <= len(column) <= MOST_VISITS:
        raise InputError(
            f"“{column.name}” has {len(column):,} different values, so it does not name the visits. "
            "Choose a column with values such as “Baseline” and “Week 12”.",
            "visit",
        )
    column = merged_arms(column)
    if baseline:
        return Visits(column, Visits(column, None).position(baseline, "baseline_visit"))
    positions = range(len(column))
    ranks = {i: rank for i in positions if (rank := baseline_rank(column, i)) is not None}
    if ranks:
        return Visits(column, min(ranks, key=ranks.__getitem__))
    # CDISC flags the baseline rows, and REDCap holds the arm at one event alone.
    flags = [variables.plain(name) for name in variables.names if name.upper() == "ABLFL"]
    for marker in (*flags, arm):
        if (position := _only_value_with(column, marker)) is not None:
            return Visits(column, position)
    first = first_numbered(column)
    return Visits(column, first, assumed=first is not None)


def merged_arms(column: Variable) -> Variable:
    if column.is_numeric:
        return column
    return column.recoded({text: short for text in column.texts if (short := _without_arm(text)) != text})


def _without_arm(text: str) -> str:
    return _REDCAP_ARM.sub("", text) or text


def _only_value_with(column: Variable, marker: Variable) -> int | None:
    """The position of the value whose rows hold nearly all that is recorded of `marker`."""
    held = np.bincount(column.codes[marker.recorded & column.recorded], minlength=len(column))
    return int(held.argmax()) if held.max() > 0.9 * held.sum() else None


def _counts_from_zero(column: Variable, patient: Codes) -> bool:
    """Times such as 0, 6 and 12, each once for a patient. 0, 1 and 2 may merely count the rows."""
    if not (column.is_numeric and 3 <= len(column) <= MOST_VISITS and column.numbers[0] == 0):
        return False
    if column.numbers.tolist() == list(range(len(column))):
        return False
    once_each = count_groups(patient, column.codes) >= 0.95 * len(patient)
    return once_each and column.counts[0] >= 0.95 * count_groups(patient)
