"""The first step: a look at the table, at how it was read, and at any files or sheets joined to it."""

import streamlit as st

from iopl.codec import from_plain
from iopl.cohort.actg import paper_setup
from iopl.io import ReadOptions
from iopl.io.dictionaries import is_dictionary
from iopl.phrases import counted, join_words
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.file_reading import reading_controls
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data import further_files
from iopl.ui.pages.data.form import Form

_ROWS_SHOWN, _COLUMNS_SHOWN = 100, 200


def summary(form: Form) -> str:
    dataset, attrs = form.dataset, form.plain.table.attrs
    sheet = attrs.get("reading", {})
    name = f"{dataset.name}, {sheet['table']}" if len(sheet.get("tables", ())) > 1 else dataset.name
    if joined := [join["table"] for join in attrs.get("joins", ())]:
        name += f", joined with {join_words(joined, 'and')}"
    words = f"{name}: {counted(dataset.rows, 'row')}, {counted(dataset.columns, 'column')}."
    paper = paper_setup(form.plain)
    if paper is None:
        return words
    if drafts.as_setup(form.draft) == drafts.as_setup(drafts.of_setup(form.plain, paper)):
        return f"{words} Recognised as ACTG 175, and set up as in the paper."
    return f"{words} Recognised as ACTG 175."


def show(form: Form) -> None:
    table = form.plain.table
    with st.container():
        widgets.paragraph(summary(form))
        if is_dictionary(table):
            widgets.notice(
                "This is a data dictionary, and holds no patients. Choose “Use another file” and upload the "
                "patients' file; then add the dictionary to it.",
                "warning",
            )
    _reading(form)
    further_files.show(form)
    st.dataframe(table.iloc[:_ROWS_SHOWN, :_COLUMNS_SHOWN], height=215, hide_index=True, placeholder="")
    if len(table) > _ROWS_SHOWN:
        st.caption(f"The first {_ROWS_SHOWN} rows.")


def _reading(form: Form) -> None:
    dataset = form.dataset
    if not further_files.can_change(form):
        for warning in form.plain.table.attrs.get("warnings", ()):
            widgets.notice(warning, "warning")
        return
    options, content = from_plain(dataset.options, ReadOptions), session.workspace().content(dataset.id)
    if upload := reading_controls(content, dataset.file_name, options, "stored file", form.plain.table):
        further_files.read_again(form, upload.table, upload.options)
