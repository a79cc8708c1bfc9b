"""The step that says which arms are compared, and on which rows."""

import numpy as np
import streamlit as st

from iopl.cohort.baseline_table import display_order
from iopl.cohort.groups import crossed, first_rows
from iopl.cohort.rows.filters import describe_filter
from iopl.cohort.variable import MOST_CATEGORIES, Variable
from iopl.phrases import counted, join_words
from iopl.policy import MOST_ARMS
from iopl.ui.components import widgets
from iopl.ui.pages.data import design_controls, row_controls
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.form import Form, harmless, show_warnings, value_options

_ALLOCATIONS = {False: "At random, in a randomised trial", True: "In another way, in an observational study"}
_POOLING = {True: "Each as an arm of its own", False: "Pooled, as one treatment and one control"}


def summary(form: Form) -> str:
    selection, setup = form.review.selection, form.review.setup
    assert selection is not None
    arms, sizes = selection.log.allocation.arms, selection.arm_sizes
    *others, control = (f"{arms[k].title} ({sizes[k]:,})" for k in display_order(len(arms)))
    how = "Observational" if setup.observational else "Randomised"
    parts = [f"{join_words(others, 'and')} against {control}.", f"{how}."]
    if selection.cluster is not None:
        parts[1] = f"{how}, in clusters ({selection.cluster.title})."
    if selection.layout.stack is not None:
        parts.append("Stacked imputations.")
    if setup.strata:
        parts.append("Stratified.")
    if setup.weights:
        parts.append("Weighted.")
    used = setup.arms or (*setup.treated, *setup.control)
    if (unused := len(selection.log.allocation.column) - len(used)) > 0:
        parts.append(f"{counted(unused, 'other arm')} left out.")
    if filters := [describe_filter(form.review.whole, rule) for rule in setup.where]:
        parts.append(f"Only rows in which {join_words(filters, 'and')}.")
    return " ".join(parts)


def show(form: Form) -> None:
    name = form.column("Which column holds the arm?", ("treatment",))
    if not name or len(column := form.review.whole[name]) < 2:
        return
    with st.container():  # Controls come and go in these, so that the expander below stays open.
        _arms(form, column)
    form.radio(
        "How were patients given their arm?",
        ("observational",),
        _ALLOCATIONS,
        default=False,
        horizontal=True,
        help="Without randomisation, each patient's chance of treatment (the propensity) is estimated from "
        "the covariates, and results hold only if these include everything that drove the choice of arm.",
    )
    with st.container():
        _recognised(form)
        if not (form.review.visits or form.review.intervals):
            row_controls.repeats(form)
        row_controls.filters(form)
    design_controls.show(form)


def _arms(form: Form, column: Variable) -> None:
    if len(column) > MOST_CATEGORIES / 4:
        text = f"“{column.name}” has {len(column):,} different values, so it may not be the arm."
        widgets.notice(text, "warning")
    options, chosen = _patient_options(form, column), []
    separate = form.review.setup.arms
    for side, word, place in zip(
        ("treated", "control"), ("Treatment", "Control"), st.columns(2), strict=True
    ):
        with place:
            more = {"help": "Choose several to compare them all, or to pool them."} if len(column) > 2 else {}
            values = form.many(f"{word} arm", (side,), options, placeholder="Choose an arm", **more)
            if values and not separate:
                form.text(f"Name for the {word.lower()} arm", (f"{side}_name",), placeholder="Optional")
            chosen += values
    form.show_fault("arms")
    if len(chosen) > 2:
        form.radio(
            "How should these arms be compared?", ("separate",), _POOLING, default=False, horizontal=True
        )
    if len(set(chosen)) < len(column) and 2 < len(column) <= MOST_ARMS:
        st.button(
            f"Compare all {len(column)} arms",
            icon=":material/add:",
            on_click=form.update,
            args=(drafts.choose_every_arm, column),
        )
    if separate:
        _names(form, column, list(dict.fromkeys(chosen))[:MOST_ARMS])


def _patient_options(form: Form, column: Variable) -> dict[str, str]:
    """The arms to choose from, each with its number of patients and not of rows."""
    layout = form.review.layout
    if layout is None or (layout.stack is not None and layout.stack.patient is None):
        return value_options(column)
    codes = layout.variables[column.name].codes
    counts = np.bincount(codes[first_rows(crossed(layout.patient, codes))] + 1, minlength=len(column) + 1)
    return value_options(column, counts[1:], "patient")


def _names(form: Form, column: Variable, values: list[str]) -> None:
    in_file = form.plain[column.name]
    # The expander would close under the user's hands if it followed the names as they are typed.
    bare_codes = st.session_state.setdefault(
        f"arms lack names: {form.dataset.id} {column.name}", column.is_numeric and not column.value_labels
    )
    with st.expander("Names for the arms", bare_codes), st.container(horizontal=True):
        for value in values:
            shown = next((in_file.shown(i) for i in in_file.find(value)), value)
            path = ("value_labels", column.name, value)
            form.text(f"Name for arm {harmless(value)}", path, placeholder=shown, width=250)


def _recognised(form: Form) -> None:
    review = form.review
    if review.selection is None:
        return
    if review.visits:
        widgets.notice(
            f"This file has a row for each visit (“{review.visits.column.name}”). Each patient is counted "
            "once, and the next step asks which visit holds the outcome."
        )
    if review.intervals:
        start, stop = review.intervals
        widgets.notice(
            f"Each patient's follow-up is in several rows, from “{start}” to “{stop}”. For a time to an "
            "event or a count, they are joined and each patient is counted once."
        )
    for note in review.design_notes:
        widgets.notice(note)
    show_warnings(review.selection.cluster_doubts)
