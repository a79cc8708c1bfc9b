"""Uploading a file, showing how it was read, and letting the user decide otherwise."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from iopl.errors import InputError
from iopl.io import (
    DECIMALS,
    ENCODINGS,
    MAX_BYTES,
    SEPARATORS,
    AmbiguousFile,
    ReadOptions,
    list_tables,
    read_bytes,
)
from iopl.ui.components.widgets import notice, paragraph

_FORMATS = (
    "CSV or other text, Excel, OpenDocument, SAS, Stata, SPSS, R or Parquet, with a row for each patient."
)
# The controls to offer when a file was refused for an option, and so has not shown which bear on it.
_REMEDIES: dict[str | None, tuple[str, ...]] = {
    "encoding": ("encoding",),
    "decimal": ("decimal",),
    "separator": ("separator", "header_row", "last_row"),
    "header_row": ("header_row",),
    "last_row": ("last_row",),
}


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes
    options: ReadOptions
    table: pd.DataFrame


@dataclass(eq=False)
class _Reading:
    """One file in one browser session. It is read again only when an option changes."""

    identity: object
    options: ReadOptions
    read_with: ReadOptions | None = None
    table: pd.DataFrame | None = None
    error: InputError | None = None
    found: dict[str, Any] = field(default_factory=dict)
    """From the last reading that worked, so that the controls stay while a choice is wrong."""

    def take(self, table: pd.DataFrame) -> None:
        self.read_with, self.table, self.error = self.options, table, None
        self.found = {**table.attrs.get("reading", {}), "columns": list(table.columns)}

    def refresh(self, content: bytes, name: str, expected: Sequence[str]) -> None:
        if self.read_with == self.options:
            return
        try:
            with st.spinner("Reading the file…"):
                table = read_bytes(content, name, self.options, expected, offers_tables=True)
        except InputError as error:
            self.read_with, self.table, self.error = self.options, None, error
            if not self.found:
                with suppress(InputError):
                    self.found = {"tables": list_tables(content, name, expected)}
            self.found = dict.fromkeys(_REMEDIES.get(error.field, ())) | self.found
        else:
            self.take(table)

    def choose(self, option: str, key: str) -> None:
        value = st.session_state[key]
        if option == "table":
            self.options = ReadOptions(table=value, encoding=self.options.encoding)
        elif option == "as_written":
            self.options = replace(self.options, as_written=tuple(value))
        else:
            change: dict[str, Any] = {option: None if value == "" else value}
            self.options = replace(self.options, **change)


def upload_and_read(
    label: str, key: str, expected: Sequence[str] = (), *, moves_on: bool = False
) -> Upload | None:
    """None until a file has been given and read. A sheet with the `expected` columns is preferred.

    A page that `moves_on` once the file is read offers no choices then, for they would be lost with it.
    """
    # Any name is accepted: the reader goes by the content, and explains a refusal better than the browser.
    file = st.file_uploader(label, key=key, help=_FORMATS, max_upload_size=MAX_BYTES // 2**20)
    if file is None:
        st.session_state.pop(f"{key} reading", None)
        return None
    reading, content = _reading(key, file.file_id, ReadOptions()), file.getvalue()
    _show(reading, content, file.name, key, expected, moves_on)
    return None if reading.table is None else Upload(file.name, content, reading.options, reading.table)


def reading_controls(
    content: bytes, name: str, options: ReadOptions, key: str, table: pd.DataFrame | None = None
) -> Upload | None:
    """The same account and choices for a stored file. `table` is how `options` read it, which saves reading.

    Returns the new reading once the user has made a choice that works, and otherwise None.
    """
    notes = () if table is None else tuple(table.attrs.get("notes", ()))
    reading = _reading(key, (name, hash(content), options, notes), options)
    if table is not None and reading.read_with is None:
        reading.take(table)
    _show(reading, content, name, key, (), moves_on=False)
    if reading.table is None or reading.options == options:
        return None
    return Upload(name, content, reading.options, reading.table)


def ask_which_reading(doubt: AmbiguousFile, **binding: Any) -> None:
    """`binding` has the list's `key` and `on_change`."""
    notice(str(doubt), "warning", "This can be read in more than one way")
    st.selectbox(
        "Which is right?",
        list(doubt.choices),
        index=None,
        format_func=doubt.choices.__getitem__,
        placeholder="Choose a reading",
        **binding,
    )


