"""The form that makes a study from a saved analysis."""

import streamlit as st

from iopl.errors import InputError
from iopl.experiments.reader_study.building import (
    LONGEST_INTRODUCTION,
    PATIENTS_EACH,
    build_design,
    uses_several_arms,
)
from iopl.experiments.reader_study.practice_rules import practice_policy
from iopl.experiments.reader_study.wording import INTRODUCTION
from iopl.learners.comparators.methods import obstacle
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.verdict import show_verdict
from iopl.workspace import Analysis
from iopl.workspace.studies import Studies, Study


def make_study(studies: Studies) -> Study | None:
    """The new study, on the run in which it is made."""
    with st.container(width=760):
        if (analysis := _choose_analysis()) is None:
            return None
        result = policy_in_view.current_result()
        shown = _choose_policy(result)
        if reason := obstacle("linear_score", len(result.policy.arms)):
            widgets.notice(f"{reason} This study will set the flowchart beside a tree alone.")
        with st.form("new study", border=False):
            name = st.text_input(
                "Name of the study", f"Study of {analysis.name}", help="Participants do not see it."
            )
            each = st.radio("Simulated patients for each system", PATIENTS_EACH, index=1, horizontal=True)
            introduction = st.text_area(
                "Introduction for participants",
                INTRODUCTION,
                height=190,
                max_chars=LONGEST_INTRODUCTION,
                help="Add who runs the study, how to reach them, and what your ethics committee asks for.",
            )
            widgets.paragraph(
                "Participants see the rules, with the names of their covariates and arms, but no real "
                "patient. Once the study is made, what it shows cannot be changed.",
                small=True,
            )
            if not st.form_submit_button("Make the study", type="primary"):
                return None
        try:
            with st.spinner("Fitting the other systems, and simulating patients…"):
                policy = shown.policy if shown else practice_policy(result)
                design = build_design(result, policy, each, introduction)
            label = shown.label if shown else "Practice rules, with no evidence behind them"
            return studies.create(name, design, f"{analysis.name} · {label}")
        except InputError as error:
            widgets.notice(str(error), "error")
            return None


def _choose_analysis() -> Analysis | None:
    """It becomes the open analysis, as on every other page."""
    finished = {analysis.id: analysis for analysis in session.workspace().analyses() if analysis.has_result}
    if not finished:
        widgets.empty_state(
            "A study starts from a finished analysis",
            "Fit rules to a trial or to an example, then come back.",
            ("data", "Choose data"),
        )
    opened = session.current_analysis()
    st.session_state["study from"] = opened.id if opened and opened.id in finished else None
    # Numbered, because the browser tells options apart by their text.
    labels = {key: f"{n}. {analysis.name}" for n, (key, analysis) in enumerate(finished.items(), 1)}
    chosen = st.selectbox(
        "Analysis",
        list(labels),
        format_func=labels.__getitem__,
        index=None,
        placeholder="Choose a saved analysis",
        key="study from",
        on_change=lambda: session.open_analysis(st.session_state["study from"]),
    )
    return finished[chosen] if chosen else None


def _choose_policy(result: Result) -> policy_in_view.Shown | None:
    """None if every policy of the analysis gives everyone one arm."""
    usable = [shown for shown in policy_in_view.policies() if uses_several_arms(shown.policy, result)]
    if not usable:
        widgets.notice(
            "This analysis gives everyone the same arm. A study tests how well people read rules, not "
            "whether they help patients, so IOPL will make a few from chance differences in the trial. They "
            "are not for treating anyone. To choose the rules yourself, fit again with “At most M rules”, or "
            "write some on the Explore page.",
            title="The study will use practice rules",
        )
        return None
    if usable[0].kind != "fitted":
        widgets.notice(
            "This analysis kept no rule, so its own flowchart leaves nothing to work out. Choose one of its "
            "other policies: the study tests how well people read it, not whether it helps patients."
        )
    keys = [shown.key for shown in usable]
    # With no policy of its own to show, one of about three rules gives participants a real task.
    middling = min(range(len(usable)), key=lambda i: abs(len(usable[i].policy.rules) - 3))
    position = st.selectbox(
        "Rules for the flowchart",
        range(len(usable)),
        index=keys.index(session.policy_key()) if session.policy_key() in keys else middling,
        format_func=lambda i: f"{i + 1}. {usable[i].label}",
    )
    show_verdict(usable[position].policy.provenance, compact=True)
    return usable[position]
