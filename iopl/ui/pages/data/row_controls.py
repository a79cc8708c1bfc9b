"""Controls that choose among the table's rows: filters, a patient's repeated rows, and visits."""

import numpy as np
import streamlit as st

from iopl.cohort.kinds import kind_of
from iopl.cohort.option_parsing import RELATIONS
from iopl.cohort.rows.visits import Visits
from iopl.phrases import counted
from iopl.ui.components import widgets
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.form import Form, value_options

_REPEATS = {"first": "Use each patient's first row", "last": "Use the last row", "keep": "Use every row"}


def visit_choice(form: Form, visits: Visits) -> None:
    column, layout = visits.column, form.review.layout
    assert layout is not None
    patients = [len(np.unique(layout.patient[column.codes == i])) for i in range(len(column))]
    options = value_options(column, np.array(patients), "patient")
    baseline = None if visits.baseline is None else column.text(visits.baseline)
    left, right = st.columns(2)
    with left:
        form.one(
            "At which visit?",
            ("outcome_visit",),
            {value: text for value, text in options.items() if value != baseline},
            shown=form.review.setup.outcome_visit,
            placeholder="Choose a visit",
            required=True,
        )
    with right:
        form.one(
            "The arm and the covariates come from",
            ("baseline_visit",),
            options,
            shown=baseline,
            placeholder="No baseline visit was found",
            required=True,
        )


def repeats(form: Form) -> None:
    selection, chosen = form.review.selection, form.draft.get("repeats")
    if not (selection and selection.repeated) and not chosen:
        return
    if selection and not chosen:
        column, several = selection.distinguishing, counted(selection.repeated, "patient")
        said = (
            f"There is more than one row at this visit for {several}."
            if form.review.visits
            else selection.repeats_sentence
        )
        widgets.notice(
            said + (f" They differ in {form.columns([column.name])[column.name]}." if column else ""),
            "warning",
        )
        if column:
            options = value_options(column)
            st.selectbox(
                "Which rows do you want?",
                options,
                None,
                options.__getitem__,
                placeholder=f"Choose a value of {column.name}",
                **form.bind(
                    ("rows wanted", column.name, options),
                    None,
                    lambda value: form.update(drafts.add_filter, column.name, value),
                ),
            )
    form.radio(
        "Or, for patients with more than one row"
        if selection and not chosen and selection.distinguishing
        else "Patients with more than one row",
        ("repeats",),
        _REPEATS,
        horizontal=True,
        help="With every row, a patient's rows are kept together and count as one patient.",
    )
    if chosen:
        st.button(
            "Choose the rows in another way", type="tertiary", on_click=form.choose, args=(("repeats",), None)
        )


def filters(form: Form) -> None:
    numbers = drafts.filters(form.draft)
    if numbers:
        widgets.heading("Use only the rows in which", 3, size=4)
    for number in numbers:
        with st.container(horizontal=True, vertical_alignment="center"):
            _filter(form, number)
    form.show_fault("where")
    st.button(
        "Add a row filter",
        icon=":material/filter_alt:",
        type="tertiary",
        on_click=form.update,
        args=(drafts.add_filter,),
    )


def _filter(form: Form, number: str) -> None:
    path, hidden = ("filters", number), {"label_visibility": "collapsed"}
    name = form.column(f"Column of filter {number}", (*path, "column"), **hidden)
    if name:
        column = form.review.whole[name]
        comparable = kind_of(column) == "number" or column.is_numeric
        relations = {sign: words for sign, words in RELATIONS.items() if comparable or sign in ("=", "!=")}
        sign = form.one(
            f"Relation of filter {number}", (*path, "relation"), relations, "=", width=140, **hidden
        )
        if sign in ("=", "!="):
            form.many(
                f"Values of filter {number}",
                (*path, "values"),
                value_options(column),
                placeholder="Values",
                width=300,
                **hidden,
            )
        else:
            form.number(
                f"Limit of filter {number}", (*path, "values"), placeholder="A number", width=260, **hidden
            )
    st.button(
        "Remove", key=f"remove filter {number}", type="tertiary", on_click=form.choose, args=(path, None)
    )
