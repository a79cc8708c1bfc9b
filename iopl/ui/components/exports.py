"""The one download button. On a team's server, each download goes into the record of activity."""

import mimetypes
import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st

from iopl.ui import session
from iopl.ui.server import sign_in


def download(
    label: str,
    content: bytes | str | Callable[[], bytes | str],
    file_name: str,
    *,
    of: str | None,
    **button: Any,
) -> None:
    """Show a download button.

    Parameters
    ----------
    label
        The button's text. It also says in the record what was exported, so it must hold no patient's value.
    content
        The file, or a function that makes it. That is called on the click, in a thread without Streamlit.
    of
        The id of the saved data set, analysis, variant, job or study that the file is made from. None if it
        is made from nothing in the workspace.
    **button
        Passed to `st.download_button`.
    """
    workspace = session.workspace() if of else None

    def deliver() -> bytes | str:
        made = content() if callable(content) else content
        if workspace and of:
            workspace.record_export(of, label)
        return made

    kind = mimetypes.guess_type(file_name)[0] or "application/octet-stream"
    # Streamlit's address for a file is a hash of its type, its name and part of its content. A random
    # parameter in the type makes that address unguessable and this file's alone, and leaves the name clean.
    st.download_button(
        label,
        deliver,
        file_name,
        f"{kind}; token={secrets.token_hex(16)}",
        **{"key": f"download {label} {file_name}", "icon": ":material/download:", **button},
        on_click="ignore",
    )


def open_analysis_id() -> str | None:
    """The `of` for a file that is made from the open analysis."""
    analysis = session.current_analysis()
    return analysis.id if analysis else None


def is_recorded() -> bool:
    """Whether this server keeps a record of downloads."""
    return sign_in.team() is not None


def record_download(label: str, *, of: str | None) -> None:
    """Record a file that the browser made by itself, such as a chart. The arguments are as in `download`."""
    if of:
        session.workspace().record_export(of, label)
