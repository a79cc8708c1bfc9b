"""The bar at the foot of the window: what the edit does, Undo, Redo and Keep."""

from itertools import count

import streamlit as st

from iopl.errors import InputError
from iopl.lookup.edit_effects import Edit
from iopl.policy import editing
from iopl.policy.column import fold
from iopl.ui import session
from iopl.ui.components import policy_in_view, unkept_edits, widgets
from iopl.ui.components.manage import manage
from iopl.ui.components.policy_in_view import Shown
from iopl.ui.pages.explore.conditions import cut_off_fault
from iopl.ui.pages.explore.draft import Draft
from iopl.ui.pages.explore.exploration import Exploration
from iopl.workspace import Analysis

_KEPT = "explore kept"
_TO_KEEP = "explore draft to keep"


def show_bar(exploration: Exploration, edit: Edit) -> str:
    """Returns the name under which to keep the rules."""
    draft, usual = exploration.draft, _usual_name(exploration)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="keep_bar"):
        widgets.notice(f"Unchecked. {edit.in_brief()}" if exploration.is_edited else _hint(draft))
        st.button("Undo", icon=":material/undo:", on_click=exploration.undo, disabled=not exploration.past)
        st.button("Redo", icon=":material/redo:", on_click=exploration.redo, disabled=not exploration.future)
        with (
            st.form(f"keep {exploration.shown.key}", border=False, width="content"),
            st.container(horizontal=True, gap="xsmall"),
        ):
            name = st.text_input(
                "Name for these rules",
                key=f"name {exploration.analysis.id} {exploration.shown.key} {usual}",
                placeholder=f"Name: {usual}",
                max_chars=120,
                autocomplete="off",
                label_visibility="collapsed",
                disabled=not exploration.is_edited,
                width=170,
            )
            # After a quick tap, the number just typed arrives behind the tap and starts the run afresh, with
            # the button released. So the tap is noted, and answered by the run that gets this far.
            st.form_submit_button(
                "Keep",
                type="primary",
                on_click=_ask_to_keep,
                args=(draft.key,),
                disabled=not exploration.is_edited,
            )
    return name.strip() or usual


def keep_if_asked(exploration: Exploration, edit: Edit, name: str) -> None:
    """Call it last: it starts the run afresh, and a widget that has not been drawn would lose its value."""
    if st.session_state.pop(_TO_KEEP, None) == exploration.draft.key and exploration.is_edited:
        try:
            _keep(exploration, edit, name)
        except InputError as error:
            widgets.notice(str(error), "error")
        else:
            st.rerun()


def about_variant(analysis: Analysis, shown: Shown) -> None:
    variant = next(each for each in session.workspace().variants(analysis.id) if each.id == shown.key)
    if st.session_state.pop(_KEPT, False):
        widgets.notice(f"Kept as “{variant.name}”. Every page now shows these rules.", "success")
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.paragraph(variant.policy.provenance.origin, small=True)
        widgets.link("validate", "Test them on another trial")
        manage(variant, "The analysis and its fitted policy stay as they are.")


def _hint(draft: Draft) -> str:
    if draft.rules:
        return (
            "Drag across patients for a group, or a rule's edge to move it. Click a patient to look them up."
        )
    return "Drag across the patients, or pick a group, to see what happened. Click one to look them up."


def _usual_name(exploration: Exploration) -> str:
    variants = session.workspace().variants(exploration.analysis.id)
    taken = {fold(variant.name) for variant in variants}
    kind = "Guideline" if exploration.draft.from_blank else "Edit"
    names = (f"{kind} {number}" for number in count(len(variants) + 1))
    return next(name for name in names if fold(name) not in taken)


def _ask_to_keep(draft_key: str) -> None:
    st.session_state[_TO_KEEP] = draft_key


def _keep(exploration: Exploration, edit: Edit, name: str) -> None:
    analysis, shown, draft = exploration.analysis, exploration.shown, exploration.draft
    for number, rule in enumerate(draft.rules.values(), 1):
        for row in rule.rows:
            if fault := cut_off_fault(row):
                raise InputError(f"A cut-off in rule {number} cannot be read. {fault}")
    policy_in_view.require_free_name(analysis.id, name)
    origin = f"Typed in by hand, for the analysis “{analysis.name}”."
    if not draft.from_blank:
        edits = editing.differences(Draft.of(shown.policy).built().policy(shown.policy), edit.edited)
        origin = " ".join([f"Edited from “{shown.label}” of the analysis “{analysis.name}”.", *edits])
    policy = editing.finished(edit.edited, edit.result.cohort.by_patient, origin)
    variant = session.workspace().add_variant(analysis.id, name, policy)
    unkept_edits.save(analysis, shown.key, shown.policy, None)
    st.session_state[_KEPT] = True
    policy_in_view.show_policy(variant.id)
