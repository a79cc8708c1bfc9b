"""Every value of a categorical outcome, with its count and a control for how it is taken."""

from functools import partial

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from iopl.cohort.outcomes.competing import competing_values
from iopl.cohort.outcomes.values import take_values, unknown_values
from iopl.cohort.suspect_values import doubts_in
from iopl.cohort.variable import Variable
from iopl.cohort.vocabulary import means_death, means_lost
from iopl.errors import InputError
from iopl.phrases import counted
from iopl.ui.components import widgets
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.form import Form, harmless, value_options

_MOST_ROWS = 25
_ANSWERS = {"event": "Event", "no event": "No event", "unknown": "Unknown"}
_ENDINGS = {"event": "Event", "no event": "Censored", "competing": "Competing", "unknown": "Unknown"}


def events(form: Form, name: str, timed: bool) -> None:
    """Controls for the values of a yes/no outcome, or of the column that says how follow-up ended."""
    column = form.review.whole.before_recoding(name)
    options = value_options(column, _counts(form, column), "row")
    if len(column) > _MOST_ROWS:
        form.many("Which values count as the event?", ("event_value",), options, placeholder="Choose")
        if timed:
            label = "After which can the event no longer happen (competing)?"
            form.many(label, ("competing_value",), options, placeholder="Any that says “death”")
        form.many("Which mean “not known”?", ("missing", name), options, placeholder="None")
    else:
        with st.container(border=True, gap="xsmall"):
            widgets.paragraph("Which values count as the event?")
            if timed:
                _rows(form, column, _ENDINGS, _endings(form, name))
            else:
                _rows(form, column, _ANSWERS, _taken(form, name))
            note = "Where the outcome is unknown, similar patients of the same arm stand in."
            if timed:
                note = (
                    "Censored: the event could still have happened, so the patient counts for as long as "
                    f"they were followed. Competing: it no longer could, as after a death. {note}"
                )
            widgets.paragraph(note, small=True)
        form.show_fault("event_value", "competing_value")
    if len(column) - len(unknown_values(column)) > 2 or form.draft.get("censored_value"):
        label = "Or count all but these as the event"
        form.many(label, ("censored_value",), options, placeholder="Such as “alive”")


def scores(form: Form, name: str) -> None:
    """Controls for the values of grades, or of a scale with few values."""
    column, edited = form.review.whole.before_recoding(name), form.review.whole[name]
    unknown = {edited.text(i) for i in unknown_values(edited)}
    taken = {text: "scored" for text in edited.texts if text not in unknown}
    doubtful = bool(unknown_values(column) or doubts_in(column))
    with st.expander("How each value is taken", expanded=doubtful), st.container(gap="xsmall"):
        _rows(form, column, {"scored": "Scored", "unknown": "Unknown, left out"}, taken)


def _taken(form: Form, name: str) -> dict[str, str]:
    edited = form.review.whole[name]
    try:
        return dict(zip(edited.texts, take_values(edited, form.review.setup), strict=True))
    except InputError:  # A chosen value has gone, and the step says so.
        return dict.fromkeys(edited.texts, "no event")


def _endings(form: Form, name: str) -> dict[str, str]:
    """Like `_taken`, with the competing values: those that were marked so, and deaths that would be."""
    edited, setup, taken = form.review.whole[name], form.review.setup, _taken(form, name)
    flags = np.array([{"event": 1.0, "no event": 0.0}.get(how, np.nan) for how in taken.values()])
    try:
        competing = competing_values(edited, flags, setup)[0]
    except InputError:  # The step says what is wrong.
        return taken
    if not (setup.event_value or setup.censored_value or setup.competing_value):
        others = [edited.shown(i) for i in np.flatnonzero(flags == 0).tolist()]
        # Beside only "alive", it is the death that is the event.
        if sum(not (means_death(each) or means_lost(each)) for each in others) < 2:
            return taken
    return taken | {edited.text(i): "competing" for i in competing}


def _counts(form: Form, column: Variable) -> NDArray[np.intp]:
    """How often each value occurs, among the rows that are analysed once those are known."""
    selection = form.review.selection
    if selection is None or (form.review.visits and not form.review.setup.outcome_visit):
        return column.counts
    held = selection.outcome_variables.plain(column.name).among(selection.log.kept)
    counts = dict(zip(held.texts, held.counts, strict=True))
    return np.array([counts.get(text, 0) for text in column.texts])


def _rows(form: Form, column: Variable, words: dict[str, str], taken: dict[str, str]) -> None:
    name, counts = column.name, _counts(form, column)
    doubtful = {doubt.value for doubt in doubts_in(column)} | {column.text(i) for i in unknown_values(column)}
    chosen = [*form.draft.get("event_value", []), *form.draft.get("censored_value", [])]
    shown: dict[str, str | None] = {}
    for value in column.texts:
        how = taken.get(drafts.read(form.draft, ("replace", name, value)) or value, "unknown")
        undecided = how == "no event" and not chosen  # No value is "no event" until another is the event.
        shown[value] = None if undecided else how
    endings = {value: how for value, how in shown.items() if value in taken}
    for i, value in enumerate(column.texts):
        if not counts[i] and value not in chosen:
            continue
        if "competing" in words:
            store = partial(form.update, drafts.take_ending, column, endings, value, value in doubtful)
        else:
            store = partial(form.update, drafts.take_value, name, value, value in doubtful)
        left, right = st.columns([2, 3], vertical_alignment="center")
        with left:
            widgets.paragraph(f"“{column.coded(i)[:120]}” in {counted(int(counts[i]), 'row')}")
        right.radio(
            f"Value {i + 1}, {harmless(column.shown(i))}, counts as",
            words,
            None,
            words.__getitem__,
            horizontal=True,
            label_visibility="collapsed",
            **form.bind(("taken", name, value, words), shown[value], store),
        )
