"""The participants' page: consent, one step at a time, and the ways out."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from iopl.experiments.reader_study.questionnaire import Response, Step, next_step, steps
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.pages.studies.steps import show_step
from iopl.workspace.participation import Participation, new_ticket

_STYLE = Path(__file__).with_name("participate.css")
# The button that led here is gone, and with it the keyboard's focus. The heading arrives after this script.
_START_AT_HEADING = """document.querySelector("[data-testid=stMain]").scrollTo(0, 0);
(function focus(tries) {
  const ready = document.querySelector("[data-test-script-state=notRunning]");
  const heading = ready && document.querySelector(".st-key-screen h1");
  if (!heading) return tries && setTimeout(focus, 50, tries - 1);
  if (document.activeElement !== document.body) return;
  heading.tabIndex = -1;
  heading.focus({ preventScroll: true });
})(400);"""


def show() -> None:
    st.html(_STYLE)
    study = Participation(session.database(), st.query_params.get("study", ""))
    ticket = st.query_params.get("participant", "")
    response = study.response(ticket)
    if response is None:
        _welcome(study)
        return
    st.session_state.pop("unused ticket", None)
    step = next_step(study.design, response)
    with _screen(step.key if step else "thanks"):
        if step is None:
            _thanks(study, ticket, response)
        elif study.is_open:
            _ask(study, ticket, response, step)
        else:
            widgets.heading("This study is closed", 1)
            widgets.paragraph(
                "Your answers so far are saved. If the study opens again, this page goes on from there."
            )
        _ways_out(study, ticket, response, finished=step is None)


def _screen(name: str) -> DeltaGenerator:
    """A new screen starts at its heading, and ignores the second half of a double click on the last one."""
    st.html(
        f"<style>@keyframes {name} {{ from, to {{ pointer-events: none; }} }}"
        f".st-key-screen {{ animation: {name} 0.5s; }}</style>"
        f"<script>/* {name} */ {_START_AT_HEADING}</script>",
        unsafe_allow_javascript=True,
    )
    return st.container(key="screen")


def _welcome(study: Participation) -> None:
    with _screen("welcome"), st.container(width=720):
        if st.session_state.get("withdrew"):
            widgets.notice("You have withdrawn, and your answers have been deleted.", "success")
        if not study.is_open:
            widgets.heading("This study is closed", 1)
            widgets.paragraph("It is not taking answers. Thank you for your interest.")
            return
        widgets.heading("How clear are these treatment recommendations?", 1)
        widgets.paragraph(study.design.introduction)
        widgets.notice(study.design.consent, title="Your consent")
        # Never the ticket in the address, which may be a void one that the last participant left there.
        ticket = st.session_state.setdefault("unused ticket", new_ticket())
        st.button("I agree to take part", type="primary", on_click=_begin, args=(study, ticket))


def _begin(study: Participation, ticket: str) -> None:
    study.begin(ticket)
    st.session_state.pop("withdrew", None)
    st.query_params["participant"] = ticket


def _ask(study: Participation, ticket: str, response: Response, step: Step) -> None:
    way = steps(study.design, response.order)
    st.progress(way.index(step) / len(way), f"Step {way.index(step) + 1} of {len(way)}")
    study.show(ticket, step, tab=st.session_state.setdefault("tab", new_ticket()))
    show_step(study.design, response, step, lambda value: study.answer(ticket, step, value))


def _thanks(study: Participation, ticket: str, response: Response) -> None:
    widgets.heading("Thank you", 1)
    widgets.paragraph(
        f"All your answers are saved. You are participant {response.number}: to withdraw later, give that "
        "number to the person who invited you.\n\nIf someone else is to use this device, press the button "
        "first."
    )
    st.button("Next participant", type="primary", on_click=_leave, args=(study, ticket, False))


def _ways_out(study: Participation, ticket: str, response: Response, finished: bool) -> None:
    st.divider()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.caption(f"Participant {response.number}", width="content")
        with st.popover("Withdraw", type="tertiary"):
            st.write("This deletes all your answers, and cannot be undone.")
            st.button("Delete my answers", on_click=_leave, args=(study, ticket, True))
        if not finished:
            with st.popover("Hand over to someone else", type="tertiary"):
                st.write("The answers given so far are kept, but nobody can see them here or add to them.")
                st.button("Start afresh", on_click=_leave, args=(study, ticket, False))


def _leave(study: Participation, ticket: str, withdraw: bool) -> None:
    if withdraw:
        study.withdraw(ticket)
    else:
        study.hand_over(ticket)
    st.session_state["withdrew"] = withdraw
    st.query_params.pop("participant", None)
