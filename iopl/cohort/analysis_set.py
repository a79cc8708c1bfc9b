"""The rows that are analysed, with their arms and outcomes: all of a cohort but its covariates."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import FurtherOutcome
from iopl.cohort.groups import first_rows, renumbered, share_mixed
from iopl.cohort.outcomes import further as further_outcomes
from iopl.cohort.outcomes.counts import ignored_exposure_warnings
from iopl.cohort.outcomes.horizon import settle_horizon
from iopl.cohort.outcomes.intervals import interval_starts, one_row_each
from iopl.cohort.outcomes.measure import cdisc_parameter, constant_outcome, measure
from iopl.cohort.outcomes.measured import Measured
from iopl.cohort.rows.design import find_design, repeats_advice
from iopl.cohort.rows.exclusions import missing_outcome_warnings
from iopl.cohort.rows.repetition import repetition_warnings
from iopl.cohort.rows.selection import Selection
from iopl.cohort.setup import Setup
from iopl.cohort.trial_design import TrialDesign
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.outcome import Outcome
from iopl.phrases import counted, join_words
from iopl.policy import as_text


@dataclass(frozen=True, eq=False)
class AnalysisSet:
    selection: Selection
    variables: Variables
    """Where the covariates are read. With a row for each visit, these are the baseline values."""
    rows: NDArray[np.int64]
    """Positions among the rows of `variables`."""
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
    strata: tuple[str, ...]
    """The columns whose strata have their own allocation ratios."""
    roles: dict[str, str]
    """The columns that cannot be covariates. Each reason continues the words "it is"."""
    warnings: list[str]
    """Warnings about the outcome."""
    design_warnings: list[str]
    """Warnings about the rows and the design."""
    value_lines: list[str]
    """How each value of a categorical outcome was taken."""
    unrecorded: NDArray[np.int64]
    """Like `rows`, for the patients who were left out for want of the outcome."""
    competing: NDArray[np.bool_] | None = None
    exposure: NDArray[np.float64] | None = None
    further: tuple[FurtherOutcome, ...] = ()
    grades: tuple[tuple[float, str], ...] = ()

    @cached_property
    def distinct(self) -> "AnalysisSet":
        """The same set with one row for each patient, as a test of significance needs."""
        if self.design.patient is None:
            return self
        first, cluster = first_rows(self.design.patient), self.design.cluster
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


def ranks(codes: NDArray[np.intp]) -> NDArray[np.float64]:
    """The rank of each row, from its position among the sorted values. Ties share their middle rank."""
    counts = np.bincount(codes)
    return (np.cumsum(counts) - counts / 2)[codes]


def find_analysis_set(selection: Selection, setup: Setup) -> AnalysisSet:
    """Read the outcome, and keep the rows that have one. `selection` is not changed."""
    selection, variables = replace(selection, log=selection.log.copy()), selection.variables
    roles = _roles(selection, setup)
    _require_one_outcome_each(selection, setup)
    others = further_outcomes.further_setups(selection, setup)
    starts = interval_starts(selection, setup)
    if starts:
        # A count's rows each add their own length. A time to an event runs from the first start.
        setup = replace(setup, start=starts.name if setup.exposure else None)
    measured = measure(selection, setup)
    if starts:
        others = [(name, _from_start(variables, own, setup, starts), weight) for name, own, weight in others]
    further = [further_outcomes.measure_further(selection, name, own) for name, own, _ in others]
    notes: list[str] = []
    if starts or (setup.exposure and selection.repeated and setup.repeats is None):
        selection, measured, further, notes = one_row_each(selection, starts, measured, further)
    if starts:
        roles[starts.name] = "the start of each row's follow-up"
    roles |= {column: "an outcome" for _, own, _ in others for column in _columns_of(variables, own)}

    randomised = selection.log.kept.copy()
    warnings = measured.warnings + notes + _exclude_missing_outcomes(selection, measured)
    rows = np.flatnonzero(selection.log.kept).astype(np.int64)
    unrecorded = np.flatnonzero(randomised & ~np.isin(selection.patient, selection.patient[rows]))
    arm, y = selection.log.allocation.index[rows], measured.y[rows]
    outcome, event = measured.outcome, None if measured.event is None else measured.event[rows] == 1
    competing = None if measured.competing is None else measured.competing[rows]
    outcome_column = variables.name_of(setup.outcome, "outcome")
    warnings += _baseline_as_outcome(selection, setup, rows)
    beside = []
    if event is None:
        _require_variation(outcome, y)
    else:
        outcome, notes = settle_horizon(
            outcome, y, event, arm, None if competing is None else event | competing
        )
        warnings += notes
        if competing is not None and (competing & (y <= (outcome.horizon or 0))).any():
            beside.append(further_outcomes.competing_outcome(outcome, y, event, competing))
    if measured.event is None and measured.exposure is None and measured.baseline is None:
        warnings += ignored_exposure_warnings(selection.outcome_variables, set(roles), rows, arm, y)
    for (name, _, weight), read in zip(others, further, strict=True):
        found, notes = further_outcomes.further_outcome(name, read, weight, rows, arm)
        beside.append(found)
        warnings += notes + further_outcomes.left_out_warnings(name, read, rows, unrecorded)
    design, design_warnings = find_design(selection, setup, rows)
    if design.patient is None:
        design_warnings += repetition_warnings(variables, rows, outcome_column, design.cluster is not None)
    if selection.attended is not None and outcome_column not in roles:
        column = variables[outcome_column]
        title = (column.name.upper() == "AVAL" and cdisc_parameter(selection, setup, column)) or column.title
        variables = variables.labelled(outcome_column, f"{title} at baseline")
    return AnalysisSet(
        selection=selection,
        variables=variables,
        rows=rows,
        arm=arm,
        design=design,
        outcome=outcome,
        outcome_column=outcome_column,
        y=y,
        event=event,
        baseline=variables.name_of(setup.baseline, "baseline") if setup.baseline else None,
        unadjusted=None if measured.baseline is None else y + measured.baseline[rows],
        observational=setup.observational,
        strata=tuple(column.name for column in variables.get_all(setup.strata, "strata")),
        roles=roles,
        warnings=warnings,
        design_warnings=selection.warnings + selection.cluster_doubts + design_warnings,
        value_lines=measured.value_lines,
        unrecorded=unrecorded,
        competing=competing,
        exposure=None if measured.exposure is None else measured.exposure[rows],
        further=tuple(beside),
        grades=measured.grades,
    )


def _from_start(variables: Variables, own: Setup, main: Setup, starts: Variable) -> Setup:
    """A further count whose exposure is the rows' stop is over each row's length, as a main one would be."""
    stop = variables.name_of(main.exposure or main.outcome, "exposure")
    if own.exposure and variables.name_of(own.exposure, "harms") == stop:
        return replace(own, start=starts.name)
    return own


def _columns_of(variables: Variables, own: Setup) -> list[str]:
    return [variables.name_of(name, "harms") for name in (own.outcome, own.event, own.exposure) if name]


def _roles(selection: Selection, setup: Setup) -> dict[str, str]:
    variables, layout = selection.variables, selection.layout
    roles: dict[str, str] = {}
    for option, role in (
        ("treatment", "the arm"),
        ("outcome", "the outcome"),
        ("event", "the event"),
        ("exposure", "the time at risk"),
    ):
        if wanted := getattr(setup, option):
            name = variables.name_of(wanted, option)
            if name in roles:
                raise InputError(f"“{name}” cannot be both {roles[name]} and {role}. Choose another.", option)
            roles[name] = role
    others = {
        "the patient's identifier": layout.identifier if setup.patient_id else None,
        "the cluster, a group that was given its arm as a whole": selection.cluster,
        "the number of the imputation": layout.stack.column if layout.stack else None,
        "the weight": variables.get(setup.weights, "weights") if setup.weights else None,
        "the start of follow-up": variables.get(setup.start, "start") if setup.start else None,
        "the visit": layout.visits.column if layout.visits and selection.attended is not None else None,
    }
    roles = {column.name: role for role, column in others.items() if column is not None} | roles
    if selection.attended is None:
        return roles
    outcome = variables.get(setup.outcome, "outcome")
    repeated = layout.variables[outcome.name].codes
    if len(outcome) and not setup.event and share_mixed(layout.case, repeated) > 0.05:
        del roles[outcome.name]  # Its baseline value is a covariate like any other.
    late = (
        name
        for name in variables.names
        if len(layout.variables.plain(name)) and not len(variables.plain(name))
    )
    return dict.fromkeys(late, "recorded only after baseline") | roles


def _require_one_outcome_each(selection: Selection, setup: Setup) -> None:
    """Refuse several rows at the outcome's visit: they are usually different measurements."""
    if selection.attended is not None and selection.repeated and setup.repeats is None:
        raise InputError(
            f"The outcome's visit has more than one row for {counted(selection.repeated, 'patient')}. "
            f"{repeats_advice(selection)}",
            "repeats",
        )


