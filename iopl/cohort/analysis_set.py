"""The rows that are analysed, with their arms and outcomes: all of a cohort but its covariates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Outcome
from iopl.cohort.design import find_design
from iopl.cohort.exclusions import ExclusionLog, missing_outcome_warnings, select_rows
from iopl.cohort.horizon import settle_horizon
from iopl.cohort.outcomes import Measured, constant_outcome, measure
from iopl.cohort.setup import Setup
from iopl.cohort.trial_design import TrialDesign
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.policy import as_text


@dataclass(frozen=True, eq=False)
class AnalysisSet:
    account: ExclusionLog
    rows: NDArray[np.int64]
    arm: NDArray[np.intp]
    design: TrialDesign
    outcome: Outcome
    outcome_column: str
    y: NDArray[np.float64]
    event: NDArray[np.bool_] | None
    baseline: str | None
    unadjusted: NDArray[np.float64] | None
    """Where the outcome is a change from `baseline`, the later value itself."""
    observational: bool
    roles: dict[str, str]
    """The columns that cannot be covariates because they have another part to play."""
    warnings: list[str]
    """About the outcome. Those about the rows are in `account`."""

    # TRANSITION: two arms only.
    @property
    def is_treated(self) -> NDArray[np.bool_]:
        return np.asarray(self.arm > 0)

    @cached_property
    def distinct(self) -> "AnalysisSet":
        """With one row for each patient, as a test of significance needs."""
        if self.design.patient is None:
            return self
        first = np.sort(np.unique(self.design.patient, return_index=True)[1])
        cluster = self.design.cluster
        return replace(
            self,
            rows=self.rows[first],
            arm=self.arm[first],
            y=self.y[first],
            event=None if self.event is None else self.event[first],
            unadjusted=None if self.unadjusted is None else self.unadjusted[first],
            design=TrialDesign(cluster=None if cluster is None else cluster[first]),
        )

    @cached_property
    def outcome_ranks(self) -> list[NDArray[np.float64]]:
        """Each form of the outcome as 0 and 1, or as ranks, in which one wild value hides no relation."""
        forms = [form for form in (self.y, self.event, self.unadjusted) if form is not None]
        coded = [np.unique(form, return_inverse=True)[1] for form in forms]
        return [codes.astype(float) if codes.max() == 1 else ranks(codes) for codes in coded]


Patients = AnalysisSet  # TRANSITION


def ranks(codes: NDArray[np.intp]) -> NDArray[np.float64]:
    """Of positions among sorted values. Ties share their middle rank."""
    counts = np.bincount(codes)
    return (np.cumsum(counts) - counts / 2)[codes]


def find_patients(variables: Variables, setup: Setup) -> AnalysisSet:
    roles = _roles(variables, setup)
    account = select_rows(variables, setup)
    measured = measure(variables, setup, account.kept.copy())
    warnings = measured.warnings + _exclude_missing_outcomes(account, measured)
    rows = np.flatnonzero(account.kept).astype(np.int64)
    arm, y = account.allocation.index[rows], measured.y[rows]
    outcome, event = measured.outcome, None if measured.event is None else measured.event[rows] == 1
    if event is None:
        _require_variation(outcome, y)
    else:
        outcome, notes = settle_horizon(outcome, y, event, arm)
        warnings += notes
    return AnalysisSet(
        account=account,
        rows=rows,
        arm=arm,
        design=find_design(variables, setup, rows),
        outcome=outcome,
        outcome_column=variables.name_of(setup.outcome, "outcome"),
        y=y,
        event=event,
        baseline=variables.name_of(setup.baseline, "baseline") if setup.baseline else None,
        unadjusted=None if measured.baseline is None else y + measured.baseline[rows],
        observational=setup.observational,
        roles=roles,
        warnings=warnings,
    )


def _roles(variables: Variables, setup: Setup) -> dict[str, str]:
    roles: dict[str, str] = {}
    for option, role in (("treatment", "the arm"), ("outcome", "the outcome"), ("event", "the event")):
        if wanted := getattr(setup, option):
            name = variables.name_of(wanted, option)
            if name in roles:
                raise InputError(f"“{name}” cannot be both {roles[name]} and {role}. Choose another.", option)
            roles[name] = role
    if setup.patient_id:
        roles.setdefault(variables.name_of(setup.patient_id, "patient_id"), "the patient's identifier")
    return roles


def _exclude_missing_outcomes(account: ExclusionLog, measured: Measured) -> list[str]:
    before = account.by_arm()
    if measured.baseline is not None:
        account.exclude(np.isnan(measured.baseline), "Baseline value not recorded", "baseline")
    account.exclude(np.isnan(measured.y), "Outcome not recorded", "outcome")
    if measured.event is not None:
        account.exclude(np.isnan(measured.event), "Not recorded whether the event happened", "event")
    return missing_outcome_warnings(before, account)


def _require_variation(outcome: Outcome, y: NDArray[np.float64]) -> None:
    # A change from baseline that is constant can still differ in its last bits.
    if np.ptp(y) > 1e-12 * np.abs(y).max():
        return
    if outcome.kind == "binary":
        same = f"{'every' if y[0] else 'no'} patient had the event"
    else:
        same = f"it is {as_text(round(y[0], 9))} for every patient"
    raise constant_outcome(outcome.label, same)
