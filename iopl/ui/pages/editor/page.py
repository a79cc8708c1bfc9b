"""Change a policy by hand, see what that does, and keep it as a variant."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from iopl.errors import InputError
from iopl.lookup.cards import evidence_html
from iopl.lookup.edit_effects import FIXED_BEFOREHAND, NOT_EVIDENCE, Edit
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.intervals import intervals_svg
from iopl.policy import Policy, editing
from iopl.result import Result
from iopl.ui import navigation, session
from iopl.ui.components import policy_in_view, policy_source, unkept_edits, widgets
from iopl.ui.components.manage import manage
from iopl.ui.components.picture import show_picture
from iopl.ui.components.policy_in_view import Shown
from iopl.ui.components.policy_source import USE_EDIT
from iopl.ui.pages.editor.draft import Draft
from iopl.ui.pages.editor.rules import edit_rules
from iopl.workspace import Analysis

_KEPT = "editor kept"
_TO_KEEP = "editor draft to keep"
_STYLE = Path(__file__).with_name("editor.css")
_WIDTHS = (500, 320)


def show() -> None:
    st.title("Rule editor")
    st.html(_STYLE)
    analysis, result = policy_in_view.finished_analysis(), policy_in_view.current_result()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shown = policy_in_view.policy_picker()
        draft = _draft(analysis, shown)
    with st.container():
        widgets.paragraph(result.question.text, small=True)
        policy_source.close_policy_file()
        if shown.kind == "variant":
            _about_variant(analysis, shown)
    panes = st.grid(2, min_column_width=420)
    with panes.container():
        widgets.paragraph(_guidance(draft, shown), small=True)
        places = edit_rules(draft, result.cohort)
    is_edited = _store(analysis, shown, draft)
    if not is_edited:
        policy_source.stop_using_edit()
        st.session_state.pop(_TO_KEEP, None)
    edited = _edited(draft, shown, result, places)
    start_name = "before your edit" if is_edited and not draft.from_blank else "the rules as they stand"
    edit = Edit(result, shown.policy, edited, start_name)
    with panes.container():
        policy = edited if is_edited else shown.policy
        st.html(evidence_html(policy, after=editing.finding(shown.policy) if is_edited else ""))
        _effects(edit, draft, shown)
        if policy.rules:
            show_picture(lambda width: flowchart_svg(policy, width=width), "edited rules", widths=_WIDTHS)
    _next_steps(is_edited)
    if is_edited:
        with st.bottom:
            _keep(analysis, shown, draft, edit)


def _draft(analysis: Analysis, shown: Shown) -> Draft:
    """The controls' own copy of the stored edit. If another tab has changed that, it starts from there."""
    key, stored = f"editor draft {analysis.id} {shown.key}", unkept_edits.load(analysis, shown.key)
    draft: Draft | None = st.session_state.get(key)
    if draft is None or draft.stored != stored:
        draft = Draft.of(stored or shown.policy)
    blank = "Start from a page with no rules. This replaces any edit that you have not kept."
    if st.button("Type in a guideline", icon=":material/note_add:", help=blank):
        draft = Draft(0, from_blank=True)
    if st.button("Undo all edits", icon=":material/undo:"):
        draft = Draft.of(shown.policy)
    draft.stored = stored
    st.session_state[key] = draft
    return draft


def _store(analysis: Analysis, shown: Shown, draft: Draft) -> bool:
    """Returns whether there is an edit. The policy goes through a draft too, to differ by the edit alone."""
    edit = draft.built() if draft.built() != Draft.of(shown.policy).built() else None
    if edit != draft.stored:
        unkept_edits.save(analysis, shown.key, shown.policy, edit)
        draft.stored = unkept_edits.load(analysis, shown.key)
    return edit is not None


def _guidance(draft: Draft, shown: Shown) -> str:
    if draft.rules:
        return "Read from the top. A patient gets the arm of the first rule whose conditions they all meet."
    if draft.from_blank:
        return "Add a rule for each group that the guideline names, and say what everyone else gets."
    if shown.policy.rules:
        return "No rule is left, so everyone gets the same arm. Add a rule, or undo the edits."
    return "There is no rule to edit. Add one to see what an exception would do, or choose other rules above."


