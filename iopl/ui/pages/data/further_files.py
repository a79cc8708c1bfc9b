"""Adding other files and sheets to the open data set: tables to join, and files of labels."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd
import streamlit as st

from iopl.codec import from_plain, to_plain
from iopl.cohort.setup import EVERY_COLUMN, Edits
from iopl.errors import InputError
from iopl.io import MAX_BYTES, AmbiguousFile, ReadOptions, read_bytes
from iopl.io.attachments import Attachment, attach, read_attachment, recognised
from iopl.io.hints import joinable_tables, other_tables
from iopl.phrases import quoted
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.file_reading import ask_which_reading
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.form import PAGE, Form

_PENDING, _UPLOADS = "further file", "further file uploads"


@dataclass(eq=False)
class _Pending:
    """An attachment that has not been stored yet, because it raises a question or is being changed."""

    revision: str
    attachment: Attachment
    replaces: int | None = None
    is_ready: bool = True
    """Whether to try it on the next run."""
    error: InputError | None = None
    step: int = drafts.FILE
    """The step to go back to once it is stored."""

    def choose(self, option: str, value: Any, is_ready: bool = False) -> None:
        change: dict[str, Any] = {option: value}
        if option in {field.name for field in fields(ReadOptions)}:
            change = {"options": replace(self.attachment.options, **change)}
        change |= {"join_id": None} if option == "table" else {}
        self.attachment, self.is_ready = replace(self.attachment, **change), is_ready


def can_change(form: Form) -> bool:
    """Only its owner can, and only if it was read from a file."""
    return form.dataset.owner == session.workspace().user and "reading" in form.plain.table.attrs


def show(form: Form) -> None:
    """What has been added, and the means to add more."""
    with st.container():
        _list_attachments(form)
        if (pending := st.session_state.get(_PENDING)) and pending.revision == form.dataset.revision:
            _settle(form, pending)
        else:
            offer_sheets(form)
    if can_change(form):
        with st.expander("Add another file or sheet"):
            _pickers(form)


def offer_sheets(form: Form) -> None:
    """Point to the file's other sheets that describe the same patients. Any step can show this."""
    for sheet, columns in joinable_tables(form.plain.table).items() if can_change(form) else ():
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.paragraph(f"More columns are in “{sheet}”: {quoted(columns, most=6)}.", small=True)
            st.button(
                "Join it", f"join {sheet}", icon=":material/add:", on_click=_add_sheet, args=(form, sheet)
            )


def read_again(form: Form, table: pd.DataFrame, options: ReadOptions) -> None:
    """Store another reading of the first file, with the attachments that still apply."""
    workspace, sheet = session.workspace(), table.attrs["reading"].get("table")
    kept = [
        each for each in workspace.attachments(form.dataset.id) if each.content or each.options.table != sheet
    ]
    try:
        _store(form, attach(table, workspace.content(form.dataset.id), kept), options, kept)
    except InputError as error:
        widgets.notice(
            f"{error} Remove what was added, and choose again.", "error", "This choice was not kept"
        )
    else:
        st.rerun()


def _list_attachments(form: Form) -> None:
    attrs = form.plain.table.attrs
    accounts = {
        False: [join["summary"] for join in attrs.get("joins", ())],
        True: [*attrs.get("label_files", ())],
    }
    if not any(accounts.values()):
        return
    attachments = session.workspace().attachments(form.dataset.id)
    for position, each in enumerate(attachments):
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.paragraph(accounts[each.labels_only].pop(0))
            if not can_change(form):
                continue
            if not each.labels_only:
                pending = _Pending(form.dataset.revision, each, position, is_ready=False)
                st.button("Change", f"change {position}", type="tertiary", on_click=_hold, args=(pending,))
            others = [*attachments[:position], *attachments[position + 1 :]]
            if st.button("Remove", f"remove {position}", type="tertiary"):
                widgets.notice(f"{_store_or_fault(form, others)} Remove the later files first.", "error")


def _pickers(form: Form) -> None:
    widgets.paragraph(
        "A table is joined on the patient's identifier. A REDCap data dictionary or a SAS format catalogue "
        "gives labels.",
        small=True,
    )
    # A new key empties the controls, so that they are ready for the next file.
    key = f"{_UPLOADS} {st.session_state.get(_UPLOADS, 0)}"
    if sheets := list(other_tables(form.plain.table)):
        st.selectbox(
            "Another sheet or table of this file",
            sheets,
            None,
            key=f"{key} sheet",
            placeholder="Choose one",
            on_change=lambda: _add_sheet(form, st.session_state[f"{key} sheet"]),
        )
    st.file_uploader(
        "Another file",
        key=key,
        max_upload_size=MAX_BYTES // 2**20,
        on_change=lambda: _add_file(form, st.session_state[key]),
    )


