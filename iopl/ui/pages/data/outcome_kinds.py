"""The controls that each kind of outcome needs, for the main outcome and further ones alike."""

import numpy as np
import streamlit as st

from iopl.cohort.guessing.suggest import MOST_GRADES
from iopl.cohort.outcomes.dates import holds_dates, needs_date_order
from iopl.cohort.outcomes.measure import MOST_LISTED
from iopl.cohort.outcomes.time_to_event import UNITS_OF_TIME, unit_of_time
from iopl.cohort.suspect_values import doubts_in
from iopl.ui.components import widgets
from iopl.ui.pages.data import outcome_values
from iopl.ui.pages.data.column_edits import order_control, settle_values
from iopl.ui.pages.data.form import Form

_KINDS = {
    "measurement": "A measurement",
    "yes_no": "Yes or no",
    "grades": "Ordered grades",
    "time": "Time to an event",
    "count": "A count over time",
}
_DATE_ORDERS = {"day-first": "Day first: 03/04 is 3 April", "month-first": "Month first: 03/04 is March 4"}


def ask(form: Form, name: str, label: str) -> str:
    """Ask for the kind of the outcome in column `name`, and for what that kind needs. Returns the kind."""
    kind: str = form.radio(label, ("outcome_kind",), _KINDS, "measurement", horizontal=True)
    controls = {
        "measurement": _measurement,
        "yes_no": _yes_or_no,
        "grades": _grades,
        "time": _time,
        "count": _count,
    }
    controls[kind](form, name)
    return kind


def ask_name(form: Form, name: str, label: str) -> None:
    left, right = st.columns([2, 1])
    with left:
        form.text(label, ("outcome_name",), placeholder="Optional")
    if form.draft.get("outcome_kind", "measurement") == "measurement":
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
            _unit_of_time(form, name)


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
            key=form.key("not dates"),
            on_click=form.choose,
            args=(("kinds", name), "number"),
        )


def _count(form: Form, name: str) -> None:
    if form.review.intervals and not form.plain[name].is_numeric:
        outcome_values.events(form, name, timed=False)
    else:
        settle_values(form, [name], as_number=True)
    left, right = st.columns(2)
    with left:
        exposure = form.column(
            "Which column holds the time at risk?",
            ("exposure",),
            but=name,
            help="How long each patient was watched for events. The arms are compared by their rates. "
            "If rows run from a start to a stop, choose the stop.",
        )
    if not exposure:
        return
    with right:
        _unit_of_time(form, exposure)
    if start := form.draft.get("start"):
        widgets.paragraph(f"Each row is at risk from “{start}” to “{exposure}”.", small=True)
        form.show_fault("start")
    settle_values(form, [exposure], as_number=True)


def _unit_of_time(form: Form, name: str) -> None:
    known = unit_of_time(form.review.whole[name])
    units = {unit: unit for unit in (*UNITS_OF_TIME, known) if unit}
    form.one("Times are in", ("units", name), units, shown=known, placeholder="Choose the unit")
