"""A group of patients, picked by its conditions or dragged out on the overlay, and what happened to it."""

import streamlit as st

from iopl.lookup.group_card import GroupCard, group_card
from iopl.lookup.group_card_html import card_html
from iopl.policy import Condition, Rule, editing
from iopl.result import Result
from iopl.settings import MOST_RULES
from iopl.ui.components import widgets
from iopl.ui.pages.explore import plane
from iopl.ui.pages.explore.conditions import column_adder, edit_conditions
from iopl.ui.pages.explore.exploration import Exploration


def show_group(exploration: Exploration, result: Result) -> None:
    """Writes what its controls say into the exploration's group."""
    cohort = result.cohort

    def narrow(condition: Condition) -> None:
        exploration.narrow_group(condition)
        plane.turn_to(exploration, [each.column for each in exploration.group_conditions])

    prompt = "Narrow the group by…" if exploration.group else "Pick a group of patients by…"
    column_adder(prompt, "Pick a group by", "group", cohort, narrow)
    if not exploration.group:
        return
    # A dragged box has up to four conditions, whose controls would push its card out of view.
    controls = st.container(gap="xsmall")
    buttons = st.container(horizontal=True, gap="xsmall")
    if exploration.group_was_dragged:
        controls = buttons.popover("Adjust")
    with controls:
        edit_conditions(exploration.group, cohort, "group", exploration.drop_from_group)
    rule = Rule(exploration.group_conditions)
    alone = editing.with_rules(exploration.shown.policy, (rule,), 0)
    card = group_card(result, alone.branch(cohort.covariates) == 0)
    with buttons:
        _actions(exploration, card)
    show_card(card, rule.in_words(alone.used))


def show_card(card: GroupCard, title: str = "") -> None:
    st.html(card_html(card, title))


def _actions(exploration: Exploration, card: GroupCard) -> None:
    is_full = len(exploration.draft.rules) >= MOST_RULES
    st.button(
        "Make it a rule", on_click=exploration.make_group_a_rule, args=(card.leading_arm,), disabled=is_full
    )
    st.button("Clear", type="tertiary", on_click=exploration.select)
    if is_full:
        widgets.paragraph(f"There can be at most {MOST_RULES} rules. Drop one to make room.", small=True)
