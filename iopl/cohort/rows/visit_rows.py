"""From a row for each visit to a row for each patient: the outcome from one visit, the rest from baseline."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.groups import Mask, any_in_group, first_among, first_rows, share_mixed
from iopl.cohort.rows.arms import find_arms
from iopl.cohort.rows.exclusions import ExclusionLog
from iopl.cohort.rows.filters import apply_filter
from iopl.cohort.rows.visits import Visits
from iopl.cohort.setup import Setup
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.policy.population import COMPARISONS

_ANALYSIS_FLAG = re.compile(r"ANL0?1FL", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class PatientRows:
    """Each part has a row for each patient, or several where the outcome's visit has several."""

    log: ExclusionLog
    rows: NDArray[np.intp]
    """Their positions among the rows of all visits."""
    at_baseline: Variables
    at_outcome: Variables
    attended: Mask
    """Whether the patient has a row for the outcome's visit."""
    note: str


class VisitRows:
    """`patient` is each row's patient, within its imputation. Without `visit`, any later one may be used."""

    def __init__(
        self, variables: Variables, setup: Setup, visits: Visits, patient: Codes, visit: int | None
    ) -> None:
        self._variables, self._setup, self._visits, self._patient = variables, setup, visits, patient
        self._visit = visit
        if visit is not None and visit == visits.baseline:
            raise InputError(
                f"“{visits.column.shown(visit)}” is the baseline visit, so it cannot hold the outcome too. "
                "Choose a later visit, or name another as the baseline.",
                "outcome_visit",
            )
        self._late = ~visits.early if visit is None else visits.column.codes == visit
        self._early = visits.early & ~self._late
        self._usable = np.ones(len(patient), dtype=bool)

    def select(self, left_out: list[tuple[Mask, str]]) -> PatientRows:
        """Pick each patient's rows. `left_out` are rows to exclude first, each set with its reason."""
        variables, patient = self._variables, self._patient
        arm = variables.get(self._setup.treatment, "treatment")
        own_arm = first_among(patient, arm.recorded & self._visits.at_baseline, arm.recorded)[patient]
        allocation = find_arms(variables.taking(np.arange(len(patient)), lambda _: own_arm), self._setup)
        log = ExclusionLog(allocation, variables.table_rows)
        for unused, reason in left_out:
            log.exclude(unused, reason, "imputation")
        self._usable = log.kept
        self._filter(log)
        outcome_rows = self._outcome_rows(log.kept)
        # A patient who missed the visit keeps one row, so as to be counted among those without an outcome.
        absent = log.kept & ~any_in_group(patient, outcome_rows)
        stand_ins = first_among(patient, absent & self._early, absent)
        chosen = outcome_rows | np.isin(np.arange(len(patient)), stand_ins)
        log.exclude(~chosen & ~self._late, "At another visit", "outcome_visit")
        log.exclude(~chosen, "A further row at the outcome's visit", "outcome_visit")
        rows = log.drop_excluded()
        arm_rows = own_arm[rows]
        baseline = variables.taking(
            rows, lambda column: arm_rows if column.name == arm.name else self._baseline_rows(column)[rows]
        )
        late = np.where(outcome_rows[rows], rows, -1)
        at_outcome = variables.taking(rows, lambda _: late)
        return PatientRows(log, rows, baseline, at_outcome, outcome_rows[rows], self._note())

    def _filter(self, log: ExclusionLog) -> None:
        """Apply the filters. One on a baseline value picks patients, and any other picks rows."""
        variables, early, on_patients = self._variables, self._early, []
        for rule in self._setup.where:
            passing, reason = apply_filter(variables, rule)
            column = variables.get(rule.column, "where")
            applies_early = bool((passing & column.recorded & early).any())
            if not (column.recorded & self._late).any() or (applies_early and rule.relation in COMPARISONS):
                on_patients.append((column, passing, reason, rule.relation == "!="))
            else:
                # A flag that marks the rows to analyse is often blank at baseline.
                log.exclude(~passing & ~(early & ~(passing & early).any()), reason, "where")
        for column, passing, reason, if_blank in on_patients:
            rows = self._baseline_rows(column)
            rows = np.where(
                self._recorded_early(column), rows, first_among(self._patient, column.recorded)[self._patient]
            )
            log.exclude(~np.append(passing, if_blank)[rows], reason, "where")
        self._usable = log.kept.copy()

    def _outcome_rows(self, kept: Mask) -> Mask:
        rows, variables = kept & self._late, self._variables
        if self._visit is None:
            return rows
        preferred = [variables.plain(name) for name in variables.names if _ANALYSIS_FLAG.fullmatch(name)]
        wanted = [flag.per_row([text.upper() == "Y" for text in flag.texts]) == 1 for flag in preferred]
        if self._setup.outcome:
            outcome = variables.get(self._setup.outcome, "outcome")
            self._require_recorded(outcome, rows)
            wanted.append(outcome.recorded)
            if self._is_constant(outcome):  # Such as a survival time, repeated on each of a patient's rows.
                missed = kept & outcome.recorded & ~any_in_group(self._patient, rows)
                rows = rows | np.isin(np.arange(len(rows)), first_among(self._patient, missed))
        for mask in wanted:
            rows = rows & (mask | ~any_in_group(self._patient, rows & mask))
        return rows

    def _require_recorded(self, outcome: Variable, rows: Mask) -> None:
        if (outcome.recorded & rows).any() or not len(outcome):
            return
        visit = self._visits.column
        held = np.unique(visit.codes[outcome.recorded & visit.recorded]).tolist()
        others = [i for i in held if i != self._visit]
        where = (
            "in the rows that pass the filters"
            if len(others) < len(held)
            else f"only at {visit.listing(others)}"
        )
        raise InputError(
            f"“{outcome.name}” has no value at the visit {visit.listing([self._visit or 0])}"
            f"{' ' if len(others) < len(held) else ', '}{where}. Choose another visit or outcome.",
            "outcome_visit",
        )

    def _baseline_rows(self, column: Variable) -> NDArray[np.intp]:
        """For each row, the row that holds its patient's baseline value, or -1."""
        held = column.recorded & self._usable
        sources = [held & self._visits.at_baseline, held & self._early, held & ~self._visits.column.recorded]
        if self._is_constant(column):
            sources.append(held)
        return first_among(self._patient, *sources)[self._patient]

    def _recorded_early(self, column: Variable) -> bool:
        return bool((column.recorded & self._early).any())

    def _is_constant(self, column: Variable) -> bool:
        """Whether the file repeats each patient's one value on all rows, as CDISC does with age."""
        patient, held = self._patient[self._usable], column.codes[self._usable]
        if not len(held) or share_mixed(patient, held) > 0:
            return False
        return bool((held >= 0).sum() >= 0.98 * any_in_group(patient, held >= 0).sum()) and len(
            first_rows(patient)
        ) < len(patient)

    def _note(self) -> str:
        column, baseline = self._visits.column, self._visits.baseline
        late = (
            "each patient's last visit"
            if self._visit is None
            else f"the visit {column.listing([self._visit])}"
        )
        if baseline is None:
            early = "No baseline visit was found, so only columns that never change can be covariates"
        else:
            early = f"The arm and the covariates are taken from {column.listing([baseline])}"
        layout = f"The table has a row for each visit (“{column.name}”)"
        return f"{layout}. The outcome is taken from {late}. {early}."
