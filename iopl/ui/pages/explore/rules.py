"""The controls for each rule, with which all that a drag does can be typed."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from iopl.cohort.cohort import Cohort
from iopl.policy import Condition
from iopl.settings import MOST_RULES
from iopl.ui.components import widgets
from iopl.ui.pages.explore.conditions import column_adder, edit_conditions
from iopl.ui.pages.explore.draft import Draft, new_key


def edit_rules(draft: Draft, cohort: Cohort) -> list[DeltaGenerator]:
    """Writes what the controls say into `draft`. Returns a place under each rule's heading, for remarks."""
    places = [_rule(draft, key, number, cohort) for number, key in enumerate(draft.rules, 1)]
    if len(draft.rules) < MOST_RULES:
        column_adder("Add a rule about…", "Add a rule", draft.key, cohort, draft.add_rule)
    with st.container(border=True):
        words = "Everyone else gets" if draft.rules else "Everyone gets"
        choose_arm(words, "Arm for everyone else", draft, None, cohort)
        if draft.rules and len(cohort.arms) == 2:
            st.caption("The rules give one arm and everyone else gets the other. Change either to swap them.")
    return places


def _rule(draft: Draft, key: str, number: int, cohort: Cohort) -> DeltaGenerator:
    rule, columns = draft.rules[key], {column.name: column for column in cohort.columns}

    def add(condition: Condition) -> None:
        rule.rows[new_key()] = condition
        draft.choose(key)

    with st.container(border=True, gap="xsmall"):
        _rule_heading(draft, key, number)
        place = st.container()
        if not draft.is_open(key):
            widgets.paragraph(f"IF {rule.built().in_words(columns)}\nTHEN {cohort.arms[rule.arm].title}")
            st.button(f"Edit rule {number}", key=f"edit {key}", on_click=draft.choose, args=(key,))
            return place
        edit_conditions(rule.rows, cohort, f"rule {number}", partial(draft.drop_condition, key))
        column_adder("Add a condition on…", f"Add a condition to rule {number}", key, cohort, add)
        choose_arm("THEN", f"Arm of rule {number}", draft, key, cohort)
    return place


def _rule_heading(draft: Draft, key: str, number: int) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.heading(f"Rule {number}", 3)
        for label, icon, step in (("Move up", "arrow_upward", -1), ("Move down", "arrow_downward", 1)):
            if 1 <= number + step <= len(draft.rules):
                st.button(
                    label,
                    key=f"{label} {key}",
                    type="tertiary",
                    icon=f":material/{icon}:",
                    on_click=draft.move_rule,
                    args=(key, step),
                )
        st.button(
            f"Drop rule {number}",
            key=f"drop {key}",
            type="tertiary",
            icon=":material/delete:",
            on_click=draft.drop_rule,
            args=(key,),
        )


def choose_arm(words: str, label: str, draft: Draft, rule: str | None, cohort: Cohort) -> None:
    """For a rule, or with None for everyone else."""
    key = f"{label} {rule or draft.key}"
    st.session_state[key] = draft.default if rule is None else draft.rules[rule].arm
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(words, width="content")
        st.selectbox(
            label,
            range(len(cohort.arms)),
            format_func=lambda position: cohort.arms[position].title,
            key=key,
            on_change=lambda: draft.give(rule, st.session_state[key], len(cohort.arms)),
            label_visibility="collapsed",
        )
