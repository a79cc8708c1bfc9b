"""The last step: who is in the cohort, before anything is fitted."""

import streamlit as st

from iopl.cohort.baseline_table import account_table, baseline_table
from iopl.datasets.examples import EXAMPLES
from iopl.report.document import TEMPLATES
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.sections import show_table
from iopl.ui.pages.data.form import Form, show_warnings


def show(form: Form) -> None:
    cohort = form.review.cohort
    assert cohort is not None
    widgets.paragraph(f"{cohort.patients:,} patients will be analysed, from {cohort.rows_read:,} rows.")
    if example := EXAMPLES.get(form.dataset.example or ""):
        widgets.paragraph(f"They are simulated, so the truth is known. {example.best_policy}", small=True)
    for note in cohort.design.notes:
        widgets.notice(note)
    show_warnings(warning for warning in cohort.warnings if warning not in cohort.design.notes)
    if st.button("Continue to Fit", type="primary", icon=":material/arrow_forward:", icon_position="right"):
        session.go_to("fit", dataset=form.dataset.id)
    st.html(TEMPLATES / "table.css")
    tables = {"Who is included": account_table(cohort), "The arms at baseline": baseline_table(cohort)}
    for tab, table in zip(st.tabs(list(tables)), tables.values(), strict=True):
        with tab:
            show_table(table)
