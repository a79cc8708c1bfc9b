"""How a table's rows relate to its patients: one row each, stacked imputations, or a row for each visit."""

from dataclasses import dataclass

import numpy as np

from iopl.cohort.groups import crossed, renumbered, share_mixed
from iopl.cohort.rows.arms import arm_column
from iopl.cohort.rows.identifier import Identifier, find_identifier, identifier_beside, repeating_identifiers
from iopl.cohort.rows.imputations import Stack, find_stack, with_shared_rows
from iopl.cohort.rows.visit_names import could_name_visits
from iopl.cohort.rows.visits import Visits, describe_visits, holds_arm_once, recognise_visit_column
from iopl.cohort.setup import Setup, is_off
from iopl.cohort.trial_design import Codes
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.errors import InputError


@dataclass(frozen=True, eq=False)
class RowLayout:
    variables: Variables
    identifier: Variable | None
    patient: Codes
    """Each row's patient."""
    stack: Stack | None
    visits: Visits | None
    """The visits that were named or recognised, whether or not the set-up uses them."""

    @property
    def case(self) -> Codes:
        """A code for each patient and imputation. The cohort normally has one row for each."""
        return self.patient if self.stack is None else crossed(self.patient, self.stack.copy)


def find_layout(variables: Variables, setup: Setup) -> RowLayout:
    identifier = find_identifier(variables, setup.patient_id) or _beside_visits(variables, setup)
    patient = np.arange(len(variables.table)) if identifier is None else identifier.codes
    if stack := find_stack(variables, setup, identifier):
        if shared := with_shared_rows(stack):
            variables, stack, patient = variables.taking(shared[0]), stack.taking(*shared), patient[shared[0]]
        patient = patient if stack.patient is None else stack.patient
    patient = renumbered(patient)
    case = patient if stack is None else crossed(patient, stack.copy)
    visits = _visits(variables, setup, case, identifier)
    return RowLayout(variables, identifier.column if identifier else None, patient, stack, visits)


def _beside_visits(variables: Variables, setup: Setup) -> Identifier | None:
    if is_off(setup.visit):
        return None
    if setup.visit:
        return identifier_beside(variables, variables.plain(variables.name_of(setup.visit, "visit")))
    if not repeating_identifiers(variables):
        return None
    arm = arm_column(variables, setup.treatment)
    columns = (
        column
        for column in variables.grouping()
        if 20 * len(column) <= len(column.codes)
        and (could_name_visits(column) or holds_arm_once(column, arm))
    )
    found = filter(None, (identifier_beside(variables, column) for column in columns))
    # Patients who merely share a value, such as their age, are in different arms.
    return next((each for each in found if share_mixed(each.codes, arm.codes) < 0.2), None)


def _visits(variables: Variables, setup: Setup, case: Codes, identifier: Identifier | None) -> Visits | None:
    if is_off(setup.visit):
        if setup.outcome_visit:
            raise InputError("An outcome visit needs a visit column. Name one, or omit both.", "visit")
        return None
    arm = arm_column(variables, setup.treatment)
    if setup.visit and identifier is None:
        raise InputError("Name the column that identifies a patient, to link the visits.", "patient_id")
    if setup.visit:
        column: Variable | None = variables.get(setup.visit, "visit")
    else:
        column = recognise_visit_column(variables, case, arm) if identifier else None
    if column is None:
        if setup.outcome_visit or setup.baseline_visit:
            raise InputError("Name the column that says which visit a row is from.", "visit")
        return None
    return describe_visits(variables, column, arm, setup.baseline_visit)
