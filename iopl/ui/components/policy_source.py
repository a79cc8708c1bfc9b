"""The policy that a page applies to new patients: from the open analysis, or from a policy file."""

import secrets
from dataclasses import dataclass

import streamlit as st

from iopl.errors import InputError
from iopl.policy import Policy
from iopl.result import Result
from iopl.ui import address, session
from iopl.ui.components import policy_in_view, unkept_edits, widgets
from iopl.ui.components.policy_in_view import Shown
from iopl.workspace import Analysis

USE_EDIT = "edit"
"""In a page's address, with the value "yes": use the rules as edited on Explore, and not yet kept."""
_ANOTHER_SIZE = "These are not the rules that the analysis arrived at. They are opened for exploring only."
_FILE, _UPLOADER, _FAULT = "file", "policy file uploader", "policy file fault"
_MOST_FILES = 10
_EDIT_IN_USE = "edit in use"
"""Holds the analysis and the policy whose edit is in use, since a change of page clears the address."""


@dataclass(frozen=True)
class PolicySource:
    policy: Policy
    result: Result | None
    """None for a policy file, which holds no trial data."""
    scope: str
    """Keeps what was typed for one trial from turning up for another."""


@dataclass(frozen=True)
class _File:
    name: str
    source: PolicySource
    beside: str | None
    """The analysis that was open at the time. Opening another one closes the file."""


_opened_files: dict[str, dict[str, _File]] = {}


def choose_policy(title: str = "", *, before_question: str = "") -> PolicySource:
    """Names the rules in view, and states their question. A `title` shares the chooser's row.

    If there are none to use, the page says how to get some and ends.
    """
    source = _choose(title)
    if question := source.policy.provenance.question:
        widgets.paragraph(before_question + question, small=True)
    return source


def _choose(title: str) -> PolicySource:
    row = st.container(horizontal=True, vertical_alignment="bottom")
    if title:
        row.title(title)
    token = address.choice(_FILE, default=st.session_state.get(_FILE, ""))
    file = _files().get(token)
    if file and file.beside == _analysis_id():
        st.session_state[_FILE] = token
        address.keep(_FILE, token)
        with row:
            widgets.labelled("Which rules", f"Policy file: {file.name}")
            st.button("Close the file", icon=":material/close:", on_click=_close)
        return file.source
    if token and not file:
        widgets.notice(
            "The policy file that was open here has been closed. Open it again to use it.", "warning"
        )
    _close()
    analysis = session.current_analysis()
    if analysis is None or not analysis.has_result:
        _ask_for_policy()
    analysis = policy_in_view.finished_analysis()
    with row:
        shown = policy_in_view.policy_picker()
        with st.popover("Open a policy file", icon=":material/upload_file:"):
            _uploader()
    result = policy_in_view.current_result()
    if edited := _unkept_edit(analysis, shown):
        return PolicySource(edited.with_counts(result.cohort.by_patient), result, analysis.id)
    if shown.kind == "size":
        widgets.paragraph(_ANOTHER_SIZE, small=True)
    return PolicySource(shown.policy, result, analysis.id)


def close_policy_file() -> None:
    """For a page that can show only the analysis's rules, so that the next page does not show others."""
    file = _files().get(st.session_state.pop(_FILE, ""))
    if file and file.beside == _analysis_id():
        widgets.notice(
            f"The policy file “{file.name}” has been closed, since this page needs the trial's data. "
            "Every page now uses the rules that are shown here."
        )


def set_edit_aside() -> None:
    """As `close_policy_file`, for a page that cannot show an edit before it is kept."""
    analysis, key = policy_in_view.finished_analysis(), session.policy_key()
    if st.session_state.pop(_EDIT_IN_USE, None) == (analysis.id, key) and unkept_edits.load(analysis, key):
        widgets.notice(
            "Your edit is not kept yet, and waits on the Explore page. Every page now uses the rules that "
            "are shown here."
        )


def stop_using_edit() -> None:
    st.session_state.pop(_EDIT_IN_USE, None)


def offer_other_sizes() -> None:
    """For a policy with no rule."""
    sizes = [shown for shown in policy_in_view.policies() if shown.kind == "size" and shown.policy.rules]
    if not sizes:
        return
    with st.expander("Explore rules that were tried and not kept"):
        widgets.paragraph(
            "These are the best rules found at each size. The analysis did not keep them, so they are "
            "unsupported: use them to see what the data hinted at, not to treat."
        )
        with st.container(horizontal=True):
            for shown in {shown.policy.rules: shown for shown in sizes}.values():
                st.button(
                    policy_in_view.size_words(shown.policy),
                    key=f"try {shown.key}",
                    on_click=policy_in_view.show_policy,
                    args=(shown.key,),
                )


def _unkept_edit(analysis: Analysis, shown: Shown) -> Policy | None:
    """The unkept edit's rules, if there are any and the user has switched them on."""
    if (edit := unkept_edits.load(analysis, shown.key)) is None:
        return None

    def use(wanted: bool) -> None:
        st.session_state[_EDIT_IN_USE] = (analysis.id, shown.key) if wanted else None
        address.keep(USE_EDIT, "yes" if wanted else "")

    in_use = address.choice(USE_EDIT) == "yes" or st.session_state.get(_EDIT_IN_USE) == (
        analysis.id,
        shown.key,
    )
    use(in_use)
    st.session_state[USE_EDIT] = in_use
    with st.container(horizontal=True, vertical_alignment="center"):
        used = st.toggle(
            "Use my edit of these rules, which is not kept yet",
            key=USE_EDIT,
            on_change=lambda: use(st.session_state[USE_EDIT]),
        )
        widgets.link("explore", "Back to Explore")
    return edit.policy(shown.policy) if used else None


def _ask_for_policy() -> None:
    with st.container(border=True):
        widgets.heading("Open a policy file", 3)
        widgets.paragraph(
            "The Results page saves a policy as a small JSON file. It works here without the trial's data."
        )
        _uploader()


def _uploader() -> None:
    st.file_uploader("Policy file (JSON)", type="json", key=_UPLOADER, on_change=_open, max_upload_size=20)
    if st.session_state.get(_UPLOADER) and st.session_state.get(_FAULT):
        widgets.notice(st.session_state[_FAULT], "error")


def _open() -> None:
    upload = st.session_state[_UPLOADER]
    st.session_state[_FAULT] = ""
    if upload is None:
        return
    try:
        source = PolicySource(Policy.from_json(upload.getvalue()), None, upload.file_id)
    except InputError as error:
        st.session_state[_FAULT] = str(error)
    else:
        files, token = _files(), secrets.token_hex(8)
        files[token] = _File(upload.name, source, _analysis_id())
        for oldest in list(files)[:-_MOST_FILES]:
            files.pop(oldest, None)
        address.keep(_FILE, token)


def _close() -> None:
    st.session_state.pop(_FILE, None)
    address.keep(_FILE, "")


def _files() -> dict[str, _File]:
    """The policy files that this user has opened, by the token that names each in the address.

    They are held in the server's memory and never stored, which is enough to outlast a refresh.
    """
    return _opened_files.setdefault(session.workspace().user, {})


def _analysis_id() -> str | None:
    analysis = session.current_analysis()
    return analysis.id if analysis else None
