"""Recognising a table with a row for each visit, as REDCap and CDISC export a trial."""

import re
from dataclasses import dataclass

import numpy as np

from iopl.cohort.groups import Mask, count_groups, crossed, share_mixed
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.cohort.vocabulary import words_of
from iopl.errors import InputError

MOST_VISITS = 100
_STANDARD = ("avisit", "redcap event name", "event name", "visit")
"""In order of preference."""
_NAME = re.compile(
    r"(\w+ )?(a?visit\w*|vis|event name|time ?point|tp|wave|occasion|assessment|follow ?up|fu|session|round"
    r"|phase|period|time|weeks?|wk|months?|day|year)( (n|no|nr|num|number|name|id|code|label|factor))?"
)
_ZERO = r"((visit|v|week|wk|w|month|m|day|d|t|time|year) )?0+( (weeks?|months?|days?))?"
_BASELINE = [
    re.compile(pattern)
    for pattern in (
        r"(?<!post )(?<!after )(?<!from )\b(base ?line|basal|bl|base)\b",
        r"(?<!post )(?<!after )\brandomi[sz]ation\b",
        rf"^{_ZERO}$|\b(visit|week|month|day) 0\b",
        r"^(pre|before)\b|\b(enroll?ment|inclusion|entry|admission|intake|initial|pretest|preop\w*)\b",
        r"\b(screen\w*|run in|consent|eligibility|demographics?|registration)\b",
    )
]
"""Names of visits before treatment. The earlier a pattern stands here, the likelier it is the baseline."""
_FIRST = re.compile(r"((visit|v|t|time|wave|day) )?0?1|first( visit)?")
_LATER = re.compile(r"\b(week|wk|month|day|visit|year) \d|\b(follow ?up|post|final|end of|discharge)\b")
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
        named = [i for i in range(len(column)) if _baseline_rank(column, i) is not None]
        if self.baseline is not None and column.is_numeric:
            named += np.flatnonzero(column.numbers < column.numbers[self.baseline]).tolist()
        return self.at_baseline | np.isin(column.codes, named)

    def position(self, value: str, option: str) -> int:
        pieces = [value] if self.column.find(_without_arm(value)) else value.split(",")
        found = self.column.positions([_without_arm(piece.strip()) for piece in pieces], option)
        if len(found) > 1:
            raise InputError(f"Choose one visit, not {self.column.listing(found)}.", option)
        return found[0]


def could_name_visits(column: Variable) -> bool:
    if not 2 <= len(column) <= MOST_VISITS:
        return False
    values = [words_of(column.shown(i)) for i in range(len(column))]
    by_values = any(_BASELINE[0].search(v) for v in values) or sum(bool(_LATER.search(v)) for v in values) > 1
    return by_values or names_visits(column.name, column.label) or sorted(values) == ["post", "pre"]


def names_visits(*titles: str) -> bool:
    return any(_NAME.fullmatch(words_of(title).replace("redcap ", "")) for title in titles)


def recognise_visit_column(variables: Variables, patient: Codes, arm: Variable) -> Variable | None:
    """One that sounds like a visit, differs between a patient's rows, and has a visit that most attend."""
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
    ranks = {i: rank for i in positions if (rank := _baseline_rank(column, i)) is not None}
    if ranks:
        return Visits(column, min(ranks, key=ranks.__getitem__))
    # CDISC flags the baseline rows, and REDCap holds the arm at one event alone.
    flags = [variables.plain(name) for name in variables.names if name.upper() == "ABLFL"]
    for marker in (*flags, arm):
        held = np.bincount(column.codes[marker.recorded & column.recorded], minlength=len(column))
        if held.max() > 0.9 * held.sum():
            return Visits(column, int(held.argmax()))
    first = next((i for i in positions if _FIRST.fullmatch(words_of(column.shown(i)))), None)
    is_time = re.search(r"\b(weeks?|wk|months?|years?)\b", column.wording)
    return Visits(column, None) if first is None or is_time else Visits(column, first, assumed=True)


def merged_arms(column: Variable) -> Variable:
    if column.is_numeric:
        return column
    return column.recoded({text: short for text in column.texts if (short := _without_arm(text)) != text})


def _without_arm(text: str) -> str:
    return _REDCAP_ARM.sub("", text) or text


def _baseline_rank(column: Variable, position: int) -> int | None:
    if column.numbers[position] % 1 > 0:  # The words of "0.5" would begin with a zero.
        return None
    words = words_of(column.shown(position))
    rank = next((rank for rank, pattern in enumerate(_BASELINE) if pattern.search(words)), None)
    # "Week 12 screening" and "30 days from admission" come after treatment.
    late = re.search(
        r"\b(week|wk|month|year) [1-9]|[1-9]\d* (days?|weeks?|months?)|follow ?up|discharge", words
    )
    return None if late else rank
