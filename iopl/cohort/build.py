"""From a table and the user's choices to the cohort."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.cohort.analysis_set import AnalysisSet, find_analysis_set
from iopl.cohort.cohort import Cohort, RowFilter
from iopl.cohort.covariates import Covariate, read_covariate, reason_to_leave_out
from iopl.cohort.groups import share_mixed
from iopl.cohort.guessing.post_baseline import Timeline
from iopl.cohort.guessing.survey import untried_titles
from iopl.cohort.outcomes.missingness import recording_weights
from iopl.cohort.rows.filters import apply_filter, describe_filter, filter_record
from iopl.cohort.rows.layout import RowLayout, find_layout
from iopl.cohort.rows.selection import select_rows
from iopl.cohort.setup import Setup
from iopl.cohort.trial_design import TrialDesign
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import counted
from iopl.policy import Column


def build_cohort(table: pd.DataFrame, setup: Setup, *, require_covariates: bool = True) -> Cohort:
    """Without `require_covariates`, a cohort is formed even if none of the covariates can be used."""
    variables = Variables(table)
    patients = _analysis_set(variables, setup)
    cohort = with_covariates(variables, setup, patients, require_covariates)
    return replace(cohort, untried=untried_titles(patients, list(cohort.covariates)))


def outcome_lines(table: pd.DataFrame, setup: Setup) -> list[str]:
    """A heading, and a line on how each value of a categorical outcome is taken. Empty for a measurement."""
    return _analysis_set(Variables(table), setup).value_lines


def baseline_cells(table: pd.DataFrame, setup: Setup) -> pd.DataFrame:
    """The table's cells for each row of the cohort, from baseline if there is a row for each visit."""
    patients = _analysis_set(Variables(table), setup)
    columns = {name: patients.variables.raw(name).iloc[patients.rows] for name in patients.variables.names}
    cells = pd.DataFrame({name: values.reset_index(drop=True) for name, values in columns.items()})
    cells.attrs = table.attrs
    return cells


def _analysis_set(plain: Variables, setup: Setup) -> AnalysisSet:
    layout = find_layout(plain.edited(setup, setup.treatment), setup)
    return find_analysis_set(select_rows(layout, setup), setup)


def with_covariates(
    whole: Variables, setup: Setup, patients: AnalysisSet, require_covariates: bool = True
) -> Cohort:
    """`whole` is the table as it was read."""
    for_rules, adjusting, notes = _covariates(patients.variables, setup, patients)
    if require_covariates and not for_rules:
        message = ["No covariate is left for the rules to use.", *notes[:5], "Choose at least one other."]
        raise InputError(" ".join(message), "covariates")
    log, attrs, covariates = patients.selection.log, whole.table.attrs, for_rules + adjusting
    titled = _told_apart([c.column for c in covariates])
    warnings = [*attrs.get("warnings", ()), *patients.design_warnings, *patients.warnings, *notes]
    return Cohort(
        covariates=pd.DataFrame({c.column.name: c.values for c in covariates}, range(len(patients.rows))),
        columns=titled[: len(for_rules)],
        adjust_columns=titled[len(for_rules) :],
        arm=patients.arm,
        y=patients.y,
        event=patients.event,
        outcome=patients.outcome,
        arms=log.allocation.arms,
        rows=patients.variables.table_rows[patients.rows].astype(np.int64),
        rows_read=len(whole.table),
        observational=setup.observational,
        exclusions=tuple(log.exclusions),
        warnings=tuple(dict.fromkeys(warnings)),
        checksum=whole.checksum(),
        design=_with_recording(patients, [c.column.name for c in covariates]),
        competing=patients.competing,
        exposure=patients.exposure,
        further=patients.further,
        grades=patients.grades,
        source=str(attrs.get("source", "")),
        simulated=bool(attrs.get("simulated")),
        table=str(attrs.get("reading", {}).get("table") or ""),
        filters=_filters(patients.selection.layout, setup),
    )


def _with_recording(patients: AnalysisSet, covariates: list[str]) -> TrialDesign:
    """The design, with weights that make up for the patients whose outcome is missing."""
    design, selection, missing = patients.design, patients.selection, patients.unrecorded
    if not len(missing):
        return design
    rows = np.concatenate([patients.rows, missing])
    recorded, arm = np.arange(len(rows)) < len(patients.rows), selection.log.allocation.index[rows]
    weights = 1 / np.bincount(selection.patient[rows])[selection.patient[rows]]
    if design.weight is not None:
        column = patients.variables[
            next(name for name, role in patients.roles.items() if role == "the weight")
        ]
        sampling = np.nan_to_num(column.per_row(column.numbers)[rows], nan=design.weight.mean())
        weights = weights * sampling.clip(min=1e-9 * design.weight.mean()) / design.weight.mean()
    names = dict.fromkeys([*covariates, *patients.strata, *filter(None, [patients.baseline])])
    recording = recording_weights([patients.variables[name] for name in names], rows, recorded, arm, weights)
    shares = np.bincount(arm, weights * ~recorded) / np.bincount(arm, weights)
    note = (
        f"The outcome is missing for {counted(len(np.unique(selection.patient[missing])), 'patient')}. "
        "Like patients of the same arm count for more, so the estimates speak of all who were randomised."
    )
    return replace(
        design, recording=recording, unrecorded=tuple(shares.tolist()), notes=(*design.notes, note)
    )


def _filters(layout: RowLayout, setup: Setup) -> tuple[RowFilter, ...]:
    found = []
    for rule in setup.where:
        passing, _ = apply_filter(layout.variables, rule)
        if passing.all():
            continue
        recorded = layout.variables.get(rule.column, "where").recorded
        drops_patients = not np.isin(layout.patient, layout.patient[passing]).all()
        # A column such as the parameter or the visit differs between the rows of most patients.
        picks_rows = share_mixed(layout.patient, np.where(recorded, passing, -1)) > 0.5
        words, test = describe_filter(layout.variables, rule), filter_record(layout.variables, rule)
        found.append(RowFilter(words, drops_patients and not picks_rows, test))
    return tuple(found)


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
    timeline, warnings, unused = Timeline(patients), [], []
    filtered = {variables.name_of(rule.column, "where") for rule in setup.where}
    for name, option in options.items():
        if name in filtered and np.ptp(variables[name].codes[patients.rows]) == 0:
            # The question already says that everyone has this value.
            unused.append(f"“{name}” was left out of the covariates: the filter leaves it one value.")
            continue
        if reason := reason_to_leave_out(variables[name], patients):
            warnings.append(f"“{name}” was left out of the covariates: {reason}.")
            continue
        chosen[option].append(covariate := read_covariate(variables[name], patients.rows, option))
        warnings += covariate.warnings
        if warning := timeline.warning(name):
            warnings.append(warning)
    return chosen["covariates"], chosen["adjust_for"], warnings if chosen["covariates"] else unused + warnings
