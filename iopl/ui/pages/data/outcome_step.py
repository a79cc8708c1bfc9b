"""The step that says what the outcome is, and which way is better."""

import streamlit as st

from iopl.cohort.analysis_set import Patients
from iopl.cohort.suggest import MOST_GRADES
from iopl.phrases import counted
from iopl.policy import as_text
from iopl.ui.components import widgets
from iopl.ui.pages.data.column_edits import order_control, settle_values
from iopl.ui.pages.data.form import Form, show_warnings, value_options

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
_VERDICTS = {
    "continuous": ("Higher is better.", "Lower is better."),
    "binary": ("The event is good.", "The event is bad."),
    "survival": ("A longer time is better.", "A shorter time is better."),
}


def summary(form: Form) -> str:
    assert form.review.patients is not None
    outcome = form.review.patients.outcome
    if outcome.horizon is not None:
        what = f"{outcome.label}, up to {as_text(outcome.horizon)} {outcome.unit}".strip()
    else:
        what = f"{outcome.label} ({outcome.unit})" if outcome.unit else outcome.label
    return f"{what}. {_VERDICTS[outcome.kind][outcome.better == 'lower']}"


def show(form: Form) -> None:
    name = form.column(
        "Which column holds the outcome?",
        ("outcome",),
        help="For a time to an event, choose the follow-up time.",
    )
    if not name:
        return
    kind = form.radio(
        "What kind of outcome is it?", ("outcome_kind",), _KINDS, "measurement", horizontal=True
    )
    {"measurement": _measurement, "yes_no": _events, "grades": _grades, "time": _time}[kind](form, name)
    form.radio(
        "What is better for the patient?",
        ("better",),
        dict(zip(("higher", "lower"), _DIRECTIONS[kind], strict=True)),
        horizontal=True,
    )
    if form.review.patients:
        widgets.paragraph(_by_arm(form.review.patients), small=True)
        show_warnings(form.review.patients.warnings)
    left, right = st.columns([2, 1])
    with left:
        form.text("Name for the outcome", ("outcome_name",), placeholder="Optional")
    if kind in ("measurement", "time"):
        with right:
            form.text(
                "Unit", ("units", name), placeholder="Such as days" if kind == "time" else "Such as mmHg"
            )


def _measurement(form: Form, name: str) -> None:
    baseline = form.one(
        "Measure it as the change from a baseline column?",
        ("baseline",),
        form.columns(other for other in form.plain.names if other != name),
        placeholder="No, use it as it is",
    )
    settle_values(form, [name, baseline] if baseline else [name], as_number=True)


def _events(form: Form, name: str) -> None:
    options = value_options(form.variables.before_recoding(name))
    left, right = st.columns(2)
    with left:
        events = form.many(
            "Which values count as the event?", ("event_value",), options, placeholder="Choose values"
        )
    if len(options) > 2:
        with right:
            form.many(
                "Which mean “not known”?",
                ("missing", name),
                {value: text for value, text in options.items() if value not in events},
                placeholder="None",
                help="Patients with such a value are left out. Every other value counts as no event.",
            )


def _grades(form: Form, name: str) -> None:
    if len(form.plain[name]) > MOST_GRADES:
        widgets.notice(f"“{name}” has too many different values to be grades. Choose another kind.", "error")
        return
    order_control(form, name, "The grades, from lowest to highest")
    form.many(
        "Values that mean “not known”", ("missing", name), value_options(form.plain[name]), placeholder="None"
    )


def _time(form: Form, name: str) -> None:
    settle_values(form, [name], as_number=True)
    event = form.column(
        "Which column says whether the event happened?",
        ("event",),
        but=name,
        help="Patients without the event are censored: they count for as long as they were followed.",
    )
    if event:
        _events(form, event)
    form.number(
        "Count time up to",
        ("horizon",),
        min_value=0.0,
        step=1.0,
        placeholder="A horizon, in the column's own unit",
        help="The arms are compared by the average time without the event up to this horizon "
        "(the restricted mean survival time).",
    )


def _by_arm(patients: Patients) -> str:
    """Figures known from the trial's report show at once whether the outcome is coded rightly."""
    arms, parts = patients.account.allocation.arms, []
    for arm, rows in ((arms[1], patients.is_treated), (arms[0], ~patients.is_treated)):
        y = (patients.y if patients.event is None else patients.event)[rows]
        continuous = patients.outcome.kind == "continuous"
        figure = (
            f"average {as_text(float(f'{y.mean():.4g}'))}" if continuous else counted(int(y.sum()), "event")
        )
        parts.append(f"{arm.title}: {figure} in {counted(len(y), 'patient')}.")
    return " ".join(parts)
