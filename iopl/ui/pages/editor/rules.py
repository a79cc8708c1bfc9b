"""The controls for each rule and condition."""

import math
from collections.abc import Callable
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from iopl.cohort.cohort import Cohort
from iopl.lookup.wording import hidden_label, titled
from iopl.policy import Categories, Column, Condition, Interval
from iopl.policy.editing import first_condition
from iopl.settings import MOST_RULES
from iopl.ui.components import widgets
from iopl.ui.pages.editor.draft import Draft, Rows, new_key

_COMPARISONS = ("above", "at least", "at most", "below")
_PRESENCE = ("recorded", "not recorded")


def edit_rules(draft: Draft, cohort: Cohort) -> list[DeltaGenerator]:
    """Writes what the controls say into `draft`. Returns a place under each rule's heading, for remarks."""
    places = [_rule(draft, key, number, cohort) for number, key in enumerate(draft.rules, 1)]
    if len(draft.rules) < MOST_RULES:
        _adder("Add a rule about…", "Add a rule", draft.key, cohort, draft.add_rule)
    with st.container(border=True):
        words = "Everyone else gets" if draft.rules else "Everyone gets"
        _arm(words, "Arm for everyone else", draft, None, cohort)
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
        for row in rule.rows:
            _row(draft, key, row, columns[rule.rows[row].column], number)
        _adder("Add a condition on…", f"Add a condition to rule {number}", key, cohort, add)
        _arm("THEN", f"Arm of rule {number}", draft, key, cohort)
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


def _arm(words: str, label: str, draft: Draft, rule: str | None, cohort: Cohort) -> None:
    key = f"arm {rule or draft.key}"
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


def _row(draft: Draft, rule: str, row: str, column: Column, number: int) -> None:
    rows = draft.rules[rule].rows
    with st.container(gap="xxsmall"):
        widgets.paragraph(f"{'IF' if row == next(iter(rows)) else 'AND'} {titled(column)} is")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            rows[row] = _controls(rows[row], column, row, f"{hidden_label(column)}, rule {number}")
            st.button(
                "Drop", key=f"drop {row}", type="tertiary", on_click=draft.drop_condition, args=(rule, row)
            )
        if column.optional:
            _let_missing_pass(rows, row, column.name)


def _adder(prompt: str, label: str, key: str, cohort: Cohort, add: Callable[[Condition], None]) -> None:
    columns, key = {column.name: column for column in cohort.columns}, f"add {key}"

    def chosen() -> None:
        if (name := st.session_state[key]) is not None:
            add(first_condition(columns[name], cohort.covariates[name]))
            st.session_state[key] = None

    st.selectbox(
        label,
        list(columns),
        None,
        lambda name: columns[name].title,
        key=key,
        on_change=chosen,
        placeholder=prompt,
        label_visibility="collapsed",
    )


def _controls(condition: Condition, column: Column, row: str, label: str) -> Condition:
    if isinstance(condition, Interval):
        return _cut_off(condition, column, row, label)
    values = st.multiselect(
        label,
        column.levels,
        condition.values,
        column.level_title,
        key=f"values {row}",
        placeholder="Choose one or more",
        label_visibility="collapsed",
    )
    return Categories(column.name, tuple(v for v in column.levels if v in values), condition.missing)


def _cut_off(interval: Interval, column: Column, row: str, label: str) -> Interval:
    options = list(_COMPARISONS)
    if column.optional or _comparison(interval) in _PRESENCE:
        options += _PRESENCE
    comparison = st.selectbox(
        f"Comparison for {label}",
        options,
        options.index(_comparison(interval)),
        key=f"comparison {row}",
        label_visibility="collapsed",
        width=150,
    )
    if comparison in _PRESENCE:
        absent = comparison == "not recorded"
        return Interval(column.name, missing=absent, only_missing=absent)
    start = next((end for end in (interval.low, interval.high, column.low) if end is not None), 0.0)
    cut = st.number_input(
        f"Cut-off for {label}",
        value=float(start),
        step=_step(column),
        format="%g",
        key=f"cut-off {row}",
        label_visibility="collapsed",
    )
    missing = interval.missing and not interval.only_missing
    if comparison in ("above", "at least"):
        return Interval(column.name, low=cut, missing=missing, includes_low=comparison == "at least")
    return Interval(column.name, high=cut, missing=missing, includes_high=comparison == "at most")


def _comparison(interval: Interval) -> str:
    if interval.only_missing:
        return "not recorded"
    if interval.low is not None:
        return "at least" if interval.includes_low else "above"
    if interval.high is not None:
        return "at most" if interval.includes_high else "below"
    return "recorded"


def _step(column: Column) -> float:
    """A power of ten that crosses the trial's range in some tens of steps."""
    spread = (column.high or 0) - (column.low or 0)
    return 10.0 ** math.floor(math.log10(spread / 15)) if spread > 0 else 1.0


def _let_missing_pass(rows: Rows, row: str, name: str) -> None:
    """One box for all of a rule's conditions on a column, under the last: a missing value must pass each."""
    same = [key for key, condition in rows.items() if condition.column == name]
    if row == same[-1] and (same := [key for key in same if not _is_about_presence(rows[key])]):
        passes = st.checkbox("or not recorded", all(rows[key].missing for key in same), key=f"missing {row}")
        for key in same:
            rows[key] = replace(rows[key], missing=passes)


def _is_about_presence(condition: Condition) -> bool:
    return isinstance(condition, Interval) and _comparison(condition) in _PRESENCE
