"""What the rules do to the trial's patients, and their value beside that of each arm."""

import streamlit as st

from iopl.lookup.cards import evidence_html
from iopl.lookup.edit_effects import FIXED_BEFOREHAND, NOT_EVIDENCE, Edit
from iopl.plots.intervals import Row, intervals_chart
from iopl.policy import editing
from iopl.ui.components import widgets
from iopl.ui.components.chart import show_chart
from iopl.ui.pages.explore.exploration import Exploration


def show_figures(exploration: Exploration, edit: Edit) -> None:
    shown, draft = exploration.shown, exploration.draft
    if exploration.is_edited:
        st.html(evidence_html(edit.edited, leads=False, after=editing.finding(shown.policy)))
    else:
        st.html(evidence_html(shown.policy, leads=False))
    with st.container(gap="xxsmall"):
        if exploration.is_edited:
            widgets.heading(edit.headline(), 2, size=4)
        widgets.paragraph(" ".join(edit.moves()), small=True)
        if by_outcome := edit.by_outcome():
            widgets.paragraph(by_outcome, small=True)
        if over := edit.over_budget():
            widgets.notice(over, "warning")
        fixed = draft.from_blank and st.checkbox(
            "These rules were fixed before anyone saw this trial's outcomes", key=f"fixed {draft.key}"
        )
    rows = edit.rows(shown.check, fixed=fixed)
    _values(edit, rows)
    with st.container(gap="xsmall"):
        _notes(edit, rows, fixed)
    _who_changes(edit)


def _values(edit: Edit, rows: list[Row]) -> None:
    outcome = edit.result.question.net_outcome
    title = f"{outcome.measure}{edit.scale.suffix} ({outcome.better} is better)"
    show_chart(intervals_chart(rows, outcome, title), "edit")


def _notes(edit: Edit, rows: list[Row], fixed: bool) -> None:
    if edit.scale.note:
        widgets.paragraph(edit.scale.note, small=True)
    if fixed:
        widgets.paragraph("\n".join(edit.against_single_arms()))
        widgets.notice(FIXED_BEFOREHAND)
    elif any(row.in_sample for row in rows):
        widgets.paragraph(NOT_EVIDENCE, small=True)


def _who_changes(edit: Edit) -> None:
    if len(edit.changed):
        who = st.expander("Who changes arm", key="explore who", on_change="rerun")
        if who.open:
            who.dataframe(edit.changed_patients(), hide_index=True, height=260, placeholder="not recorded")
