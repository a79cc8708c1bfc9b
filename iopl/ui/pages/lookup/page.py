"""One patient, or two side by side, against a policy and the trial behind it."""

from pathlib import Path

import streamlit as st

from iopl.evidence.wording import caution
from iopl.lookup.cards import evidence_html
from iopl.lookup.expected_wording import NO_MODEL
from iopl.lookup.whatif import WhatIf
from iopl.ui.components import policy_source, widgets
from iopl.ui.components.policy_source import PolicySource
from iopl.ui.pages.lookup import charts, sections
from iopl.ui.pages.lookup.form import NAMES, PatientForm

_STYLE = Path(__file__).with_name("lookup.css")
_TWO = "lookup two"


def show() -> None:
    st.html(_STYLE)
    source = policy_source.choose_policy("Patient lookup")
    policy = source.policy
    if not (policy.rules or policy.model):
        st.html(evidence_html(policy))
    elif st.session_state.get(_TWO):
        st.html(evidence_html(policy, leads=not policy.stance.recommends or not policy.rules))
        _compare_toggle()
        with st.grid(2, min_column_width=340, gap="medium"):
            for name in NAMES:
                with st.container():
                    _one_of_two(source, name)
    else:
        _alone(source)
    charts.show_calibration(policy)
    if policy.model is None:
        st.caption(NO_MODEL)
    if source.result and not policy.rules:
        policy_source.offer_other_sizes()
    widgets.paragraph(caution(policy), small=True)
    links = []
    if policy.rules:
        links.append(("many", "Apply the rules to a list of patients"))
    elif policy.model:
        links.append(("many", "Get these figures for a list of patients"))
    if source.result:
        links += [("editor", "Change the rules" if policy.rules else "Try rules of your own")]
        links += [("results", "See the evidence, or download a calculator")]
    if policy.rules:
        links.append(("validate", "Test the rules on another trial"))
    widgets.next_step(*links)


# As fragments, so that a keystroke redraws one patient and nothing else.
@st.fragment
def _alone(source: PolicySource) -> None:
    form = PatientForm(source, NAMES[0], named=False)
    case = sections.Case("", WhatIf(source.policy, form.read()), source.result)
    inputs, answer = st.columns([5, 6], gap="medium")
    with inputs:
        with st.container(border=True, gap="xsmall"):
            form.show(case.what_if)
        if _compare_toggle():
            st.rerun()
    with answer, st.container(gap="xsmall"):
        sections.answer(case, with_evidence=True)
    if source.policy.rules:
        with st.grid(2, min_column_width=340, gap="medium"):
            for section in (sections.path, sections.changes):
                with st.container():
                    section(case)
    charts.show_what_if(case.what_if, case.who)
    sections.among_patients(case)


@st.fragment
def _one_of_two(source: PolicySource, name: str) -> None:
    form = PatientForm(source, name, named=True)
    case = sections.Case(name, WhatIf(source.policy, form.read()), source.result)
    with st.container(border=True, gap="xsmall"):
        widgets.heading(name, 2)
        form.show(case.what_if)
    with st.container(gap="xsmall"):
        sections.answer(case, with_evidence=False)
    if source.policy.rules:
        sections.path(case)
        sections.changes(case)
    charts.show_what_if(case.what_if, case.who)
    sections.among_patients(case)


def _compare_toggle() -> bool:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        two = st.toggle("Compare two patients", key=_TWO, persist_state="session")
        st.caption("Nothing typed here is saved.", width="content")
    return two