def _add_sheet(form: Form, sheet: str | None) -> None:
    if sheet:
        options = replace(_shared_options(form), table=sheet)
        attachment = Attachment(form.dataset.file_name, b"", options)
        _hold(_Pending(form.dataset.revision, attachment, step=form.draft["step"]))
        # The join is made, and any question about it is asked, in the first step.
        form.choose(("step",), drafts.FILE)


def _add_file(form: Form, file: Any) -> None:
    if file is not None:
        # Empty content would stand for the first file.
        attachment = Attachment(file.name, file.getvalue() or b" ", _shared_options(form))
        _hold(_Pending(form.dataset.revision, attachment))


def _shared_options(form: Form) -> ReadOptions:
    first = from_plain(form.dataset.options, ReadOptions)
    return ReadOptions(encoding=first.encoding, decimal=first.decimal)


def _hold(pending: _Pending | None) -> None:
    st.session_state[_PENDING] = pending
    st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1


def _settle(form: Form, pending: _Pending) -> None:
    if pending.is_ready:
        attachments, at = session.workspace().attachments(form.dataset.id), pending.replaces
        attachments[slice(len(attachments), None) if at is None else slice(at, at + 1)] = [pending.attachment]
        pending.is_ready, pending.error = False, _store_or_fault(form, attachments, pending.step)
    with st.container(border=True):
        widgets.heading(f"Adding {pending.attachment.options.table or pending.attachment.name}", 3, size=4)
        can_join = False
        if isinstance(error := pending.error, AmbiguousFile):
            ask_which_reading(error, **_bound(pending, error.field or "", None, is_ready=True))
        else:
            if error:
                widgets.notice(str(error), "error")
            can_join = _join_choices(form, pending)
        with st.container(horizontal=True):
            if can_join:
                st.button("Join", type="primary", on_click=setattr, args=(pending, "is_ready", True))
            st.button("Cancel", on_click=_hold, args=(None,))


def _join_choices(form: Form, pending: _Pending) -> bool:
    """Whether there is a table, and so something to choose."""
    attachment, content = pending.attachment, session.workspace().content(form.dataset.id)
    try:
        other = read_attachment(attachment, content)
    except InputError:
        return False
    if pending.error and pending.error.field == "labels":
        return False

    def pick(label: str, option: str, options: Sequence[str], value: str | None) -> None:
        st.selectbox(label, options, None, placeholder="Automatic", **_bound(pending, option, value))

    with st.container(horizontal=True):
        if attachment.content and len(sheets := other.attrs["reading"].get("tables", ())) > 1:
            pick("Its sheet or table", "table", sheets, attachment.options.table)
        pick("The patient's identifier so far", "patient_id", form.plain.names, attachment.patient_id)
        pick("The identifier in the added table", "join_id", list(other.columns), attachment.join_id)
    return True


def _bound(pending: _Pending, option: str, value: Any, is_ready: bool = False) -> dict[str, Any]:
    key = f"{_PENDING} {option} {is_ready}"
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: pending.choose(option, st.session_state[key], is_ready)}


def _store_or_fault(form: Form, attachments: Sequence[Attachment], step: int = drafts.FILE) -> InputError:
    """Store the data set with these attachments and draw the page again. Returns only if that fails."""
    options = from_plain(form.dataset.options, ReadOptions)
    content = session.workspace().content(form.dataset.id)
    try:
        with st.spinner("Reading the files…"):
            attachments = [recognised(each, content) for each in attachments]
            table = read_bytes(content, form.dataset.file_name, options, offers_tables=True)
            _store(form, attach(table, content, attachments), options, attachments, step)
    except InputError as error:
        return error
    return st.rerun()


def _store(
    form: Form,
    table: pd.DataFrame,
    options: ReadOptions,
    attachments: Sequence[Attachment],
    step: int = drafts.FILE,
) -> None:
    """The choices made so far are kept if their columns are all still there."""
    workspace = session.workspace()
    dataset = workspace.reread(form.dataset.id, table, to_plain(options), attachments)
    draft = form.draft | {"step": step}
    is_begun = draft.get("furthest", drafts.FILE) > drafts.FILE
    is_same_sheet = table.attrs["reading"].get("table") == form.plain.table.attrs["reading"].get("table")
    if not is_begun:
        draft = {}  # So that the arm and the outcome are suggested afresh.
    elif is_same_sheet and _columns_in(draft) <= set(table.columns):
        draft["columns"] = list(table.columns)
    workspace.save_draft(dataset.id, PAGE, draft)
    session.open_dataset(dataset.id)
    _hold(None)


def _columns_in(draft: drafts.Draft) -> set[str]:
    setup = drafts.as_setup(draft)
    edited = [name for field in fields(Edits) for name in getattr(setup, field.name) if name != EVERY_COLUMN]
    return {*setup.columns, *edited, *filter(None, [setup.patient_id])}
