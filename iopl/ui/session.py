"""The data set, analysis and policy that are open in this browser tab.

They are named in the address, so that a refresh or a bookmark finds them, and kept in the session, because a
change of page clears the address.
"""

from functools import cache
from pathlib import Path
from typing import NoReturn

import streamlit as st

from iopl.errors import InputError
from iopl.places import home
from iopl.ui import navigation
from iopl.ui.components import widgets
from iopl.ui.server import sign_in
from iopl.workspace import Analysis, Database, Dataset, NotFound, Workspace

SIZE_PREFIX = "size-"
"""Begins the key of another size of policy. Any other key is the id of a variant."""
_NAMES = ("data", "analysis", "policy")
_LOST_EDIT = (
    "The edited rules that this link names have been deleted, or are not yours to see. "
    "The analysis's fitted policy is shown instead."
)


def database() -> Database:
    """Without any user's rights. Only a study's participants need it."""
    return _database(home())


@cache
def _database(folder: Path) -> Database:
    return Database(folder)


def workspace() -> Workspace:
    """Checks the user each time, because fragments and callbacks run without the page's guard."""
    user = sign_in.user()
    if user is None:
        raise InputError("You are not signed in. Reload the page to sign in.")
    return Workspace(database(), user)


def follow_address() -> None:
    """Open what the address names, or else name in the address what is open."""
    named = {name: st.query_params[name] for name in _NAMES if name in st.query_params}
    opened = named or _opened()
    try:
        if "analysis" in opened:
            opened = {**opened, "data": workspace().analysis(opened["analysis"]).dataset_id}
        elif "data" in opened:
            workspace().dataset(opened["data"])
    except NotFound as error:
        widgets.notice(str(error), "warning")
        opened = {}
    if _names_lost_edit(opened):
        widgets.notice(_LOST_EDIT, "warning")
        opened = {name: value for name, value in opened.items() if name != "policy"}
    _open(opened)


def _names_lost_edit(opened: dict[str, str]) -> bool:
    key = opened.get("policy", "")
    if "analysis" not in opened or not key or key.startswith(SIZE_PREFIX):
        return False
    return all(variant.id != key for variant in workspace().variants(opened["analysis"]))


def current_dataset() -> Dataset | None:
    try:
        return workspace().dataset(_opened()["data"]) if "data" in _opened() else None
    except NotFound:
        return None


def current_analysis() -> Analysis | None:
    try:
        return workspace().analysis(_opened()["analysis"]) if "analysis" in _opened() else None
    except NotFound:
        return None


def policy_key() -> str:
    """Which of the open analysis's policies is in view. Empty for the fitted one."""
    return _opened().get("policy", "")


def open_dataset(dataset_id: str | None) -> None:
    """Closes the open analysis, unless it is of this data set."""
    if dataset_id != _opened().get("data"):
        _open({"data": dataset_id} if dataset_id else {})


def open_analysis(analysis_id: str | None, policy: str = "") -> None:
    """With None, its data set stays open."""
    dataset_id = workspace().analysis(analysis_id).dataset_id if analysis_id else _opened().get("data")
    opened = {"data": dataset_id, "analysis": analysis_id, "policy": policy}
    _open({name: value for name, value in opened.items() if value})


def delete(item_id: str) -> None:
    """Delete it, and close it if it is open."""
    workspace().delete(item_id)
    # What the pages have worked out from it should not linger in memory either.
    st.cache_data.clear()
    st.cache_resource.clear()
    if item_id == _opened().get("data"):
        open_dataset(None)
    elif item_id == _opened().get("analysis"):
        open_analysis(None)
    elif item_id == policy_key():
        open_analysis(_opened()["analysis"])


def public_address() -> str:
    """Where other people's browsers find the dashboard, without a final slash."""
    if team := sign_in.team():
        return team.address
    host = st.get_option("server.address") or "127.0.0.1"
    return f"http://{f'[{host}]' if ':' in host else host}:{st.get_option('server.port')}"


def go_to(
    page: str, *, dataset: str | None = None, analysis: str | None = None, policy: str = ""
) -> NoReturn:
    if analysis:
        open_analysis(analysis, policy)
    elif dataset:
        open_dataset(dataset)
    st.switch_page(navigation.page(page), query_params=_in_address(_opened()))


def _opened() -> dict[str, str]:
    return st.session_state.get("opened", {})


def _in_address(opened: dict[str, str]) -> dict[str, str]:
    """An analysis implies its data set."""
    return {name: value for name, value in opened.items() if name != "data" or "analysis" not in opened}


def _open(opened: dict[str, str]) -> None:
    st.session_state["opened"] = opened
    wanted = {name: value for name, value in st.query_params.items() if name not in _NAMES}
    wanted |= _in_address(opened)
    if wanted != st.query_params.to_dict():
        st.query_params.from_dict(wanted)
