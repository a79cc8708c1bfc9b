"""Rename, share and delete, for anything that has an owner."""

from collections.abc import Callable

import streamlit as st

from iopl.errors import InputError
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.server import sign_in
from iopl.workspace import Item

_SHARING = {
    "dataset": "They can read every row of the file, and fit analyses of their own.",
    "analysis": "They can use its results, and read every row of the data set behind it.",
    "study": "They can see the study and its answers.",
}


def manage(item: Item, consequence: str) -> None:
    """Buttons for the owner. `consequence` says what else deleting it removes."""
    if item.owner != session.workspace().user:
        widgets.paragraph(f"Shared by {item.owner}", small=True)
        return
    if _button("Rename", "edit", item):
        _rename(item)
    if sign_in.team() and item.kind in _SHARING and _button("Share", "group_add", item):
        _share(item)
    if _button("Delete", "delete", item):
        _delete(item, consequence)


def _button(label: str, icon: str, item: Item) -> bool:
    return st.button(label, key=f"{label} {item.id}", icon=f":material/{icon}:", type="tertiary")


@st.dialog("Rename")
def _rename(item: Item) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", item.name)
        if st.form_submit_button("Save", type="primary"):
            _attempt(lambda: _rename_to(item, name))


def _rename_to(item: Item, name: str) -> None:
    if item.kind == "variant" and item.parent:
        policy_in_view.require_free_name(item.parent, name, renaming=item.id)
    session.workspace().rename(item.id, name)


@st.dialog("Share")
def _share(item: Item) -> None:
    workspace = session.workspace()
    widgets.heading(item.name, 4)
    with st.form("share", border=False):
        text = st.text_area("E-mail addresses, one on each line", "\n".join(workspace.shared_with(item.id)))
        widgets.paragraph(f"{_SHARING[item.kind]} Only you can rename, share or delete it.", small=True)
        if st.form_submit_button("Save", type="primary"):
            _attempt(lambda: _share_with(item, text.replace(",", " ").replace(";", " ").split()))


def _share_with(item: Item, addresses: list[str]) -> None:
    team = sign_in.team()
    for address in addresses:
        if team and not team.admits(address):
            raise InputError(f"“{address}” cannot sign in here. Check it, or ask whoever runs the server.")
    session.workspace().share(item.id, addresses)


@st.dialog("Delete for good?")
def _delete(item: Item, consequence: str) -> None:
    widgets.heading(item.name, 4)
    widgets.paragraph(f"{consequence} This cannot be undone.")
    with st.container(horizontal=True):
        keep, confirmed = st.button("Keep it"), st.button("Delete for good", type="primary")
    if confirmed:
        _attempt(lambda: session.delete(item.id))
    if keep:
        st.rerun()


def _attempt(change: Callable[[], None]) -> None:
    """Closes the dialog, or keeps it open with the reason."""
    try:
        change()
    except InputError as error:
        widgets.notice(str(error), "error")
    else:
        st.rerun()
