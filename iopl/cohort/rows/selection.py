"""The rows of the arms that are compared, before the outcome is looked at."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from iopl.cohort.groups import Mask, crossed, first_rows, share_mixed
from iopl.cohort.rows.arms import find_arms
from iopl.cohort.rows.clusters import recognise_clusters
from iopl.cohort.rows.exclusions import ExclusionLog
from iopl.cohort.rows.filters import apply_filter
from iopl.cohort.rows.layout import RowLayout
from iopl.cohort.rows.repetition import distinguishing_column
from iopl.cohort.rows.visit_rows import VisitRows
from iopl.cohort.setup import Setup, is_off
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import counted


@dataclass(eq=False)
class Selection:
    """Arrays, and both sets of variables, have the same rows as `log`."""

    layout: RowLayout
    log: ExclusionLog
    variables: Variables
    """Where the arm and the covariates are read. With a row for each visit, the baseline values."""
    outcome_variables: Variables
    patient: Codes
    copy: Codes
    """Each row's imputation, or 0."""
    attended: Mask | None = None
    """With a row for each visit, whether the patient has the outcome's."""
    cluster: Variable | None = None
    repeated: int = 0
    """How many patients had several rows before `repeats` was applied."""
    cluster_doubts: list[str] = field(default_factory=list)
    """Warnings of columns that come close to being clusters."""
    visit_note: str = ""
    warnings: list[str] = field(default_factory=list)

    @property
    def arm_sizes(self) -> tuple[int, ...]:
        return self.log.count(self.patient)

    @property
    def repeats_sentence(self) -> str:
        name = f"The identifier “{self.layout.identifier.name}”" if self.layout.identifier else "A patient"
        return f"{name} is repeated: {counted(self.repeated, 'patient')} with more than one row."

    @cached_property
    def distinguishing(self) -> Variable | None:
        """The column that tells apart the kept rows of one patient."""
        rows = np.flatnonzero(self.log.kept)
        case = crossed(self.patient[rows], self.copy[rows])
        return distinguishing_column(self.outcome_variables, rows, case, {self.log.allocation.column.name})


def select_rows(layout: RowLayout, setup: Setup) -> Selection:
    selection = _by_visit(layout, setup) if uses_visits(layout, setup) else _by_row(layout, setup)
    log = selection.log
    arm = selection.variables.get(setup.treatment, "treatment")
    log.exclude(~arm.recorded, "Arm not recorded", "treatment")
    log.exclude(log.allocation.index < 0, "In another arm", "treatment")
    if setup.weights:
        weights = selection.variables.get(setup.weights, "weights")
        log.exclude(weights.per_row(weights.numbers) == 0, "Weight of 0", "weights")
    _settle_repeats(selection, setup)
    _find_clusters(selection, setup)
    return selection


def uses_visits(layout: RowLayout, setup: Setup) -> bool:
    """Whether visits are asked for, or are the only way in which the set-up makes sense."""
    if layout.visits is None:
        return False
    if setup.visit or setup.outcome_visit or _filtered_visit(layout, setup):
        return True
    if setup.repeats != "last" or layout.visits.baseline is None or layout.visits.assumed:
        return False
    if not layout.variables.get(setup.treatment, "treatment").recorded[~layout.visits.early].any():
        return True
    outcome = layout.variables.get(setup.outcome, "outcome")
    return not setup.event and share_mixed(layout.case, outcome.codes) > 0


def _filtered_visit(layout: RowLayout, setup: Setup) -> str | None:
    """A visit that a filter picks, if the arm is not recorded there and so must come from baseline."""
    variables, visits = layout.variables, layout.visits
    for rule in setup.where:
        on_visit = visits is not None and variables.name_of(rule.column, "where") == visits.column.name
        if on_visit and rule.relation == "=":
            passing, _ = apply_filter(variables, rule)
            if not variables.get(setup.treatment, "treatment").recorded[passing].any():
                return ",".join(rule.values)
    return None


def _by_row(layout: RowLayout, setup: Setup) -> Selection:
    variables = layout.variables
    log = ExclusionLog(find_arms(variables, setup), variables.table_rows)
    for rule in setup.where:
        passing, reason = apply_filter(variables, rule)
        log.exclude(~passing, reason, "where")
    for rows, reason in _unused_copies(layout, log.kept):
        log.exclude(rows, reason, "imputation")
    return Selection(layout, log, variables, variables, layout.patient, _copies(layout))


def _by_visit(layout: RowLayout, setup: Setup) -> Selection:
    visits, wanted = layout.visits, setup.outcome_visit or _filtered_visit(layout, setup)
    assert visits is not None
    visit = visits.position(wanted, "outcome_visit") if wanted else None
    if visit is None and setup.repeats != "last" and setup.outcome:
        raise InputError(
            f"Say which visit holds the outcome, with the option “outcome_visit”. "
            f"“{visits.column.name}” holds {visits.column.listing()}.",
            "outcome_visit",
        )
    unused = _unused_copies(layout, np.ones(len(layout.patient), dtype=bool))
    found = VisitRows(layout.variables, setup, visits, layout.case, visit).select(unused)
    patient, copy = layout.patient[found.rows], _copies(layout)[found.rows]
    selection = Selection(
        layout, found.log, found.at_baseline, found.at_outcome, patient, copy, found.attended
    )
    selection.visit_note = found.note
    if not setup.outcome_visit or visits.assumed:
        selection.warnings.append(f"{found.note} Name the visits if that is wrong.")
    return selection


def _copies(layout: RowLayout) -> Codes:
    return np.zeros(len(layout.patient), dtype=np.intp) if layout.stack is None else layout.stack.copy


def _unused_copies(layout: RowLayout, kept: Mask) -> list[tuple[Mask, str]]:
    stack = layout.stack
    if stack is None or not (imputed := kept & (stack.copy >= 0)).any():
        return []
    unused = [(stack.copy < 0, "The data before imputation")]
    if stack.patient is None:
        unused.append((stack.copy != stack.copy[imputed].min(), "In a further imputation"))
    return unused


def _settle_repeats(selection: Selection, setup: Setup) -> None:
    log = selection.log
    if selection.layout.identifier is None and selection.layout.stack is None:
        if setup.repeats in ("first", "last"):
            raise InputError("Name the column that identifies a patient, to keep one row each.", "patient_id")
        return
    rows = np.flatnonzero(log.kept)
    if setup.repeats == "last":
        rows = np.flip(rows)
    extra = log.kept.copy()
    extra[rows[first_rows(crossed(selection.patient, selection.copy)[rows])]] = False
    selection.repeated = len(np.unique(selection.patient[extra]))
    if setup.repeats in ("first", "last"):
        log.exclude(extra, f"Not the patient's {setup.repeats} row", "repeats")


def _find_clusters(selection: Selection, setup: Setup) -> None:
    variables, log = selection.variables, selection.log
    if setup.cluster:
        selection.cluster = None if is_off(setup.cluster) else variables.get(setup.cluster, "cluster")
        return
    layout, rows = selection.layout, np.flatnonzero(log.kept)
    rows = rows[first_rows(selection.patient[rows])]
    named = (setup.treatment, setup.outcome, setup.event, setup.weights)
    taken = {variables.name_of(name, "outcome") for name in named if name and variables.has(name)}
    taken |= {column.name for column in (layout.identifier, layout.stack and layout.stack.column) if column}
    selection.cluster, selection.cluster_doubts = recognise_clusters(
        variables, rows, log.allocation.index[rows], taken
    )
