"""Controls for a column's values: what the doubtful ones mean, their order, and their names."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from iopl.cohort.guessing.suggest import MOST_GRADES
from iopl.cohort.kinds import kind_of
from iopl.cohort.suspect_values import Doubt, doubts_in
from iopl.phrases import counted
from iopl.ui.components import widgets
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.form import Form, harmless, value_options
from iopl.ui.pages.data.variable_table import DETAILS

_SCROLL_TO = """<script data-column="{column}">setTimeout(() => {{
    document.querySelector(".st-key-column-values")?.scrollIntoView({{block: "nearest", behavior: "smooth"}});
}}, 150)</script>"""
"""It names the column so that it changes, and therefore runs again, when another is opened."""
_UNTIL_SETTLED = {
    "code": "Used as it stands until you choose",
    "unknown": "Not recorded, unless you type a number",
    "bound": "Read as {}, unless you choose or type",
    "text": "Choose, or type a number",
}
_MOST_SHOWN, _MOST_AT_ONCE = 12, 500


def settle_values(form: Form, names: Sequence[str], as_number: bool | None = None) -> None:
    """Settled values stay in the list, so that an answer can be changed."""
    found = [(n, doubt) for n in names for doubt in doubts_in(form.variables.before_recoding(n), as_number)]
    if not found:
        return
    unsettled = [(name, doubt) for name, doubt in found if not drafts.settled(form.draft, name, doubt.value)]
    with st.container(border=True):
        widgets.heading("What do these values mean?", 3, size=4)
        for name, doubt in found if len(found) <= _MOST_SHOWN else (unsettled or found)[:_MOST_SHOWN]:
            _settle_one(form, name, doubt)
        if 1 < len(unsettled) <= _MOST_AT_ONCE:
            st.button(
                f"All {len(unsettled):,} mean “not recorded”",
                key=form.key(("all missing", names)),
                on_click=form.update,
                args=(_all_missing, unsettled),
            )


def _settle_one(form: Form, name: str, doubt: Doubt) -> None:
    answer = drafts.settled(form.draft, name, doubt.value)
    options = {"missing": "Not recorded"}
    if doubt.kind == "code":
        options["genuine"] = "A real value"
    for number in (doubt.stand_in, answer):
        if number and number not in ("missing", "genuine"):
            options[number] = f"Read it as {number}"
    left, right = st.columns([3, 2], vertical_alignment="center")
    with left:
        title = form.columns([name])[name]
        widgets.paragraph(f"“{doubt.value[:60]}” in {title}, {counted(doubt.rows, 'row')}")
    right.selectbox(
        f"Meaning of {harmless(doubt.value)} in {harmless(name)}",
        options,
        None,
        lambda option: options.get(option, option),
        placeholder=_UNTIL_SETTLED[doubt.kind].format(doubt.stand_in),
        accept_new_options=doubt.kind != "code",
        label_visibility="collapsed",
        **form.bind(
            (name, doubt.value, options), answer, partial(form.update, drafts.settle, name, doubt.value)
        ),
    )


def _all_missing(draft: drafts.Draft, unsettled: list[tuple[str, Doubt]]) -> None:
    for name, doubt in unsettled:
        drafts.settle(draft, name, doubt.value, "missing")


def order_control(form: Form, name: str, label: str) -> None:
    missing = drafts.read(form.draft, ("missing", name)) or []
    column = form.variables.before_recoding(name)
    options = {value: text for value, text in value_options(column).items() if value not in missing}
    placed = form.many(label, ("order", name), options, placeholder="Choose the lowest first")
    if placed and len(placed) < len(options):
        st.caption(f"{len(options) - len(placed)} still to place.")


def edit_values(form: Form, name: str) -> None:
    """Which of a column's values are missing, and the order and names of its categories."""
    with st.container(border=True, key="column-values"):
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.heading(f"Values of {form.columns([name])[name]}", 3, size=4)
            st.button("Done", on_click=form.choose, args=((DETAILS,), None))
        _value_controls(form, name)
        st.html(_SCROLL_TO.format(column=form.plain.names.index(name)), unsafe_allow_javascript=True)


def _value_controls(form: Form, name: str) -> None:
    variable, plain = form.variables[name], form.plain[name]
    read_as = kind_of(variable)
    form.many(
        "Values that mean “not recorded”",
        ("missing", name),
        {value: value for value in drafts.read(form.draft, ("missing", name)) or []} | value_options(plain),
        placeholder="None",
    )
    if read_as == "number" or len(variable) > MOST_GRADES:
        return
    if read_as == "ordered":
        order_control(form, name, "Another order, from lowest to highest")
    widgets.paragraph("Names for its categories", small=True)
    for i in range(len(variable)):
        code, place = st.columns([1, 2], vertical_alignment="center")
        with code:
            widgets.paragraph(variable.text(i))
        with place:
            form.text(
                f"Name for category {i + 1}, {harmless(variable.text(i))}",
                ("value_labels", name, variable.text(i)),
                placeholder=variable.shown(i),
                label_visibility="collapsed",
            )
