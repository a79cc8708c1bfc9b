"""The step that says which two arms are compared, and on which rows."""

import streamlit as st

from iopl.cohort.kinds import kind_of
from iopl.cohort.option_parsing import RELATIONS
from iopl.cohort.suggest import MOST_ARMS
from iopl.ui.components import widgets
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.form import Form, value_options

_DESIGNS = {False: "At random, in a randomised trial", True: "In another way, in an observational study"}
_REPEATS = {"first": "Use each patient's first row", "last": "Use the last row", "keep": "Use every row"}


def summary(form: Form) -> str:
    account = form.review.account
    assert account is not None
    arms, (control, treated) = account.allocation.arms, account.by_arm()
    design = "Observational." if form.review.setup.observational else "Randomised."
    filtered = " Rows are filtered." if form.review.setup.where else ""
    return f"{arms[1].title} ({treated:,}) against {arms[0].title} ({control:,}). {design}{filtered}"


def show(form: Form) -> None:
    name = form.column("Which column holds the arm?", ("treatment",))
    if not name or len(column := form.variables[name]) < 2:
        return
    if len(column) > MOST_ARMS:
        widgets.notice(f"“{name}” has {len(column):,} different values, so it may not be the arm.", "warning")
    for side, place in zip(("treated", "control"), st.columns(2), strict=True):
        with place:
            _arm(form, side, value_options(column))
    form.radio(
        "How were patients given their arm?",
        ("observational",),
        _DESIGNS,
        default=False,
        help="Without randomisation, each patient's chance of treatment (the propensity) is estimated from "
        "the covariates, and results hold only if these include everything that drove the choice of arm.",
    )
    _repeats(form)
    _filters(form)


def _arm(form: Form, side: str, options: dict[str, str]) -> None:
    word = "Treatment" if side == "treated" else "Control"
    chosen = form.many(
        f"{word} arm", (side,), options, placeholder="Choose an arm", help="Choose several to pool them."
    )
    if chosen:
        form.text(f"Name for the {word.lower()} arm", (f"{side}_name",), placeholder="Optional")


def _repeats(form: Form) -> None:
    account = form.review.account
    if not (account and account.repeated) and not form.draft.get("repeats"):
        return
    if account and account.warnings:
        widgets.notice(f"{account.repeated} Choose which row to use, or add a filter below.", "warning")
    form.radio("Patients with more than one row", ("repeats",), _REPEATS, horizontal=True)


def _filters(form: Form) -> None:
    filters = drafts.filters(form.draft)
    if filters:
        widgets.heading("Use only the rows in which", 4)
    for number in filters:
        with st.container(horizontal=True, vertical_alignment="center"):
            _filter(form, number)
    form.show_fault("where")
    number = str(max(map(int, filters), default=0) + 1)
    st.button(
        "Add a row filter",
        icon=":material/filter_alt:",
        type="tertiary",
        on_click=form.choose,
        args=(("filters", number), {"relation": "="}),
    )


def _filter(form: Form, number: str) -> None:
    path, hidden = ("filters", number), {"label_visibility": "collapsed"}
    name = form.column(f"Column of filter {number}", (*path, "column"), **hidden)
    if name:
        column = form.variables[name]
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
                width=260,
                **hidden,
            )
        else:
            form.number(
                f"Limit of filter {number}", (*path, "values"), placeholder="A number", width=260, **hidden
            )
    st.button(
        "Remove", key=f"remove filter {number}", type="tertiary", on_click=form.choose, args=(path, None)
    )
