"""Controls that choose among the table's rows: filters, a patient's repeated rows, and visits."""

from functools import partial

import numpy as np
import streamlit as st

from iopl.cohort.kinds import kind_of
from iopl.cohort.option_parsing import RELATIONS
from iopl.cohort.rows.repetition import names_kinds_of_row
from iopl.cohort.rows.visits import Visits
from iopl.cohort.variable import Variable
from iopl.phrases import counted
from iopl.ui.components import widgets
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.form import Form, value_options

_REPEATS = {"first": "Use the first row", "last": "Use the last row", "keep": "Use every row"}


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
    """Offers the column that tells a patient's rows apart, and else a choice of first, last or all."""
    selection, chosen = form.review.selection, form.draft.get("repeats")
    if chosen:
        _by_position(form, "For patients with more than one row")
        label = "Choose the rows in another way"
        st.button(label, type="tertiary", on_click=form.choose, args=(("repeats",), None))
    if chosen or not (selection and selection.repeated):
        return
    column, at_visit = selection.distinguishing, form.review.visits is not None
    if column and at_visit and names_kinds_of_row(column):
        _by_value(form, column, "The visit has several measurements. Which is the outcome?")
        return
    several = counted(selection.repeated, "patient")
    where = " at this visit" if at_visit else ""
    said = f"There is more than one row{where} for {several}."
    if column:
        widgets.notice(f"{said} They differ in {form.columns([column.name])[column.name]}.", "warning")
        _by_value(form, column, "Which rows do you want?")
    else:
        widgets.notice(said, "warning")
    _by_position(form, "Or, for those patients" if column else "For those patients")


def _by_value(form: Form, column: Variable, question: str) -> None:
    options = value_options(column)
    add_filter = partial(form.update, drafts.add_filter, column.name)
    binding = form.bind(("rows wanted", column.name, options), None, add_filter)
    st.selectbox(question, options, None, options.__getitem__, placeholder=f"Choose {column.name}", **binding)


def _by_position(form: Form, label: str) -> None:
    help = "With every row, a patient's rows are kept together and count as one patient."
    form.radio(label, ("repeats",), _REPEATS, horizontal=True, help=help)


def filters(form: Form) -> None:
    numbers = drafts.filters(form.draft)
    if numbers:
        widgets.heading("Use only the rows in which", 3, size=4)
    for number in numbers:
        with st.container(horizontal=True, vertical_alignment="center"):
            _filter(form, number)
    form.show_fault("where")
    st.button(
        "Keep only some patients or rows",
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