def _reading(key: str, identity: object, options: ReadOptions) -> _Reading:
    reading = st.session_state.get(f"{key} reading")
    if reading is None or reading.identity != identity:
        reading = st.session_state[f"{key} reading"] = _Reading(identity, options)
    return reading


def _show(
    reading: _Reading, content: bytes, name: str, key: str, expected: Sequence[str], moves_on: bool
) -> None:
    def bound(option: str, value: Any, suffix: str = "") -> dict[str, Any]:
        widget = f"{key} {option}{suffix}"
        st.session_state[widget] = value
        return {"key": widget, "on_change": reading.choose, "args": (option, widget)}

    # One container for all that comes and goes, so that the expander below keeps its place and stays open.
    with st.container():
        reading.refresh(content, name, expected)
        if moves_on and reading.table is not None:
            return
        if len(tables := reading.found.get("tables", ())) > 1:
            chosen = reading.options.table or reading.found.get("table") or tables[0]
            st.selectbox("Sheet or table", tables, help="The likeliest is first.", **bound("table", chosen))
        _messages(reading, bound)
    if reading.table is None and not _REMEDIES.keys() & reading.found.keys():
        return
    needs_help = reading.error is not None and not isinstance(reading.error, AmbiguousFile)
    with st.expander("How the file was read", expanded=needs_help):
        paragraph(
            "" if reading.table is None else "\n".join(reading.table.attrs.get("notes", ())), small=True
        )
        _overrides(reading, bound)


def _messages(reading: _Reading, bound: Callable[..., dict[str, Any]]) -> None:
    error = reading.error
    if isinstance(error, AmbiguousFile):
        ask_which_reading(error, **bound(error.field, None, " asked"))
    elif error is not None:
        notice(str(error), "error", "The file could not be read")
    elif reading.table is not None and (warnings := reading.table.attrs.get("warnings")):
        notice("\n".join(warnings), "warning", "Please check")


def _overrides(reading: _Reading, bound: Callable[..., dict[str, Any]]) -> None:
    options, found = reading.options, reading.found

    def pick(option: str, label: str, titles: Mapping[str, str], help: str) -> None:
        chosen = getattr(options, option) or ""
        used = None if chosen else found.get(option)
        automatic = f"Automatic: {titles.get(used, used)}" if used else "Automatic"
        shown = {"": automatic, **titles} | ({chosen: titles.get(chosen, chosen)} if chosen else {})
        st.selectbox(
            label, list(shown), format_func=shown.__getitem__, help=help, width=260, **bound(option, chosen)
        )

    def row(option: str, label: str, least: int, help: str) -> None:
        automatic = f"Automatic: {found[option]}" if found.get(option) else "Automatic"
        value = bound(option, getattr(options, option))
        st.number_input(
            label, least, value=None, step=1, placeholder=automatic, help=help, width=190, **value
        )

    with st.container(horizontal=True):
        if "encoding" in found:
            pick("encoding", "Letters", ENCODINGS, "The text encoding. Change it if accents look wrong.")
        if "separator" in found:
            titles = {name: name.capitalize() for name in SEPARATORS}
            pick("separator", "Columns are separated by", titles, "The delimiter.")
        if "decimal" in found:
            titles = {name: f"{name.capitalize()} (1{mark}5)" for name, mark in DECIMALS.items()}
            pick("decimal", "Decimal mark", titles, "Settles numbers such as 1,234, which have two readings.")
        if "header_row" in found:
            row("header_row", "Row of column names", 0, "0 if the columns have no names.")
        if "last_row" in found:
            row("last_row", "Row of the last patient", 1, "Rows below it are left out.")
    if columns := found.get("columns"):
        st.multiselect(
            "Keep as written",
            list(dict.fromkeys([*columns, *options.as_written])),
            placeholder="No columns",
            help="These columns stay text, letter for letter, and only a blank counts as missing.",
            **bound("as_written", list(options.as_written)),
        )
