"""The policy that a page applies to new patients: from the open analysis, or from a policy file."""

from dataclasses import dataclass

import streamlit as st

from iopl.errors import InputError
from iopl.policy import Policy
from iopl.report.showing import Showing
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets

_FILE, _UPLOADER, _FAULT = "policy file", "policy file uploader", "policy file fault"


@dataclass(frozen=True)
class Source:
    policy: Policy
    result: Result | None
    """None for a policy file, which holds no trial data."""
    scope: str
    """Keeps what was typed for one trial from turning up for another."""


@dataclass(frozen=True)
class _File:
    name: str
    source: Source
    beside: str | None
    """The analysis that was open at the time. Opening another one closes the file."""


def choose_policy() -> Source:
    """If there is none to use, the page says how to get one and ends."""
    file: _File | None = st.session_state.get(_FILE)
    if file and file.beside == _analysis_id():
        with st.container(horizontal=True, vertical_alignment="center"):
            widgets.labelled(f"Policy file: {file.name}", file.source.policy.provenance.question)
            st.button("Close the file", icon=":material/close:", on_click=_close)
        return file.source
    _close()
    analysis = session.current_analysis()
    if analysis is None or not analysis.has_result:
        _ask_for_policy()
    analysis = policy_in_view.finished_analysis()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shown = policy_in_view.policy_picker()
        with st.popover("Open a policy file", icon=":material/upload_file:"):
            _uploader()
    result = policy_in_view.current_result()
    if shown.kind == "size":
        widgets.notice(Showing(result, shown.policy, shown.check).caveat, "warning")
    return Source(shown.policy, result, analysis.id)


def offer_other_sizes() -> None:
    """For a policy with no rule, which leaves nothing to ask about a patient."""
    sizes = [shown for shown in policy_in_view.policies() if shown.kind == "size" and shown.policy.rules]
    if not sizes:
        return
    with st.container(border=True):
        widgets.heading("Explore rules that were tried and not kept", 3)
        widgets.paragraph(
            "These are the best rules found at each size. The analysis did not keep them, so they are "
            "unsupported: use them to see what the data hinted at, not to treat."
        )
        with st.container(horizontal=True):
            for shown in {shown.policy.rules: shown for shown in sizes}.values():
                label = shown.label.partition(": ")[2]
                st.button(
                    label, key=f"try {shown.key}", on_click=policy_in_view.show_policy, args=(shown.key,)
                )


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
        source = Source(Policy.from_json(upload.getvalue()), None, upload.file_id)
    except InputError as error:
        st.session_state[_FAULT] = str(error)
    else:
        st.session_state[_FILE] = _File(upload.name, source, _analysis_id())


def _close() -> None:
    st.session_state.pop(_FILE, None)


def _analysis_id() -> str | None:
    analysis = session.current_analysis()
    return analysis.id if analysis else None
