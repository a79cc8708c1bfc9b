"""The step that says what the outcome is, which way is better, and what stands beside it."""

from iopl.outcome import Outcome, Rate
from iopl.policy import as_text
from iopl.ui.pages.data import further_outcomes, outcome_kinds, row_controls
from iopl.ui.pages.data.arm_figures import show_by_arm
from iopl.ui.pages.data.draft import OVER_TIME
from iopl.ui.pages.data.form import Form, show_warnings

_DIRECTIONS = {
    "measurement": ("Higher is better", "Lower is better"),
    "grades": ("Higher is better: a later grade in this order", "Lower is better: an earlier grade"),
    "yes_no": ("The event is good, like recovery", "The event is bad, like a complication"),
    "time": ("A longer time is better, as with survival", "A shorter time is better, as with recovery"),
    "count": ("More events are better", "Fewer events are better, as with infections"),
}


def summary(form: Form) -> str:
    assert form.review.patients is not None
    outcome = form.review.patients.outcome
    if outcome.horizon is not None:
        what = f"{outcome.label}, up to {as_text(outcome.horizon)} {outcome.unit}".strip()
    elif isinstance(outcome, Rate):
        what = f"{outcome.label}, {outcome.unit_words} at risk"
    else:
        what = f"{outcome.label} ({outcome.unit})" if outcome.unit else outcome.label
    if outcome.event:
        what += f". The event: {outcome.event}"
    if outcome.competing:
        what += f". Competing: {outcome.competing}"
    return f"{what}. {_what_is_better(outcome)} {further_outcomes.summary(form)}".strip()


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
    kind = outcome_kinds.ask(form, name, "What kind of outcome is it?")
    if form.review.intervals and (kind not in OVER_TIME or form.draft.get("repeats")):
        row_controls.repeats(form)
    form.radio(
        "What is better for the patient?",
        ("better",),
        dict(zip(("higher", "lower"), _DIRECTIONS[kind], strict=True)),
        horizontal=True,
    )
    if patients := form.review.patients:
        show_by_arm(patients, patients)
        show_warnings(form.review.main_warnings)
    outcome_kinds.ask_name(form, name, "Name for the outcome")
    further_outcomes.show(form)
    if patients:
        show_warnings(each for each in patients.warnings if each not in form.review.main_warnings)
