"""The first step: a look at the table, and at how it was read."""

import streamlit as st

from iopl.codec import from_plain, to_plain
from iopl.cohort.actg import is_actg
from iopl.io import ReadOptions
from iopl.phrases import counted
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.file_reading import reading_controls
from iopl.ui.pages.data.form import PAGE, Form

_ROWS_SHOWN, _COLUMNS_SHOWN = 100, 200


def summary(form: Form) -> str:
    dataset = form.dataset
    sheet = form.plain.table.attrs.get("reading", {})
    name = f"{dataset.name}, {sheet['table']}" if len(sheet.get("tables", ())) > 1 else dataset.name
    known = " Recognised as ACTG 175, and set up as in the paper." if is_actg(form.plain) else ""
    return f"{name}: {counted(dataset.rows, 'row')}, {counted(dataset.columns, 'column')}.{known}"


def show(form: Form) -> None:
    widgets.paragraph(summary(form))
    _reading(form)
    table = form.plain.table
    st.dataframe(table.iloc[:_ROWS_SHOWN, :_COLUMNS_SHOWN], height=250, hide_index=True, placeholder="")
    if len(table) > _ROWS_SHOWN:
        st.caption(f"The first {_ROWS_SHOWN} rows.")


def _reading(form: Form) -> None:
    workspace, dataset = session.workspace(), form.dataset
    if dataset.owner != workspace.user or not (content := workspace.content(dataset.id)):
        return
    options = from_plain(dataset.options, ReadOptions)
    if upload := reading_controls(content, dataset.file_name, options, "stored file", form.plain.table):
        reread = workspace.reread(dataset.id, upload.table, to_plain(upload.options))
        workspace.save_draft(reread.id, PAGE, form.draft)
        session.open_dataset(reread.id)
        st.rerun()
