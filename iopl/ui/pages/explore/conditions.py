"""The controls for conditions, which serve a rule and a selected group alike."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from iopl.cohort.cohort import Cohort
from iopl.errors import InputError
from iopl.lookup.wording import hidden_label, titled, typed_number
from iopl.policy import Categories, Column, Condition, Interval, as_text
from iopl.policy.editing import first_condition
from iopl.ui.components import widgets
from iopl.ui.pages.explore.draft import Rows

_COMPARISONS = ("above", "at least", "at most", "below")
_PRESENCE = ("recorded", "not recorded")


def edit_conditions(rows: Rows, cohort: Cohort, owner: str, drop: Callable[[str], None]) -> None:
    """Writes what the controls say into `rows`. `owner`, such as "rule 2", ends each control's label."""
    columns = {column.name: column for column in cohort.columns}
    for position, row in enumerate(rows):
        column = columns[rows[row].column]
        with st.container(gap="xxsmall"):
            widgets.paragraph(f"{'AND' if position else 'IF'} {titled(column)} is")
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                rows[row] = _controls(rows[row], column, row, f"{hidden_label(column)}, {owner}")
                st.button("Drop", key=f"drop {row}", type="tertiary", on_click=drop, args=(row,))
            if fault := cut_off_fault(row):
                widgets.notice(f"{fault} Until then it stays {rows[row].phrase(column)}.", "warning")
            if column.optional:
                _let_missing_pass(rows, row, column.name)


def cut_off_fault(row: str) -> str:
    """Why what is typed in a condition's field is no cut-off. Empty if it is one, or there is no field."""
    try:
        _typed_cut_off(st.session_state.get(f"cut-off {row}", "0"))
    except InputError as error:
        return str(error)
    return ""


def _typed_cut_off(text: str) -> float:
    number = typed_number(text)
    if not isinstance(number, float):
        raise InputError("Type the cut-off as a plain number.")
    return number


def column_adder(prompt: str, label: str, key: str, cohort: Cohort, add: Callable[[Condition], None]) -> None:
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
        width=125,
    )
    if comparison in _PRESENCE:
        absent = comparison == "not recorded"
        return Interval(column.name, missing=absent, only_missing=absent)
    start = next((end for end in (interval.low, interval.high, column.low) if end is not None), 0.0)
    # Not a number field, which drops a decimal comma and so reads 62,5 as 625.
    text = st.text_input(
        f"Cut-off for {label}",
        as_text(float(start)),
        key=f"cut-off {row}",
        autocomplete="off",
        label_visibility="collapsed",
    )
    cut = float(start) if cut_off_fault(row) else _typed_cut_off(text)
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


def _let_missing_pass(rows: Rows, row: str, name: str) -> None:
    """One box for all of a rule's conditions on a column, under the last: a missing value must pass each."""
    same = [key for key, condition in rows.items() if condition.column == name]
    if row == same[-1] and (same := [key for key in same if not _is_about_presence(rows[key])]):
        passes = st.checkbox("or not recorded", all(rows[key].missing for key in same), key=f"missing {row}")
        for key in same:
            rows[key] = replace(rows[key], missing=passes)


def _is_about_presence(condition: Condition) -> bool:
    return isinstance(condition, Interval) and _comparison(condition) in _PRESENCE
