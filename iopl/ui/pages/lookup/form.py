"""The fields for one patient. What is typed lives in this session's memory and nowhere else."""

import random
from html import escape
from itertools import product
from typing import Any

import numpy as np
import streamlit as st

from iopl.errors import InputError
from iopl.lookup.similar import trial_patient
from iopl.lookup.whatif import Answer, WhatIf
from iopl.lookup.wording import hidden_label, range_words, titled, typed_number
from iopl.policy import Column, as_text
from iopl.result import Result
from iopl.ui.components import widgets
from iopl.ui.components.policy_source import Source

NAMES = ("Patient A", "Patient B")
_NOT_RECORDED, _ANOTHER = -1, -2


class Form:
    def __init__(self, source: Source, name: str, named: bool) -> None:
        self._source, self._name = source, name
        self._suffix = f", {name}" if named else ""
        self._patient: dict[str, Any] = {}
        self._faults: dict[str, str] = {}

    def show(self) -> tuple[WhatIf, Answer]:
        policy = self._source.policy
        hints = {}
        fields = st.grid(4, min_column_width=170)
        for name, column in policy.used.items():
            with fields.container(gap="xxsmall"):
                st.html(f'<p class="iopl-text" style="font-size:.875rem">{escape(titled(column))}</p>')
                (self._number if column.kind == "number" else self._category)(column)
                hints[name] = st.container()
        what_if = WhatIf(policy, self._patient)
        answer = what_if.answer()
        for name, place in hints.items():
            place.html(self._hint(policy.used[name], answer))
        self._shortcuts()
        return what_if, answer

    def _key(self, part: str, column: str = "") -> str:
        return f"lookup {self._source.scope} {self._name} {part} {column}"

    def _number(self, column: Column) -> None:
        absent = column.optional and st.session_state.get(self._key("absent", column.name), False)
        text = st.text_input(
            hidden_label(column) + self._suffix,
            key=self._key("value", column.name),
            label_visibility="collapsed",
            autocomplete="off",
            live="150ms",
            disabled=absent,
            persist_state="session",
        )
        if column.optional and st.checkbox(
            "Not recorded", key=self._key("absent", column.name), persist_state="session"
        ):
            self._patient[column.name] = None
            return
        try:
            if (number := typed_number(text)) is not None:
                self._patient[column.name] = number
        except InputError as error:
            self._faults[column.name] = str(error)

    def _category(self, column: Column) -> None:
        values: dict[int, str | None] = dict(enumerate(column.levels))
        titles = dict(enumerate(map(column.level_title, column.levels)))
        if column.kind == "category":
            values[_ANOTHER], titles[_ANOTHER] = "none of these", "(none of these)"
        if column.optional:
            values[_NOT_RECORDED], titles[_NOT_RECORDED] = None, "(not recorded)"
        choice = st.selectbox(
            hidden_label(column) + self._suffix,
            list(titles),
            index=None,
            format_func=titles.__getitem__,
            key=self._key("value", column.name),
            label_visibility="collapsed",
            placeholder="Choose",
            persist_state="session",
        )
        if choice is not None:
            self._patient[column.name] = values[choice]

    def _hint(self, column: Column, answer: Answer) -> str:
        parts = [f"Trial: {range_words(column)}"] if range_words(column) else []
        if column.name in self._faults:
            parts = [f'<strong role="alert">⚠ {escape(self._faults[column.name])}</strong>']
        elif column.name in answer.needs:
            parts.append("<strong>Could decide</strong>")
        elif column.name not in self._patient:
            parts.append("Not needed")
        return f'<p class="iopl-text iopl-small">{" · ".join(parts) or "&nbsp;"}</p>'

    def _shortcuts(self) -> None:
        result = self._source.result
        with st.container(horizontal=True, vertical_alignment="center"):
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
            "Random trial patient",
            key=self._key("random"),
            icon=":material/shuffle:",
            on_click=self._start_at_random,
            args=(result,),
        )
        with st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall"):
            st.text("or row")
            st.number_input(
                f"Start from this row of the data{self._suffix}",
                1,
                result.cohort.rows_read,
                None,
                key=self._key("row"),
                label_visibility="collapsed",
                on_change=self._start_at_row,
                args=(result,),
                width=100,
            )

    def _copy_first(self) -> None:
        first, state = Form(self._source, NAMES[0], named=True), st.session_state
        self._clear()
        for part, column in product(("value", "absent"), self._source.policy.columns):
            if (key := first._key(part, column.name)) in state:
                state[self._key(part, column.name)] = state[key]

    def _start_at_random(self, result: Result) -> None:
        st.session_state[self._key("row")] = int(random.choice(result.cohort.rows)) + 1
        self._start_at_row(result)

    def _start_at_row(self, result: Result) -> None:
        if (row := st.session_state[self._key("row")]) is not None:
            found = np.flatnonzero(result.cohort.rows == row - 1)
            self._fill(trial_patient(result, int(found[0])) if len(found) else {})

    def _clear(self) -> None:
        st.session_state[self._key("row")] = None
        self._fill({})

    def _fill(self, patient: dict[str, Any]) -> None:
        """Also the columns that are not on show, so that the patient survives a change of policy."""
        for column in self._source.policy.columns:
            value, absent = patient.get(column.name), patient.get(column.name, "") is None and column.optional
            field: str | int | None
            if column.kind == "number":
                field = "" if value is None else as_text(value)
                st.session_state[self._key("absent", column.name)] = absent
            else:
                field = _NOT_RECORDED if absent else None if value is None else column.levels.index(value)
            st.session_state[self._key("value", column.name)] = field