def _baseline_as_outcome(selection: Selection, setup: Setup, rows: NDArray[np.int64]) -> list[str]:
    """Warn or refuse if the set-up ignores the visits, and so takes baseline rows as the outcome."""
    layout, visits = selection.layout, selection.layout.visits
    if visits is None or selection.attended is not None or not (early := visits.early[rows]).any():
        return []
    outcome = layout.variables.get(setup.outcome, "outcome")
    if share_mixed(layout.case, outcome.codes) == 0 or (
        selection.repeated and setup.repeats is None and not early.all()
    ):
        return []
    later = np.unique(visits.column.codes[outcome.recorded & visits.column.recorded & ~visits.early]).tolist()
    whose = (
        "every patient" if early.all() else counted(len(np.unique(selection.patient[rows[early]])), "patient")
    )
    message = (
        f"The table has a row for each visit (“{visits.column.name}”), and for {whose} a baseline value of "
        f"“{outcome.name}” would be taken as the outcome. Say which visit holds the outcome, with the option "
        f"“outcome_visit”: {visits.column.listing(later, 'or')}."
    )
    filtered = any(layout.variables.name_of(f.column, "where") == visits.column.name for f in setup.where)
    if early.all() and not (filtered or setup.repeats or visits.assumed):
        raise InputError(message, "outcome_visit")
    return [message.replace("would be taken", "was taken")]


