"""The fields for one patient. What is typed lives in this session's memory and nowhere else."""

import random
from collections.abc import Collection
from html import escape
from itertools import product
from typing import Any, Literal

import numpy as np
import pandas as pd
import streamlit as st

from iopl.errors import InputError
from iopl.lookup.expected import further_columns
from iopl.lookup.whatif import WhatIf
from iopl.lookup.wording import NEEDED, hidden_label, range_words, titled, typed_number, value_words
from iopl.policy import Column, as_text
from iopl.result import Result
from iopl.ui.components import widgets
from iopl.ui.components.policy_source import PolicySource

NAMES = ("Patient A", "Patient B")
_NOT_RECORDED, _ANOTHER = -1, -2
_IN_VIEW_BESIDE_RULES, _IN_VIEW_ALONE = 2, 6
"""How many of the model's further covariates have a field that needs no click."""
_REQUESTED = "lookup requested row"


def request_patient(analysis_id: str, row: int) -> None:
    """The next form starts from this row of the data, counted from 1. It passes through no address."""
    st.session_state[_REQUESTED] = analysis_id, row


class PatientForm:
    """Read first and drawn afterwards, since a field's label says whether the answer still needs it."""

    def __init__(self, source: PolicySource, name: str, named: bool) -> None:
        self._source, self._name = source, name
        self._suffix = f", {name}" if named else ""
        self._faults: dict[str, str] = {}
        policy, further = source.policy, further_columns(source.policy)
        in_view = _IN_VIEW_BESIDE_RULES if policy.rules else _IN_VIEW_ALONE
        self._others, self._folded = further[:in_view], further[in_view:]
        self._columns = (*policy.used.values(), *further)

    def read(self) -> dict[str, Any]:
        """The values entered. One that was not recorded is None."""
        self._take_up_request()
        patient: dict[str, Any] = {}
        for column in self._columns:
            name, field = column.name, st.session_state.get(self._key("value", column.name))
            if column.kind != "number":
                patient |= {} if field is None else {name: _choices(column)[field][0]}
            elif self._is_absent(column):
                patient[name] = None
            else:
                try:
                    number = typed_number(field or "")
                    if number is not None:
                        patient[name] = number
                except InputError as error:
                    self._faults[name] = str(error)
        return patient

    def show(self, what_if: WhatIf) -> None:
        used = self._source.policy.used
        self._fields(used.values(), what_if)
        if self._others:
            purpose = "Enter what you know of the patient"
            if used:
                purpose = "Optional: to narrow the outcomes to expect"
            st.html(f'<p class="iopl-text iopl-small">{purpose}</p>')
            self._fields(self._others, what_if)
        if self._folded:
            self._more(what_if)
        self._shortcuts()

    def _take_up_request(self) -> None:
        scope, row = st.session_state.pop(_REQUESTED, (None, None))
        if self._source.result and scope == self._source.scope:
            st.session_state[self._key("row")] = row
            self._start_at_row(self._source.result)

    def _key(self, part: str, column: str = "") -> str:
        return f"lookup {self._source.scope} {self._name} {part} {column}"

    def _is_absent(self, column: Column) -> bool:
        return column.optional and bool(st.session_state.get(self._key("absent", column.name)))

    def _fields(self, columns: Collection[Column], what_if: WhatIf) -> None:
        if not columns:
            return
        # A label may wrap above its field, and an optional column has a tick box beneath it.
        edge: Literal["top", "bottom"] = "top" if any(column.optional for column in columns) else "bottom"
        grid = st.grid(3, min_column_width=150, gap="xsmall", vertical_alignment=edge)
        for column in columns:
            with grid.container(gap=None):
                st.html(self._label(column, what_if))
                (self._number if column.kind == "number" else self._category)(column)

    def _label(self, column: Column, what_if: WhatIf) -> str:
        state = ""
        if column.name in self._faults:
            state = f'<strong role="alert">⚠ {escape(self._faults[column.name])}</strong>'
        elif column.name in what_if.answer.needs:
            state = f"<strong>{NEEDED}</strong>"
        elif column.name in what_if.policy.used and column.name not in what_if.patient:
            state = "<span>not needed</span>"
        return f'<p class="iopl-text iopl-field">{escape(titled(column))} {state}</p>'

    def _number(self, column: Column) -> None:
        st.text_input(
            hidden_label(column) + self._suffix,
            key=self._key("value", column.name),
            label_visibility="collapsed",
            placeholder=range_words(column),
            autocomplete="off",
            live="150ms",
            disabled=self._is_absent(column),
            persist_state="session",
        )
        if column.optional:
            st.checkbox("Not recorded", key=self._key("absent", column.name), persist_state="session")

    def _category(self, column: Column) -> None:
        choices = _choices(column)
        st.selectbox(
            hidden_label(column) + self._suffix,
            list(choices),
            index=None,
            format_func=lambda choice: choices[choice][1],
            key=self._key("value", column.name),
            label_visibility="collapsed",
            placeholder="Choose",
            persist_state="session",
        )

    def _more(self, what_if: WhatIf) -> None:
        """A value still counts while its field is folded away, so it is then listed."""
        with (
            more := st.expander(
                f"More characteristics{self._suffix}", key=self._key("more"), on_change="rerun"
            )
        ):
            if more.open:
                self._fields(self._folded, what_if)
                return
        entered = []
        for column in self._folded:
            if column.name in self._faults:
                entered.append(f"⚠ {column.title} cannot be read, and is left out")
            elif column.name in what_if.patient:
                entered.append(f"{column.title} {value_words(column, what_if.patient)}")
        if entered:
            widgets.paragraph(f"Also entered: {'; '.join(entered)}.", small=True)

    def _shortcuts(self) -> None:
        result = self._source.result
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if result:
                self._from_trial(result)
            if self._name != NAMES[0]:
                st.button(f"Copy {NAMES[0]}", on_click=self._copy_first)
            st.button("Clear", key=self._key("clear"), type="tertiary", on_click=self._clear)
        row = st.session_state.get(self._key("row"))
        if result and row is not None and row - 1 not in result.cohort.rows:
            widgets.notice(f"Row {row:,} was not among the patients analysed. Choose another.", "warning")

    def _from_trial(self, result: Result) -> None:
        st.button(
            "Random patient",
            key=self._key("random"),
            icon=":material/shuffle:",
            on_click=self._start_at_random,
            args=(result,),
        )
        st.number_input(
            f"Start from this row of the data{self._suffix}",
            1,
            result.cohort.rows_read,
            None,
            key=self._key("row"),
            label_visibility="collapsed",
            placeholder="or row",
            on_change=self._start_at_row,
            args=(result,),
            width=96,
        )

    def _copy_first(self) -> None:
        first, state = PatientForm(self._source, NAMES[0], named=True), st.session_state
        self._clear()
        for part, column in product(("value", "absent"), self._columns):
            if (key := first._key(part, column.name)) in state:
                state[self._key(part, column.name)] = state[key]

    def _start_at_random(self, result: Result) -> None:
        st.session_state[self._key("row")] = int(random.choice(result.cohort.rows)) + 1
        self._start_at_row(result)

    def _start_at_row(self, result: Result) -> None:
        if (row := st.session_state[self._key("row")]) is not None:
            found = np.flatnonzero(result.cohort.rows == row - 1)
            self._fill(_trial_patient(result, int(found[0])) if len(found) else {})

    def _clear(self) -> None:
        st.session_state[self._key("row")] = None
        self._fill({})

    def _fill(self, patient: dict[str, Any]) -> None:
        for column in self._columns:
            value, absent = patient.get(column.name), patient.get(column.name, "") is None and column.optional
            field: str | int | None
            if column.kind == "number":
                field = "" if value is None else as_text(value)
                st.session_state[self._key("absent", column.name)] = absent
            elif absent:
                field = _NOT_RECORDED
            else:
                field = None if value is None else column.levels.index(value)
            st.session_state[self._key("value", column.name)] = field


def _trial_patient(result: Result, position: int) -> dict[str, Any]:
    row = result.cohort.covariates.iloc[position]
    return {name: None if pd.isna(value) else value for name, value in zip(row.index, row, strict=True)}


def _choices(column: Column) -> dict[int, tuple[str | None, str]]:
    """For each option of a list, the value that it stands for and its words."""
    choices: dict[int, tuple[str | None, str]] = {
        position: (level, column.level_title(level)) for position, level in enumerate(column.levels)
    }
    if column.kind == "category":
        choices[_ANOTHER] = "none of these", "(none of these)"
    if column.optional:
        choices[_NOT_RECORDED] = None, "(not recorded)"
    return choices