def _about_variant(analysis: Analysis, shown: Shown) -> None:
    variant = next(each for each in session.workspace().variants(analysis.id) if each.id == shown.key)
    if st.session_state.pop(_KEPT, False):
        widgets.notice(f"Kept as “{variant.name}”. Every page now shows these rules.", "success")
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.paragraph(variant.policy.provenance.origin, small=True)
        widgets.link("validate", "Test them on another trial")
        manage(variant, "The analysis and its fitted policy stay as they are.")


def _edited(draft: Draft, shown: Shown, result: Result, places: list[DeltaGenerator]) -> Policy:
    covariates = result.cohort.covariates
    edited = draft.built().policy(shown.policy).with_counts(result.cohort.by_patient)
    for place, remark in zip(places, editing.rule_remarks(edited, covariates), strict=True):
        if remark:
            with place:
                widgets.notice(remark, "warning")
    return edited


def _effects(edit: Edit, draft: Draft, shown: Shown) -> None:
    with st.container(border=True, gap="xsmall"):
        widgets.heading(edit.headline(), 3)
        widgets.paragraph("\n".join(edit.moves()))
        with st.container():
            if over := edit.over_budget():
                widgets.notice(over, "warning")
            if len(edit.changed):
                who = st.expander("Who changes arm", key="editor who", on_change="rerun")
                if who.open:
                    table = edit.changed_patients()
                    who.dataframe(table, hide_index=True, height=260, placeholder="not recorded")
            fixed = draft.from_blank and st.checkbox(
                "These rules were fixed before anyone saw this trial's outcomes", key=f"fixed {draft.key}"
            )
        rows, outcome = edit.rows(shown.check, fixed=fixed), edit.result.cohort.outcome
        title = f"{outcome.measure}{edit.scale.suffix} ({outcome.better} is better)"
        show_picture(
            lambda width: intervals_svg(rows, outcome, title, width=width), "edit", widths=(460, 300)
        )
        if edit.scale.note:
            widgets.paragraph(edit.scale.note, small=True)
        if fixed:
            widgets.paragraph("\n".join(edit.against_single_arms()))
            widgets.notice(FIXED_BEFOREHAND)
        elif any(row.in_sample for row in rows):
            widgets.paragraph(NOT_EVIDENCE, small=True)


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


def _ask_to_keep(draft_key: str) -> None:
    st.session_state[_TO_KEEP] = draft_key


def _keep(analysis: Analysis, shown: Shown, draft: Draft, edit: Edit) -> None:
    """At the foot of the window, so that it stays in sight while a rule far down the page is edited."""
    with (
        st.form(f"keep {draft.key}", border=False),
        st.container(horizontal=True, vertical_alignment="center", key="keep_bar"),
    ):
        widgets.notice(edit.in_brief())
        number = len(session.workspace().variants(analysis.id)) + 1
        usual = f"{'Guideline' if draft.from_blank else 'Edit'} {number}"
        name = st.text_input(
            "Name for these rules",
            placeholder=f"Name: {usual}",
            max_chars=120,
            autocomplete="off",
            label_visibility="collapsed",
            width=200,
        )
        # After a quick tap, the number just typed arrives behind the tap and starts the run afresh, with
        # the button released. So the tap is noted, and answered by the run that gets this far.
        st.form_submit_button("Keep", type="primary", on_click=_ask_to_keep, args=(draft.key,))
    if st.session_state.pop(_TO_KEEP, None) != draft.key:
        return
    origin = f"Typed in by hand, for the analysis “{analysis.name}”."
    if not draft.from_blank:
        edits = editing.differences(Draft.of(shown.policy).built().policy(shown.policy), edit.edited)
        origin = " ".join([f"Edited from “{shown.label}” of the analysis “{analysis.name}”.", *edits])
    try:
        policy = editing.finished(edit.edited, edit.result.cohort.by_patient, origin)
        variant = session.workspace().add_variant(analysis.id, name.strip() or usual, policy)
    except InputError as error:
        widgets.notice(str(error), "error")
        return
    unkept_edits.save(analysis, shown.key, shown.policy, None)
    st.session_state[_KEPT] = True
    policy_in_view.show_policy(variant.id)
    st.rerun()
