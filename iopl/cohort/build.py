"""From a table and the user's choices to the cohort."""

from collections import Counter
from dataclasses import replace

import pandas as pd

from iopl.cohort.analysis_set import AnalysisSet, find_patients
from iopl.cohort.cohort import Cohort
from iopl.cohort.covariates import Covariate, read_covariate, reason_to_leave_out
from iopl.cohort.post_baseline import timing_warning
from iopl.cohort.setup import Setup
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.policy import Column


def build_cohort(table: pd.DataFrame, setup: Setup, *, require_covariates: bool = True) -> Cohort:
    """Without `require_covariates`, a cohort is formed even if none of the covariates can be used."""
    variables = Variables(table).edited(setup, setup.treatment)
    return with_covariates(variables, setup, find_patients(variables, setup), require_covariates)


def with_covariates(
    variables: Variables, setup: Setup, patients: AnalysisSet, require_covariates: bool = True
) -> Cohort:
    for_rules, adjusting, notes = _covariates(variables, setup, patients)
    if require_covariates and not for_rules:
        message = ["No covariate is left for the rules to use.", *notes[:5], "Choose at least one other."]
        raise InputError(" ".join(message), "covariates")
    account, titled = patients.account, _told_apart([c.column for c in for_rules + adjusting])
    warnings = [*variables.table.attrs.get("warnings", ()), *account.warnings, *patients.warnings, *notes]
    return Cohort(
        covariates=pd.DataFrame(
            {c.column.name: c.values for c in for_rules + adjusting}, index=range(len(patients.rows))
        ),
        columns=titled[: len(for_rules)],
        adjust_columns=titled[len(for_rules) :],
        arm=patients.arm,
        y=patients.y,
        event=patients.event,
        outcome=patients.outcome,
        arms=account.allocation.arms,
        rows=patients.rows,
        rows_read=len(variables.table),
        observational=setup.observational,
        exclusions=tuple(account.exclusions),
        warnings=tuple(dict.fromkeys(warnings)),
        checksum=variables.checksum(),
        design=patients.design,
        source=str(variables.table.attrs.get("source", "")),
        simulated=bool(variables.table.attrs.get("simulated")),
    )


def _told_apart(columns: list[Column]) -> tuple[Column, ...]:
    """A rule on one of two columns with the same label must say which it means."""
    uses = Counter(column.title for column in columns)
    return tuple(
        replace(c, label=f"{c.label} ({c.name})") if c.label and uses[c.title] > 1 else c for c in columns
    )


def _covariates(
    variables: Variables, setup: Setup, patients: AnalysisSet
) -> tuple[list[Covariate], list[Covariate], list[str]]:
    """Those for rules, those for adjustment only, and warnings. One named as both is kept out of rules."""
    options = {
        variable.name: option
        for option in ("covariates", "adjust_for")
        for variable in variables.get_all(getattr(setup, option), option)
    }
    chosen: dict[str, list[Covariate]] = {"covariates": [], "adjust_for": []}
    warnings = []
    for name, option in options.items():
        if reason := reason_to_leave_out(variables[name], patients):
            warnings.append(f"“{name}” was left out of the covariates: {reason}.")
            continue
        chosen[option].append(covariate := read_covariate(variables[name], patients.rows, option))
        warnings += covariate.warnings
        if warning := timing_warning(variables, variables[name], patients):
            warnings.append(warning)
    return chosen["covariates"], chosen["adjust_for"], warnings
