"""Controls that match the policy's arms and columns to those of the second trial."""

from collections.abc import Mapping

import streamlit as st

from iopl.policy import Policy
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.pages.data.form import Form, harmless
from iopl.validation import ValidationSettings
from iopl.validation.matching import arm_order, find_columns

_PAGE = "validate"


def matched(form: Form, policy: Policy) -> tuple[ValidationSettings, str]:
    """The matches, as chosen or else as found, and what they still lack."""
    assert form.review.selection is not None
    arms = form.review.selection.log.allocation.arms
    chosen = session.workspace().draft(form.dataset.id, _PAGE)
    by_hand = {
        name: theirs
        for name, theirs in chosen.get("columns", {}).items()
        if name in policy.used and theirs in form.plain.names
    }
    columns = find_columns(policy, form.plain, by_hand)
    if len(arms) != len(policy.arms):
        return ValidationSettings(columns), f"The rules have {len(policy.arms)} arms. Choose as many above."
    names = [arm.name for arm in arms]
    order = tuple(
        names.index(name) if (name := chosen.get("arms", {}).get(arm.name)) in names else found
        for arm, found in zip(policy.arms, arm_order(policy, arms), strict=True)
    )
    settings = ValidationSettings(columns, order)
    if len(set(order)) < len(order):
        return settings, "Give each arm of the rules a different arm of this trial."
    if not set(policy.used) <= set(columns):
        return settings, "Choose a column for everything that the rules use."
    return settings, ""


def show_matching(form: Form, policy: Policy, settings: ValidationSettings) -> None:
    assert form.review.selection is not None
    arms = form.review.selection.log.allocation.arms
    with st.container(border=True):
        widgets.heading("What stands for what?", 2, size=3)
        widgets.paragraph("On the left is what the rules say, and on the right this trial.", small=True)
        for arm, position in zip(policy.arms, settings.arm_order, strict=False):
            options = {each.name: each.title for each in arms}
            _row(form, "arms", arm.name, title=arm.title, options=options, value=arms[position].name)
        for name, column in policy.used.items():
            title = f"{column.title} ({column.unit})" if column.unit else column.title
            _row(form, "columns", name, title=title, options=form.columns(), value=settings.match.get(name))


def _row(
    form: Form, kind: str, name: str, *, title: str, options: Mapping[str, str], value: str | None
) -> None:
    def store(new: str) -> None:
        workspace = session.workspace()
        draft = workspace.draft(form.dataset.id, _PAGE)
        draft.setdefault(kind, {})[name] = new
        workspace.save_draft(form.dataset.id, _PAGE, draft)

    left, right = st.columns([2, 3], vertical_alignment="center")
    with left:
        widgets.paragraph(title)
    right.selectbox(
        f"What stands for {harmless(title)}",
        options,
        None,
        options.__getitem__,
        placeholder="Choose a column",
        required=True,
        label_visibility="collapsed",
        **form.bind((_PAGE, kind, name, options), value, store),
    )
