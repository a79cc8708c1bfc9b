"""The signed-in user, and the page that everyone else sees."""

import time
from functools import cache
from pathlib import Path

import streamlit as st

from iopl.errors import InputError
from iopl.ui.components import widgets
from iopl.workspace import LOCAL_USER
from iopl.workspace.team import Team, load_team, sign_in_file

_SIGN_IN_SECONDS = 12 * 60 * 60
"""Streamlit's cookie lasts 30 days, however soon the identity provider closes an account."""


def team() -> Team | None:
    """The sign-in settings, or None without sign-in. Read each time, so that changes hold at once."""
    if not _started_as_team(sign_in_file()):
        return None
    try:
        current = load_team()
    except InputError:
        current = None
    if current is None:
        raise InputError("The sign-in settings are missing or damaged. Tell whoever runs this server.")
    return current


@cache
def _started_as_team(_: Path) -> bool:
    """Fixed at the start: removing the file must not open a running server to everyone."""
    return load_team() is not None


def user() -> str | None:
    """The user's e-mail address, or `LOCAL_USER` without sign-in. None for anyone not let in."""
    members = team()
    if members is None:
        return LOCAL_USER
    if not _is_signed_in() or _is_unverified():
        return None
    email = str(st.user.get("email") or "").lower()
    return email if members.admits(email) else None


def _is_unverified() -> bool:
    return st.user.get("email_verified") in (False, "false")


def _is_signed_in() -> bool:
    issued = st.user.get("iat")
    return (
        bool(st.user.get("is_logged_in"))
        and isinstance(issued, int | float)
        and time.time() - issued < _SIGN_IN_SECONDS
    )


def show_door() -> None:
    """Show the sign-in button, or why the account is refused."""
    st.title("Sign in to IOPL")
    if not _is_signed_in():
        st.write("This server holds confidential trial data. Sign in with your organisation's account.")
        st.button("Sign in", type="primary", on_click=st.login)
        return
    widgets.notice(_why_refused(), "warning")
    st.button("Sign out", on_click=st.logout)


def _why_refused() -> str:
    email = st.user.get("email")
    if not email:
        return (
            "You signed in, but your organisation's sign-in service sent no e-mail address, and IOPL knows "
            "its users by that. Ask whoever runs this server to have the “email” claim added to the ID "
            "token. In Microsoft Entra it is an optional claim, and the account must have an address."
        )
    if _is_unverified():
        return (
            f"Your organisation's sign-in service has not verified the address {email}. Verify it there, "
            "then sign out and in again."
        )
    return (
        f"{email} is not on this server's list of users. Ask whoever runs the server to add you, or use "
        "another account."
    )
