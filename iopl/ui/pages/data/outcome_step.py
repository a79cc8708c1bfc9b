"""The step that says what the outcome is, and which way is better."""

import numpy as np
import streamlit as st

from iopl.cohort.analysis_set import AnalysisSet
from iopl.cohort.baseline_table import display_order
from iopl.cohort.guessing.suggest import MOST_GRADES
from iopl.cohort.outcomes.dates import holds_dates, needs_date_order
from iopl.cohort.outcomes.measure import MOST_LISTED
from iopl.cohort.outcomes.time_to_event import UNITS_OF_TIME, unit_of_time
from iopl.cohort.suspect_values import doubts_in
from iopl.cohort.trial_design import TrialDesign
from iopl.outcome import Outcome
from iopl.phrases import counted
from iopl.policy import as_text
from iopl.ui.components import widgets
from iopl.ui.pages.data import outcome_values, row_controls
from iopl.ui.pages.data.column_edits import order_control, settle_values
from iopl.ui.pages.data.form import Form, show_warnings

_KINDS = {
    "measurement": "A measurement",
    "yes_no": "Yes or no",
    "grades": "Ordered grades",
    "time": "Time to an event",
}
_DIRECTIONS = {
    "measurement": ("Higher is better", "Lower is better"),
    "grades": ("Higher is better: a later grade in this order", "Lower is better: an earlier grade"),
    "yes_no": ("The event is good, like recovery", "The event is bad, like a complication"),
    "time": ("A longer time is better, as with survival", "A shorter time is better, as with recovery"),
}
_DATE_ORDERS = {"day-first": "Day first: 03/04 is 3 April", "month-first": "Month first: 03/04 is March 4"}


def summary(form: Form) -> str:
    assert form.review.patients is not None
    outcome = form.review.patients.outcome
    if outcome.horizon is not None:
        what = f"{outcome.label}, up to {as_text(outcome.horizon)} {outcome.unit}".strip()
    else:
        what = f"{outcome.label} ({outcome.unit})" if outcome.unit else outcome.label
    if outcome.event:
        what += f". The event: {outcome.event}"
    return f"{what}. {_what_is_better(outcome)}"


def _what_is_better(outcome: Outcome) -> str:
    if outcome.counts_patients:
        return "The event is good." if outcome.better == "higher" else "The event is bad."
    if outcome.has_follow_up:
        return f"A {outcome.good_way} time is better."
    return f"{outcome.good_way.capitalize()} is better."


def show(form: Form) -> None:
    name = form.column(
        "Which column holds the outcome?",
        ("outcome",),
        help="For a time to an event, choose the follow-up time, or the date on which follow-up ended.",
    )
    if not name:
        return
    if visits := form.review.visits:
        row_controls.visit_choice(form, visits)
        if form.review.setup.outcome_visit:
            row_controls.repeats(form)
        if form.draft.get("filters"):
            row_controls.filters(form)
        if not form.review.rows_settled:
            return
    kind = form.radio(
        "What kind of outcome is it?", ("outcome_kind",), _KINDS, "measurement", horizontal=True
    )
    {"measurement": _measurement, "yes_no": _yes_or_no, "grades": _grades, "time": _time}[kind](form, name)
    form.radio(
        "What is better for the patient?",
        ("better",),
        dict(zip(("higher", "lower"), _DIRECTIONS[kind], strict=True)),
        horizontal=True,
    )
    if form.review.patients:
        with st.container(gap=None):
            for line in _by_arm(form.review.patients):
                widgets.paragraph(line, small=True)
        show_warnings(form.review.patients.warnings)
    left, right = st.columns([2, 1])
    with left:
        form.text("Name for the outcome", ("outcome_name",), placeholder="Optional")
    if kind == "measurement":
        with right:
            form.text("Unit", ("units", name), placeholder="Such as mmHg")


def _measurement(form: Form, name: str) -> None:
    options = form.columns(other for other in form.plain.names if other != name)
    if (visits := form.review.visits) and (form.review.whole[name].recorded & visits.early).any():
        options = {name: "Yes, from its own value at the baseline visit"} | options
    baseline = form.one(
        "Measure it as the change from baseline?", ("baseline",), options, placeholder="No, use it as it is"
    )
    column, in_doubt = form.plain[name], [name, baseline or name]
    if len(column) <= MOST_LISTED and not np.isnan(column.numbers).any() and not doubts_in(column, True):
        outcome_values.scores(form, name)
    settle_values(form, list(dict.fromkeys(in_doubt)), as_number=True)


def _yes_or_no(form: Form, name: str) -> None:
    outcome_values.events(form, name, timed=False)


def _grades(form: Form, name: str) -> None:
    if len(form.plain[name]) > MOST_GRADES:
        widgets.notice(f"“{name}” has too many different values to be grades. Choose another kind.", "error")
        return
    order_control(form, name, "The grades, from lowest to highest")
    outcome_values.scores(form, name)


def _time(form: Form, name: str) -> None:
    from_dates = bool(form.draft.get("start")) or holds_dates(form.review.whole[name])
    if from_dates:
        _dates(form, name)
    else:
        settle_values(form, [name], as_number=True)
    event = form.column("Which column says whether the event happened?", ("event",), but=name)
    if event:
        outcome_values.events(form, event, timed=True)
    left, right = st.columns(2)
    with left:
        form.number(
            "Count time up to (the horizon)",
            ("horizon",),
            min_value=0.0,
            step=1.0,
            placeholder="Optional, in days" if from_dates else "Optional",
            help="The arms are compared by the average time without the event up to this horizon "
            "(the restricted mean survival time).",
        )
    if not from_dates:
        with right:
            known = unit_of_time(form.review.whole[name])
            units = {unit: unit for unit in (*UNITS_OF_TIME, known) if unit}
            form.one("Times are in", ("units", name), units, shown=known, placeholder="Choose the unit")


def _dates(form: Form, name: str) -> None:
    whole = form.review.whole
    dated = [
        n
        for n in form.plain.names
        if n != name and (n == form.draft.get("start") or holds_dates(form.plain[n]))
    ]
    start = form.one(
        "The outcome is a date. On which date did follow-up begin?",
        ("start",),
        form.columns(dated or (other for other in form.plain.names if other != name)),
        placeholder="Such as the date of randomisation",
        required=True,
    )
    if start and (form.draft.get("date_order") or needs_date_order(whole[start], whole[name])):
        form.radio("How are the dates written?", ("date_order",), _DATE_ORDERS, horizontal=True)
    if form.plain[name].is_numeric and not start:
        st.button(
            "These numbers are lengths of time, not dates",
            on_click=form.choose,
            args=(("kinds", name), "number"),
        )


def _by_arm(patients: AnalysisSet) -> list[str]:
    """Each arm's average or events, which the user can check against the trial's report."""
    arms, parts = patients.selection.log.allocation.arms, []
    weights = TrialDesign(patient=patients.design.patient).row_weights(len(patients.y))
    for k in display_order(len(arms)):
        rows, patient = patients.arm == k, patients.design.patient
        size = int(rows.sum()) if patient is None else len(np.unique(patient[rows]))
        mean = np.average(
            (patients.y if patients.event is None else patients.event)[rows], weights=weights[rows]
        )
        if patients.outcome.counts_patients or patients.outcome.has_follow_up:
            figure = f"{counted(round(mean * size), 'event')} in {counted(size, 'patient')} ({mean:.1%})"
        else:
            figure = f"average {as_text(float(f'{mean:.4g}'))} in {counted(size, 'patient')}"
        parts.append(f"{arms[k].title}: {figure}")
    return parts
