"""Look at groups of patients, change the rules by hand, see what that does, and keep it as a variant."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from iopl.lookup.edit_effects import Edit
from iopl.policy import editing
from iopl.result import Result
from iopl.ui import navigation
from iopl.ui.components import policy_in_view, policy_source, widgets
from iopl.ui.components.policy_in_view import Shown
from iopl.ui.components.policy_source import USE_EDIT
from iopl.ui.pages.explore import branches, figures, group, keeping, plane
from iopl.ui.pages.explore.exploration import Exploration
from iopl.ui.pages.explore.rules import edit_rules
from iopl.workspace import Analysis

_STYLE = Path(__file__).with_name("explore.css")
_TYPING = "explore typing"


def show(*, typing: bool = False) -> None:
    """With `typing`, the controls for every rule are open from the start."""
    st.html(_STYLE)
    header = st.container(horizontal=True, vertical_alignment="center", key="explore_header")
    header.title("Explore", width="content")
    analysis, result = policy_in_view.finished_analysis(), policy_in_view.current_result()
    with header:
        shown = policy_in_view.policy_picker()
        widgets.paragraph(result.question.text, small=True)
    with st.container(key="explore_notices"):
        policy_source.close_policy_file()
        if shown.kind == "variant":
            keeping.about_variant(analysis, shown)
    st.session_state.setdefault(_TYPING, typing)
    _explore(analysis, shown, result)


# As a fragment, so that a drag redraws neither the menu nor the list of policies.
@st.fragment
def _explore(analysis: Analysis, shown: Shown, result: Result) -> None:
    exploration = Exploration.resume(analysis, shown)
    plane.open_clicked_patient(exploration)
    with st.container(key="explore_panes"):
        patients, rules, numbers = st.columns([45, 25, 30], gap="small")
    # The controls are drawn first, wherever they stand, since they write into the draft and the group.
    remark_places = _type_rules(exploration, result)
    with numbers, st.container(gap="xsmall", key="explore_group"):
        group.show_group(exploration, result)
    exploration.record()
    if not exploration.is_edited:
        policy_source.stop_using_edit()

    edit = _edit(exploration, result)
    policy = edit.edited if exploration.is_edited else shown.policy
    # The bar's figures are the quickest to work out, so they do not wait for the pictures.
    bar = st.bottom.container()
    with bar:
        name = keeping.show_bar(exploration, edit)
    with patients, st.container(gap="xsmall"):
        plane.show_plane(exploration, policy, result)
    with rules, st.container(gap="xsmall"):
        branches.show_flowchart(exploration, policy, result)
        branches.show_lit_branch(exploration, policy, result)
    with numbers, st.container(gap="xsmall"):
        figures.show_figures(exploration, edit)
    _show_remarks(remark_places, edit)
    _next_steps(exploration.is_edited)
    with bar:
        keeping.keep_if_asked(exploration, edit, name)


def _edit(exploration: Exploration, result: Result) -> Edit:
    is_changed = exploration.is_edited and not exploration.draft.from_blank
    start_name = "before your edit" if is_changed else "the rules as they stand"
    edited = exploration.policy().with_counts(result.cohort.by_patient)
    return Edit(result, exploration.shown.policy, edited, start_name)


def _type_rules(exploration: Exploration, result: Result) -> list[DeltaGenerator]:
    """Returns a place under each rule's heading, for remarks. Folded away, the controls cost nothing."""
    with st.expander("Type the rules, or a guideline", key=_TYPING, on_change="rerun"):
        if not st.session_state[_TYPING]:
            return []
        with st.container(horizontal=True):
            blank = "Start from a page with no rules. Undo brings back what is here now."
            st.button(
                "Type in a guideline",
                icon=":material/note_add:",
                help=blank,
                on_click=exploration.start_blank,
            )
            st.button("Undo all edits", icon=":material/history:", on_click=exploration.undo_all)
        widgets.paragraph(_guidance(exploration), small=True)
        with st.grid(3, min_column_width=320):
            return edit_rules(exploration.draft, result.cohort)


def _guidance(exploration: Exploration) -> str:
    if exploration.draft.rules:
        return "A patient gets the arm of the first rule whose conditions they all meet."
    if exploration.draft.from_blank:
        return "Add a rule for each group that the guideline names, and say what everyone else gets."
    if exploration.shown.policy.rules:
        return "No rule is left, so everyone gets the same arm. Add a rule, or undo the edits."
    return "There is no rule to edit. Add one to see what an exception would do, or choose other rules above."


def _show_remarks(places: list[DeltaGenerator], edit: Edit) -> None:
    if not places:
        return
    remarks = editing.rule_remarks(edit.edited, edit.result.cohort.covariates)
    for place, remark in zip(places, remarks, strict=True):
        if remark:
            with place:
                widgets.notice(remark, "warning")


def _next_steps(is_edited: bool) -> None:
    if not is_edited:
        widgets.next_step(
            ("lookup", "Look up a patient"),
            ("results", "See the evidence, and export the rules"),
            ("validate", "Test the rules on another trial"),
        )
        return
    st.divider()
    widgets.paragraph("Your edit waits here until you keep or undo it. Keep it to export it, or to test it.")
    with st.container(horizontal=True):
        for page, label in (("lookup", "Try it on a patient"), ("many", "Try it on a list")):
            icon = ":material/arrow_forward:"
            st.page_link(navigation.page(page), label=label, icon=icon, query_params={USE_EDIT: "yes"})
