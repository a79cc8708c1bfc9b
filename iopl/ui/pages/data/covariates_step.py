"""The step that says which of the patients' characteristics the rules may use."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import streamlit as st

from iopl.cohort.analysis_set import AnalysisSet
from iopl.cohort.cohort import Cohort
from iopl.cohort.guessing.survey import Candidate, survey, untried
from iopl.cohort.suspect_values import as_numbers, code_warnings
from iopl.phrases import counted, join_words
from iopl.ui.components import widgets
from iopl.ui.pages.data.column_edits import edit_values, settle_values
from iopl.ui.pages.data.form import Form, show_warnings
from iopl.ui.pages.data.variable_table import DETAILS, roles_of, set_role, show_table

_UNTRIED_NAMED = 12


def summary(form: Form) -> str:
    cohort = form.review.cohort
    assert cohort is not None
    listed = join_words([column.title for column in cohort.columns], "and")
    adjusting = [column.title for column in cohort.adjust_columns]
    more = f" For adjustment only: {join_words(adjusting, 'and')}." if adjusting else ""
    return f"{counted(len(cohort.columns), 'covariate')}: {listed}.{more}"


def suggestions(form: Form) -> list[str]:
    return [name for name, each in _candidates(form).items() if each.is_suggested]


def show(form: Form) -> None:
    candidates, roles = _candidates(form), roles_of(form)
    widgets.paragraph(
        "Rules may use only what was known before the treatment was chosen. “Adjust only” sharpens the "
        "estimates, and appears in no rule. Click a name, unit or values to change them.",
        small=True,
    )
    show_table(form, candidates)
    # What comes and goes has containers of its own, so that the table keeps its place and its state.
    with st.container():
        if (name := form.draft.get(DETAILS)) in candidates:
            edit_values(form, name)
        _chosen(form, roles)
        _offer_untried(form, untried(candidates, roles))
    form.show_fault("covariates", "adjust_for")
    settle_values(form, [name for name in roles if not candidates[name].barred])
    if form.review.cohort:
        show_warnings(_own_warnings(form, form.review.cohort))


def _candidates(form: Form) -> dict[str, Candidate]:
    assert form.review.patients is not None
    but_roles = replace(form.review.setup, covariates=(), adjust_for=())
    return _surveyed(form.dataset.revision, repr(but_roles), form.review.patients)


@st.cache_resource(max_entries=4, ttl="5m", show_spinner=False)
def _surveyed(revision: str, setup: str, _patients: AnalysisSet) -> dict[str, Candidate]:
    """Kept, so that a change of role does not have every column judged again."""
    return survey(_patients)


def _chosen(form: Form, roles: Mapping[str, str]) -> None:
    """In full, whatever the table is scrolled to or searched for."""
    in_rules = "Suggested for rules" if "covariates" in form.draft.get("suggested", ()) else "In rules"
    for option, heading in (("covariates", in_rules), ("adjust_for", "Adjust only")):
        if titles := [form.variables[name].title for name, role in roles.items() if role == option]:
            widgets.paragraph(f"{heading} ({len(titles)}): {join_words(titles, 'and')}.")


def _offer_untried(form: Form, columns: Sequence[Candidate]) -> None:
    if not columns:
        return
    titles = [each.variable.title for each in columns[:_UNTRIED_NAMED]]
    if len(columns) > len(titles):
        titles.append(f"{len(columns) - len(titles)} more")
    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.paragraph(
            f"{counted(len(columns), 'unused column')} may be from baseline too, and will not be tried: "
            f"{join_words(titles, 'and')}.",
            small=True,
        )
        st.button(
            "Add it to the rules" if len(columns) == 1 else f"Add all {len(columns)} to the rules",
            help="Nothing in the file suggests that these came after treatment, but only you can be sure.",
            on_click=form.update,
            args=(set_role, form.plain, [each.variable.name for each in columns], "covariates"),
        )


def _own_warnings(form: Form, cohort: Cohort) -> list[str]:
    """Without those of earlier steps, or those about values, which have controls of their own here."""
    patients = form.review.patients
    assert patients is not None
    elsewhere = {*patients.warnings, *patients.design_warnings, *form.plain.table.attrs.get("warnings", ())}
    for column in (*cohort.columns, *cohort.adjust_columns):
        held, is_number = form.variables[column.name].among(patients.rows), column.kind == "number"
        elsewhere.update(
            code_warnings(held, is_number), as_numbers(held, "", bounds=True)[1] if is_number else ()
        )
    return [warning for warning in cohort.warnings if warning not in elsewhere]
