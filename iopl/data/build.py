"""From a table and the user's choices to the cohort."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.data.arms import find_arms
from iopl.data.cohort import Cohort, Outcome
from iopl.data.covariates import Covariate, read_covariate, reason_to_leave_out
from iopl.data.outcomes import Measured, measure, settle_horizon
from iopl.data.rows import Account, missing_outcome_warnings, patient_column, select_rows, settle_repeats
from iopl.data.setup import Setup
from iopl.data.variables import Variables
from iopl.errors import InputError
from iopl.policy import as_text


def build_cohort(table: pd.DataFrame | Variables, setup: Setup) -> Cohort:
    """A page that builds many cohorts of one table passes its `Variables`, so that columns are read once."""
    variables = (table if isinstance(table, Variables) else Variables(table)).edited(setup, setup.treatment)
    roles = _roles(variables, setup)
    names = (setup.treated_name, setup.control_name)
    arms = find_arms(variables, setup.treatment, setup.treated, setup.control, names)
    measured = measure(variables, setup)
    account = select_rows(variables, arms, setup.where)
    warnings = [*variables.table.attrs.get("warnings", ()), *measured.warnings]
    warnings += settle_repeats(account, patient_column(variables, setup.patient_id), setup.repeats)
    warnings += _exclude_missing_outcomes(account, measured)
    rows = np.flatnonzero(account.kept)
    is_treated, y = arms.in_treated[rows], measured.y[rows]
    outcome, event = measured.outcome, None if measured.event is None else measured.event[rows] == 1
    if event is None:
        _require_variation(outcome, y)
    else:
        outcome, notes = settle_horizon(outcome, y, event, is_treated)
        warnings += notes
    for_rules, adjusting, notes = _covariates(variables, setup, roles, rows, is_treated)
    return Cohort(
        covariates=pd.DataFrame({c.column.name: c.values for c in for_rules + adjusting}),
        columns=tuple(c.column for c in for_rules),
        adjust_columns=tuple(c.column for c in adjusting),
        is_treated=is_treated,
        y=y,
        event=event,
        outcome=outcome,
        treated=arms.treated,
        control=arms.control,
        rows=rows.astype(np.int64),
        rows_read=len(variables.table),
        observational=setup.observational,
        exclusions=tuple(account.exclusions),
        warnings=tuple(dict.fromkeys(warnings + notes)),
        checksum=variables.checksum(),
    )


def _roles(variables: Variables, setup: Setup) -> dict[str, str]:
    """The columns that cannot be covariates because they have another part to play."""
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


def _exclude_missing_outcomes(account: Account, measured: Measured) -> list[str]:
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
    raise InputError(
        f"The outcome “{outcome.label}” is constant: {same}, so the arms cannot be compared. Choose another.",
        "outcome",
    )


def _covariates(
    variables: Variables,
    setup: Setup,
    roles: dict[str, str],
    rows: NDArray[Any],
    is_treated: NDArray[np.bool_],
) -> tuple[list[Covariate], list[Covariate], list[str]]:
    """Those for rules, those for adjustment only, and warnings. A column named as both is kept out of rules."""
    options = {
        variable.name: option
        for option in ("covariates", "adjust_for")
        for variable in variables.get_all(getattr(setup, option), option)
    }
    chosen: dict[str, list[Covariate]] = {"covariates": [], "adjust_for": []}
    warnings = []
    for name, option in options.items():
        role = roles.get(name)
        if reason := f"it is {role}" if role else reason_to_leave_out(variables[name], rows, is_treated):
            warnings.append(f"“{name}” was left out of the covariates: {reason}.")
        else:
            chosen[option].append(covariate := read_covariate(variables[name], rows, option))
            warnings += covariate.warnings
    if not chosen["covariates"]:
        message = ["No covariate is left for the rules to use.", *warnings[:5], "Choose at least one other."]
        raise InputError(" ".join(message), "covariates")
    return chosen["covariates"], chosen["adjust_for"], warnings
