"""The step that says which of the patients' characteristics the rules may use."""

import pandas as pd
import streamlit as st

from iopl.cohort.cohort import Cohort
from iopl.cohort.survey import survey
from iopl.cohort.suspect_values import as_numbers, code_warnings
from iopl.phrases import counted, join_words
from iopl.policy import Column, as_text
from iopl.ui.components import widgets
from iopl.ui.pages.data.column_edits import KIND_NAMES, edit_column, settle_values
from iopl.ui.pages.data.form import Form, show_warnings


def summary(form: Form) -> str:
    cohort = form.review.cohort
    assert cohort is not None
    titles = [column.title for column in cohort.columns]
    listed = join_words(titles if len(titles) <= 15 else [*titles[:12], f"{len(titles) - 12} more"], "and")
    more = f" {len(cohort.adjust_columns)} more for adjustment only." if cohort.adjust_columns else ""
    return f"{counted(len(titles), 'covariate')}: {listed}.{more}"


def suggestions(form: Form) -> list[str]:
    assert form.review.patients is not None
    return [name for name, each in survey(form.review.patients).items() if each.is_suggested]


def show(form: Form) -> None:
    with st.container():  # Notices come and go in here, so that the expanders keep their place and stay open.
        _choose(form)
    with st.expander("Names, units and kinds"):
        if form.review.cohort:
            st.dataframe(_overview(form.review.cohort), hide_index=True)
        editable = form.columns(n for n in form.plain.names if n not in _roles(form))
        if name := form.one("Change a column", ("editing",), editable, placeholder="Choose a column"):
            edit_column(form, name)
    _left_out(form)


def _choose(form: Form) -> None:
    review = form.review
    chosen = [*form.draft.get("covariates", []), *form.draft.get("adjust_for", [])]
    options = form.columns(n for n in form.plain.names if n not in review.left_out or n in chosen)
    widgets.paragraph("Choose only what was known about a patient before the treatment was chosen.")
    form.many("Covariates that rules may use", ("covariates",), options, placeholder="Choose columns")
    if "covariates" in form.draft.get("suggested", ()):
        st.caption("These sound like baseline values. Add any others, and remove any that are not.")
    form.many(
        "For adjustment only",
        ("adjust_for",),
        options,
        placeholder="Optional",
        help="These make the estimates more precise, and correct for confounding in an observational study. "
        "No rule will use them.",
    )
    usable = [name for name in chosen if name not in review.left_out]
    settle_values(form, usable)
    if review.cohort:
        show_warnings(_own_warnings(form, review.cohort))


def _roles(form: Form) -> dict[str, str]:
    return form.review.patients.roles if form.review.patients else {}


def _own_warnings(form: Form, cohort: Cohort) -> list[str]:
    """Without those of earlier steps, or those about values, which have controls of their own here."""
    patients = form.review.patients
    assert patients is not None
    elsewhere = {*patients.warnings, *patients.design_warnings, *form.plain.table.attrs.get("warnings", ())}
    for column in (*cohort.columns, *cohort.adjust_columns):
        held, is_number = form.variables[column.name].among(cohort.rows), column.kind == "number"
        elsewhere.update(
            code_warnings(held, is_number), as_numbers(held, "", bounds=True)[1] if is_number else ()
        )
    return [warning for warning in cohort.warnings if warning not in elsewhere]


def _overview(cohort: Cohort) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Covariate": column.title,
            "Read as": KIND_NAMES[column.kind],
            "Values": _values(column),
            "Not recorded": int(cohort.covariates[column.name].isna().sum()),
        }
        for column in (*cohort.columns, *cohort.adjust_columns)
    )


def _values(column: Column) -> str:
    if column.kind == "number":
        return f"{as_text(column.low)} to {as_text(column.high)} {column.unit}"
    return (" < " if column.kind == "ordered" else ", ").join(map(column.level_title, column.levels))


def _left_out(form: Form) -> None:
    by_reason: dict[str, list[str]] = {}
    for name, reason in form.review.left_out.items():
        if name not in _roles(form):
            by_reason.setdefault(reason, []).append(name)
    if not by_reason:
        return
    with st.expander(f"Why {counted(sum(map(len, by_reason.values())), 'column')} cannot be chosen"):
        for reason, names in by_reason.items():
            widgets.paragraph(f"{', '.join(names)}: {reason}.")
        st.caption("To use one that was taken for an identifier or free text, set its kind above.")
