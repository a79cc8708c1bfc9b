"""Whether a column was recorded before treatment began, judged from the whole file.

A rule that uses a later measurement cannot be applied to a new patient, and its apparent benefit is biased.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.actg import came_after_baseline
from iopl.cohort.analysis_set import AnalysisSet
from iopl.cohort.groups import Mask, crossed, share_mixed
from iopl.cohort.guessing.associations import goes_with, is_associated, predicts_event, reveals
from iopl.cohort.guessing.series import Series, find_series, visit_evidence
from iopl.cohort.guessing.timing_words import Clue, Wording, is_lifelong, wording_of
from iopl.cohort.kinds import kind_of
from iopl.cohort.variable import Variable
from iopl.cohort.vocabulary import words_of

When = Literal["before", "unknown", "doubtful", "after"]


@dataclass(frozen=True)
class Timing:
    when: When
    reason: str = ""
    """A clause about the column, such as "its name says “week 12”"."""


UNKNOWN = Timing("unknown")


class Timeline:
    """The timing of each column that could be a covariate of these patients."""

    def __init__(self, patients: AnalysisSet) -> None:
        self._patients, self._variables = patients.distinct, patients.variables
        self._timings: dict[str, Timing] = {}
        self._evidence: dict[Series, str | None] = {}

    def of(self, name: str) -> Timing:
        if name not in self._timings:
            self._timings[name] = self._judge(name)
        return self._timings[name]

    def warning(self, name: str) -> str | None:
        """For a column that the user has chosen as a covariate."""
        if (timing := self.of(name)).when == "after":
            return (
                f"“{name}” may have been measured after baseline: {timing.reason}. "
                "Leave it out unless it was known before the treatment was chosen."
            )
        if not self._is_unbalanced(name):
            return None
        advice = "If the arms were not assigned at random, mark the study as observational."
        if not self._wording(name).clue.is_early:
            advice = f"If it was measured after baseline, leave it out. {advice}"
        return f"“{name}” differs between the arms far more than is usual in a randomised trial. {advice}"

    def _judge(self, name: str) -> Timing:
        wording = self._wording(name)
        if name == self._patients.baseline:
            return Timing("before", "it is the outcome's baseline value")
        if came_after_baseline(self._variables, name):
            return Timing("after", "in ACTG 175 it was recorded during follow-up")
        by_name = self._by_name(name, wording)
        if wording.clue >= Clue.BASELINE:
            return by_name
        in_series = self._in_series(name)
        if in_series.when == "after":
            return in_series
        if wording.clue == Clue.OUTCOME:
            return by_name
        if wording.clue != Clue.HISTORY and (sign := self._sign_in_values(name)):
            return Timing("after", sign)
        if wording.clue != Clue.HISTORY and _same_visit(name, self._patients.outcome_column):
            return Timing("after", "its name ends in the same number as the outcome's")
        if self._is_from_baseline_visit(name):
            return Timing("before", "it is taken from the baseline visit")
        if not is_lifelong(name) and (doubt := self._doubt_in_values(name, wording)):
            return Timing("doubtful", doubt)
        if in_series != UNKNOWN:
            return in_series
        # "Weight" can be the label of `wt2` as well as of `wt1`.
        is_numbered = re.search(r"[1-9]\d*\)?$", name) and not wording_of(name).clue.is_early
        return UNKNOWN if is_numbered else by_name

    def _wording(self, name: str) -> Wording:
        """The file's own label still counts after the user has given another."""
        return wording_of(name, self._variables.plain(name).label, self._variables[name].label)

    def _by_name(self, name: str, wording: Wording) -> Timing:
        if wording.clue == Clue.NONE:
            return UNKNOWN
        if wording.clue == Clue.CUSTOMARY:
            return Timing("before", "it usually is")
        where = "name" if wording == wording_of(name) else "label"
        if wording.clue.is_late:
            return Timing("after", f"its {where} suggests so (“{wording.words}”)")
        return Timing("before", f"its {where} says “{wording.words}”")

    @cached_property
    def _series(self) -> dict[str, list[Series]]:
        return find_series(self._variables.names, self._variables.table.attrs.get("labels", {}))

    def _in_series(self, name: str) -> Timing:
        found = [self._place_in(series, name) for series in self._series.get(name, ())]
        order = ("after", "doubtful", "before", "unknown")
        return min(found, key=lambda timing: (order.index(timing.when), not timing.reason), default=UNKNOWN)

    def _place_in(self, series: Series, name: str) -> Timing:
        first, number = series.names[0], series.numbers[series.names.index(name)]
        if series not in self._evidence:
            columns = [self._variables[each] for each in series.names]
            self._evidence[series] = visit_evidence(series, columns, self._patients.outcome_column)
        if not (evidence := self._evidence[series]):
            is_repeat = name != first and self._wording(name).clue.is_early
            return Timing("unknown", f"it may be a later “{first}”") if is_repeat else UNKNOWN
        if name != first:
            return Timing("after", f"it follows “{first}” in a series that {evidence}")
        if number > 1:
            return Timing("after", f"it is number {number} in a series that {evidence}")
        if number == 0 and "0" in words_of(name).split() and not self._is_unbalanced(name):
            return Timing("before", "it is number 0 in a series of visits")
        if self._wording(name).clue.is_early and number == 0:
            return UNKNOWN
        return Timing("unknown", "it is the first in a series of visits, which may or may not be baseline")

    def _sign_in_values(self, name: str) -> str | None:
        patients, column = self._patients, self._variables[name]
        held, is_number = self._held(name)
        if any(reveals(held, is_number, outcome) for outcome in patients.outcome_ranks):
            return "it all but gives away the outcome"
        if baseline := self._baseline_twins.get(words_of(name)):
            return f"the file has “{baseline}” for its baseline value"
        if not held.recorded.all() and _in_some_arms_only(held, patients.arm):
            return "it is recorded in some arms and not in others"
        if self._lost is not None and goes_with(~column.recorded[self._lost[0]], self._lost[1]):
            return "it is missing for the same patients as the outcome"
        return None

    def _doubt_in_values(self, name: str, wording: Wording) -> str | None:
        if self._is_unbalanced(name):
            return "it differs between the arms"
        outcomes = () if wording.clue.is_early else self._patients.outcome_ranks
        if any(predicts_event(*self._held(name), outcome) for outcome in outcomes):
            return "it predicts the outcome unusually well"
        return None

    @cached_property
    def _baseline_twins(self) -> dict[str, str]:
        """Beside `weight_baseline` or `weight0`, a plain `weight` is a later one."""
        pattern = re.compile(r"(?:baseline|base|bl|pre) (.+)|(.+?) (?:at )?(?:baseline|base|bl|pre|(?:t )?0)")
        if self._patients.selection.attended is not None:
            return {}
        found = ((name, pattern.fullmatch(words_of(name))) for name in self._variables.names)
        return {match[1] or match[2]: name for name, match in found if match and "___" not in name}

    @cached_property
    def _lost(self) -> tuple[Mask, Mask] | None:
        """The randomised rows that hold some data, and which of them lack the outcome."""
        patients, variables = self._patients, self._variables
        outcome = variables[patients.outcome_column]
        if patients.selection.attended is not None or outcome.recorded.all():
            return None
        arm = variables[patients.selection.log.allocation.column.name]
        # A patient who withdrew consent may have nothing left but an identifier and an arm.
        rows = arm.recorded & (len(variables.names) - variables.blanks > 2)
        return rows, ~outcome.recorded[rows]

    def _is_from_baseline_visit(self, name: str) -> bool:
        """A value that is repeated on all of a patient's rows, as CDISC does, may date from any time."""
        layout = self._patients.selection.layout
        if self._patients.selection.attended is None or layout.visits is None or layout.visits.assumed:
            return False
        column = layout.variables.plain(name)
        only_then = not (column.recorded & ~layout.visits.early).any()
        return only_then or share_mixed(layout.case, column.codes) > 0.05

    def _is_unbalanced(self, name: str) -> bool:
        return any(is_associated(*self._held(name), contrast) for contrast in self._arm_contrasts)

    def _held(self, name: str) -> tuple[Variable, bool]:
        """The column for the analysed patients, and whether it holds amounts."""
        column = self._variables[name]
        return replace(column, codes=column.codes[self._patients.rows]), kind_of(column) == "number"

    @cached_property
    def _arm_contrasts(self) -> list[NDArray[np.float64]]:
        """Who is in each arm, less that arm's share of the stratum. Empty unless patients were randomised."""
        patients = self._patients
        if patients.observational or patients.design.cluster is not None:
            return []
        stratum = np.zeros(len(patients.rows), dtype=np.intp)
        for name in patients.strata:
            stratum = crossed(stratum, self._variables[name].codes[patients.rows])
        arms = int(patients.arm.max()) + 1
        in_arm = [(patients.arm == arm).astype(float) for arm in range(arms if arms > 2 else 1)]
        return [each - (np.bincount(stratum, each) / np.bincount(stratum))[stratum] for each in in_arm]


def _same_visit(name: str, outcome: str) -> bool:
    """Such as "weight12" beside the outcome "pain12"."""
    last = words_of(name).rpartition(" ")[2]
    return last.isdecimal() and int(last) >= 6 and words_of(outcome).endswith(f" {last}")


def _in_some_arms_only(column: Variable, arm: NDArray[np.intp]) -> bool:
    shares = np.bincount(arm, column.recorded) / np.bincount(arm)
    expected = shares.max() * np.bincount(arm)[shares.argmin()]
    return bool(shares.min() <= 0.02 * shares.max() and expected >= 15)
