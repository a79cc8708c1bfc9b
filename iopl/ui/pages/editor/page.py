"""Change a policy by hand, see what that does, and keep it as a variant."""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from iopl.errors import InputError
from iopl.lookup.bars import bars_svg, in_words
from iopl.lookup.edit_effects import FIXED_BEFOREHAND, NOT_EVIDENCE, Edit
from iopl.plots.flowchart import flowchart_svg
from iopl.policy import Policy, editing
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.manage import manage
from iopl.ui.components.policy_in_view import Shown
from iopl.ui.pages.editor.draft import Draft
from iopl.ui.pages.editor.rules import edit_rules

_KEPT = "editor kept"
_SLIM_BOTTOM = (
    "<style>[data-testid=stBottomBlockContainer] { max-width: 76rem; padding: .5rem 1.5rem; }</style>"
)


def show() -> None:
    st.title("Rule editor")
    result = policy_in_view.current_result()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shown = policy_in_view.policy_picker()
        draft = _draft(shown)
    if shown.kind == "variant":
        _about_variant(shown)
    if not draft.rules:
        widgets.notice(_how_to_begin(draft, shown))
    panes = st.grid(2, min_column_width=420)
    with panes.container():
        places = edit_rules(draft, shown.policy, result.cohort)
    edited = _edited(draft, shown, result, places)
    edit = Edit(
        result, shown.policy, edited, "the policy on show" if draft.from_blank else "the unedited policy"
    )
    if edit.changed.any():
        # Stays in sight while a rule far down the page is edited.
        st.html(_SLIM_BOTTOM)
        with st.bottom:
            widgets.notice(edit.in_brief())
    with panes.container():
        _effects(edit, draft)
        _keep(edited, draft, shown, result)
        widgets.show_svg(flowchart_svg(edited, dark=widgets.is_dark(), width=520), f"Flowchart. {edited}")
    widgets.next_step(
        ("lookup", "Look up a patient with the policy on show"), ("results", "See it in full, and export it")
    )


def _draft(shown: Shown) -> Draft:
    """One for each policy, kept for the session, so that a look at another page loses no work."""
    key = _draft_key(shown)
    if st.button("Type in a guideline", icon=":material/note_add:", help="Start from a page with no rules."):
        st.session_state[key] = Draft("treated", from_blank=True)
    if st.button("Undo all edits", icon=":material/undo:") or key not in st.session_state:
        st.session_state[key] = Draft.of(shown.policy)
    return st.session_state[key]


def _draft_key(shown: Shown) -> str:
    return f"editor draft {policy_in_view.finished_analysis().id} {shown.key}"


def _how_to_begin(draft: Draft, shown: Shown) -> str:
    if draft.from_blank:
        return (
            "Say which arm the guideline reserves for some patients, then add a rule for each group of them. "
            "A patient must meet every condition of a rule."
        )
    if shown.policy.rules:
        return "No rule is left, so everyone gets the same arm. Add a rule, or undo the edits."
    return (
        f"This policy has no rule: it gives everyone {shown.policy.outside.title}. Add a rule to see what an "
        "exception would do, or put another size on show and edit that."
    )


def _about_variant(shown: Shown) -> None:
    variants = session.workspace().variants(policy_in_view.finished_analysis().id)
    variant = next(variant for variant in variants if variant.id == shown.key)
    if st.session_state.pop(_KEPT, False):
        widgets.notice(f"Kept as “{variant.name}”. It is now the policy on show, on every page.", "success")
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.paragraph(variant.policy.provenance.origin, small=True)
        manage(variant, "The analysis and its fitted policy stay as they are.")


def _edited(draft: Draft, shown: Shown, result: Result, places: list[DeltaGenerator]) -> Policy:
    covariates = result.cohort.covariates
    edited = editing.with_rules(shown.policy, draft.built(), draft.inner).with_counts(covariates)
    for place, remark in zip(places, editing.rule_remarks(edited, covariates), strict=True):
        if remark:
            with place:
                widgets.notice(remark, "warning")
    return edited


def _effects(edit: Edit, draft: Draft) -> None:
    with st.container(border=True):
        widgets.heading(edit.headline(), 3)
        widgets.paragraph("\n".join(edit.moves()))
        if edit.changed.any():
            who = st.expander("Who changes arm", key="editor who", on_change="rerun")
            if who.open:
                who.dataframe(
                    edit.changed_patients(), hide_index=True, height=260, placeholder="not recorded"
                )
        widgets.heading("Average outcome on the trial's own patients", 3)
        bars, outcome = edit.bars(), edit.result.cohort.outcome
        svg = bars_svg(bars, outcome, dark=widgets.is_dark(), width=460)
        widgets.show_svg(svg, in_words(bars, outcome))
        if draft.from_blank and st.checkbox(
            "These rules were fixed before anyone saw this trial's outcomes", key=f"fixed {draft.key}"
        ):
            widgets.paragraph("\n".join(edit.against_single_arms()))
            widgets.notice(FIXED_BEFOREHAND)
        else:
            widgets.notice(NOT_EVIDENCE, "warning", "This is not evidence")


def _keep(edited: Policy, draft: Draft, shown: Shown, result: Result) -> None:
    # Through a draft of its own, so that the two differ only by what the user did.
    edits = editing.differences(replace(shown.policy, rules=Draft.of(shown.policy).built()), edited)
    if not edits and not draft.from_blank:
        return
    analysis = policy_in_view.finished_analysis()
    with st.form(f"keep {draft.key}"):
        widgets.heading("Keep as a variant", 3)
        if not draft.from_blank:
            widgets.paragraph("\n".join(edits), small=True)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.text_input("Name of the variant", max_chars=120, autocomplete="off")
            if not st.form_submit_button("Keep", type="primary"):
                return
        origin = f"Typed in by hand, for the analysis “{analysis.name}”."
        if not draft.from_blank:
            origin = " ".join([f"Edited from “{shown.label}” of the analysis “{analysis.name}”.", *edits])
        try:
            policy = editing.finished(edited, result.cohort.covariates, origin)
            variant = session.workspace().add_variant(analysis.id, name, policy)
        except InputError as error:
            widgets.notice(str(error), "error")
            return
    del st.session_state[_draft_key(shown)]
    st.session_state[_KEPT] = True
    policy_in_view.show_policy(variant.id)
    st.rerun()