def _exclude_missing_outcomes(selection: Selection, measured: Measured) -> list[str]:
    log, before, warnings = selection.log, selection.arm_sizes, []
    if selection.attended is not None:
        log.exclude(~selection.attended, "No row for the outcome's visit", "outcome_visit")
    if measured.baseline is not None:
        log.exclude(np.isnan(measured.baseline), "Baseline value not recorded", "baseline")
    log.exclude(np.isnan(measured.y), "Outcome not recorded", "outcome")
    if measured.exposure is not None:
        log.exclude(~(measured.exposure > 0), "No time at risk", "exposure")
    if measured.event is not None:
        log.exclude(np.isnan(measured.event), "Not recorded whether the event happened", "event")
        if (backwards := log.kept & (measured.y < 0)).any():
            warnings.append(_backwards_warning(selection, np.flatnonzero(backwards)))
            log.exclude(backwards, "Follow-up ends before it starts", "start")
    return warnings + missing_outcome_warnings(log.allocation.arms, before, selection.arm_sizes)


def _backwards_warning(selection: Selection, rows: NDArray[np.intp]) -> str:
    rows = rows[first_rows(renumbered(selection.patient[rows]))]
    numbers = [f"{row + 1:,}" for row in selection.variables.table_rows[rows[:5]]]
    if len(rows) > 5:
        numbers.append(f"{len(rows) - 5:,} more")
    listed = join_words(numbers, "and")
    return (
        f"Follow-up ends before it starts for {counted(len(rows), 'patient')}, left out here (data "
        f"{'row' if len(rows) == 1 else 'rows'} {listed}). Check the two dates."
    )


def _require_variation(outcome: Outcome, y: NDArray[np.float64]) -> None:
    # A change from baseline that is constant can still differ in its last bits.
    if np.ptp(y) > 1e-12 * np.abs(y).max():
        return
    if outcome.counts_patients:
        same = f"{'every' if y[0] else 'no'} patient had the event"
    else:
        same = f"it is {as_text(round(y[0], 9))} for every patient"
    raise constant_outcome(outcome.label, same)
