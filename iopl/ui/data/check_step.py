"""The last step: who is in the cohort, before anything is fitted."""

import streamlit as st

from iopl.data.baseline import account_table, baseline_table
from iopl.data.words import counted
from iopl.ui import session, widgets
from iopl.ui.data.form import Form, show_warnings


def show(form: Form) -> None:
    cohort = form.review.cohort
    assert cohort is not None
    widgets.paragraph(
        f"{counted(len(cohort), 'patient')} of {counted(cohort.rows_read, 'row')} will be analysed."
    )
    show_warnings(cohort.warnings)
    if st.button("Continue to Fit", type="primary", icon=":material/arrow_forward:", icon_position="right"):
        session.go_to("fit", dataset=form.dataset.id)
    tables = {"Who is included": account_table(cohort), "The arms at baseline": baseline_table(cohort)}
    for tab, table in zip(st.tabs(list(tables)), tables.values(), strict=True):
        tab.dataframe(table, hide_index=True, height="content")
