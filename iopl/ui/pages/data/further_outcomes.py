"""Harms and benefits beside the main outcome. One is open at a time, and the others are a line each."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from iopl.cohort.cohort import FurtherOutcome
from iopl.cohort.setup import MOST_FURTHER
from iopl.question import Further
from iopl.ui.components import widgets
from iopl.ui.pages.data import further_draft, outcome_kinds
from iopl.ui.pages.data.arm_figures import show_by_arm
from iopl.ui.pages.data.draft import OUTCOME, Draft
from iopl.ui.pages.data.form import Form
from iopl.ui.pages.data.further_draft import OPEN
from iopl.ui.pages.data.weight_control import ask_weight, weight_question

_ROLES = {"harms": "A harm: more of it is worse", "benefits": "A benefit: more of it is better"}
_ROLES_OF_EVENTS = {"harms": "A harm: the event is bad", "benefits": "A benefit: the event is good"}


class _FurtherForm(Form):
    """The main outcome's controls, bound to a further one."""

    def __init__(self, whole: Form, number: str) -> None:
        super().__init__(whole.dataset, whole.plain, further_draft.as_main(whole.draft, number))
        self._whole, self._number = whole, number

    def update(self, change: Callable[..., Any], *arguments: Any) -> None:
        def change_entry(draft: Draft) -> None:
            view = further_draft.as_main(draft, self._number)
            change(view, *arguments)
            further_draft.take_back(draft, self._number, view)

        self._whole.update(change_entry)

    def key(self, name: Any) -> str:
        return super().key((self._number, name))


def summary(form: Form) -> str:
    entries = further_draft.entries(form.draft).values()
    return " ".join(f"{_line(form, entry)}." for entry in entries)


def show(form: Form) -> None:
    entries = further_draft.entries(form.draft)
    if entries:
        widgets.heading("Further outcomes", 3, size=4)
    for number, entry in entries.items():
        with st.container(border=True, key=f"further-{number}"):
            if number == form.draft.get(OPEN):
                _open(form, number, entry)
            else:
                _closed(form, number, entry)
    form.show_fault("harms", "benefits", "outcome_options")
    if len(entries) < MOST_FURTHER and form.review.reached > OUTCOME:
        st.button(
            "Add a harm or another benefit",
            icon=":material/add:",
            type="tertiary",
            help="Such as bleeding beside stroke. Each is shown beside the answer, and can be weighed in it.",
            on_click=form.update,
            args=(further_draft.add,),
        )


def _open(form: Form, number: str, entry: Draft) -> None:
    own = _FurtherForm(form, number)
    others = {each.get("outcome") for each in further_draft.entries(form.draft).values() if each is not entry}
    taken = {form.draft["treatment"], *others}
    options = own.columns(name for name in form.plain.names if name not in taken)
    label = "Which column holds the further outcome?"
    if name := own.one(label, ("outcome",), options, required=True, placeholder="Choose a column"):
        kind = outcome_kinds.ask(own, name, "What kind is it?")
        roles = _ROLES_OF_EVENTS if kind in ("yes_no", "time") else _ROLES
        own.radio("Is it a harm or a benefit?", ("role",), roles, horizontal=True)
        own.show_fault()
        if own.review.fault:
            form.dismiss_fault("harms")  # It has just been shown, under its own control.
        form.show_fault("harms", "benefits")
        outcome_kinds.ask_name(own, name, "Name for the further outcome")
    if (found := _as_read(form, entry)) and form.review.patients:
        show_by_arm(form.review.patients, found)
        _say_if_cleared(form, entry)
        ask_weight(form, number, weight_question(form.review.patients.outcome, found.outcome))
    with st.container(horizontal=True):
        st.button("Done", key="further done", on_click=form.choose, args=((OPEN,), None))
        _remove_button(form, number)


def _closed(form: Form, number: str, entry: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            widgets.paragraph(f"{_line(form, entry)}.")
        st.button(
            "Change",
            key=f"change further {number}",
            type="tertiary",
            on_click=form.choose,
            args=((OPEN,), number),
        )
        _remove_button(form, number)
    _say_if_cleared(form, entry)


def _remove_button(form: Form, number: str) -> None:
    st.button(
        "Remove",
        key=f"remove further {number}",
        type="tertiary",
        on_click=form.update,
        args=(further_draft.remove, number),
    )


def _say_if_cleared(form: Form, entry: Draft) -> None:
    if further_draft.lost_weight(form.draft, entry):
        widgets.notice("An outcome has changed, so this weight had to be cleared. Give it again if you wish.")


def _as_read(form: Form, entry: Draft) -> FurtherOutcome | None:
    found = form.review.patients.further if form.review.patients else ()
    return next((f for f in found if f.name == entry.get("outcome") and not f.is_competing), None)


def _line(form: Form, entry: Draft) -> str:
    if not (entry.get("outcome") and entry.get("role")):
        return f"{entry.get('outcome', 'A further outcome')}: not finished"
    role = "Harm" if entry["role"] == "harms" else "Benefit"
    found, patients = _as_read(form, entry), form.review.patients
    if found is None or patients is None:
        return f"{role}: {entry.get('outcome_name') or entry['outcome']}"
    weight = Further(found.name, found.outcome, found.weight, False).weight_words(patients.outcome)
    return f"{role}: {found.outcome.label} ({weight or 'shown, with no weight'})"
