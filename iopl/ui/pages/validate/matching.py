"""Controls that match the policy's arms and columns to those of the second trial."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from iopl.cohort.setup import MOST_FURTHER, unfinished_setup
from iopl.errors import InputError
from iopl.outcome import recorded_outcome
from iopl.policy import Policy
from iopl.question import Further
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data import further_draft
from iopl.ui.pages.data.form import Form, harmless
from iopl.validation import ValidationSettings
from iopl.validation.matching import arm_order, find_columns

_PAGE = "validate"
_STARTED_FROM = "further outcomes of the policy"
"""The draft's entry for those that it has been given, so that the user's changes to them stay."""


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
    _start_from_further_outcomes(form, policy.provenance.outcome)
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
        _say_what_was_weighed(form, policy.provenance.outcome)


def _start_from_further_outcomes(form: Form, aim: Mapping[str, Any]) -> None:
    """Once, give the trial the policy's harms and benefits, as far as it has their columns."""
    assert form.review.patients is not None
    recorded = {role: aim[role] for role in ("harms", "benefits", "outcome_options") if aim.get(role)}
    if not recorded or form.draft.get(_STARTED_FROM) == recorded:
        return
    outcome = form.review.patients.outcome
    same_scale = (aim.get("kind"), aim.get("unit") or "") == (outcome.kind, outcome.unit)

    def add(draft: drafts.Draft) -> None:
        draft[_STARTED_FROM] = recorded
        with suppress(InputError):  # A policy file may have been written by hand.
            theirs = unfinished_setup(**recorded)
            for role in ("harms", "benefits"):
                for name, weight in getattr(theirs, role).items():
                    _add_further(
                        form, draft, role, name, weight if same_scale else None, theirs.outcome_options
                    )

    form.update(add)
    st.rerun()


def _add_further(
    form: Form,
    draft: drafts.Draft,
    role: str,
    name: str,
    weight: float | None,
    options: Mapping[str, dict[str, str]],
) -> None:
    own = options.get(name, {})
    needed = [name, *(own[key] for key in ("event", "start", "exposure", "baseline") if key in own)]
    is_new = name != draft.get("outcome") and name not in further_draft.columns(draft)
    has_room = len(further_draft.entries(draft)) < MOST_FURTHER
    if is_new and has_room and set(needed) <= set(form.plain.names):
        one: dict[str, Any] = {
            "harms": {},
            "benefits": {},
            role: {name: weight},
            "outcome_options": {name: own},
        }
        drafts.add_further(draft, form.review.whole, replace(form.review.setup, **one))


def _say_what_was_weighed(form: Form, aim: Mapping[str, Any]) -> None:
    """Name the policy's weights, if this trial's are others."""
    main, recorded = recorded_outcome(aim), aim.get("further")
    if main is None or not isinstance(recorded, list):
        return
    weighed = [
        Further(str(each.get("name")), outcome, each["weight"], False)
        for each in recorded
        if isinstance(each, dict)
        and isinstance(each.get("weight"), int | float)
        and (outcome := recorded_outcome(each))
    ]
    setup = form.review.setup
    here = [weight for weight in (*setup.harms.values(), *setup.benefits.values()) if weight]
    if (theirs := [each.weight for each in weighed if each.weight]) and sorted(theirs) != sorted(here):
        words = "; ".join(each.weight_words(main) for each in weighed)
        widgets.notice(
            f"The rules were made with these weights: {words}. To ask the same question, add this trial's "
            "columns for them under Outcome, with the same weights.",
            "warning",
        )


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
