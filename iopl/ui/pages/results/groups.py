"""Which arm the rules give whom, by any column of the table."""

import pandas as pd
import streamlit as st

from iopl.cohort.covariates import read_covariate
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.policy import Column
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.rules import who_gets_what
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.sections import show_heading, show_sections
from iopl.ui.pages.results.source import file_label

_ASKED_FIRST = ("sex", "gender", "race", "ethnicity", "age")


def show_groups(evaluated: EvaluatedPolicy) -> None:
    result, analysis = evaluated.result, policy_in_view.finished_analysis()
    table = session.workspace().table(analysis.dataset_id)
    show_heading("Who gets what?", "Check how the rules fall across groups, whether or not they use them.")
    labels = {**table.attrs.get("labels", {}), **result.setup.rename}
    titles = {column.name: column.title for column in (*result.cohort.columns, *result.cohort.adjust_columns)}
    # In a table of visits, the cohort's rows need not be those that hold a patient's other values.
    if not result.setup.outcome_visit:
        titles |= {name: labels.get(name) or name for name in table.columns if name not in titles}
    names = sorted(
        titles, key=lambda name: (*_ASKED_FIRST, titles[name].casefold()).index(titles[name].casefold())
    )

    def option(name: str) -> str:
        return titles[name] if titles[name].casefold() == name.casefold() else f"{titles[name]} ({name})"

    name = st.selectbox(
        "Group patients by", names, format_func=option, key=f"groups {analysis.id}", width=420
    )
    try:
        column, values = _read(result, table, name)
    except InputError:
        widgets.notice(f"“{titles[name]}” has too many different values, or none, to make groups of.")
    else:
        show_sections([who_gets_what(evaluated, column, values)], file_label())


def _read(result: Result, table: pd.DataFrame, name: str) -> tuple[Column, pd.Series]:
    """With the labels and missing codes that the user set, so that it reads like the rest of the page."""
    cohort, setup = result.cohort, result.setup
    for column in (*cohort.columns, *cohort.adjust_columns):
        if column.name == name:
            return column, cohort.covariates[name]
    found = read_covariate(Variables(table).edited(setup, setup.treatment)[name], cohort.rows, "column")
    return found.column, pd.Series(found.values)
