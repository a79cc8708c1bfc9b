"""The answer first, and beneath it one question at a time."""

from pathlib import Path

import streamlit as st

from iopl.phrases import counted
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import limits, methods, robustness, search, values
from iopl.report.sections.cohort import patients
from iopl.ui import address, session
from iopl.ui.components import policy_in_view, policy_source, widgets
from iopl.ui.components.page_words import in_page_words
from iopl.ui.components.sections import show_heading, show_sections
from iopl.ui.components.verdict import show_verdict
from iopl.ui.pages.results import benefit, rules
from iopl.ui.pages.results.downloads import show_downloads, show_example_download
from iopl.ui.pages.results.overview import show_overview
from iopl.ui.pages.results.source import file_label, open_source
from iopl.ui.pages.results.views import View


def show() -> None:
    st.html(Path(__file__).with_name("results.css"))
    analysis = session.current_analysis()
    if analysis is None or not analysis.has_result:
        st.title("Results", anchor=False)
    result, shown = policy_in_view.current_result(), policy_in_view.shown_policy()
    evaluated = EvaluatedPolicy(result, shown.policy, shown.check)
    with st.container(key="results"):
        _show_title(evaluated)
        # One container whatever it holds, so that what follows keeps its place, and with it the focus.
        with st.container(gap="xsmall"):
            policy_source.close_policy_file()
            policy_source.set_edit_aside()
            if shown.kind != "fitted":
                _show_exploring(shown, evaluated)
            show_verdict(shown.policy.provenance, has_rules=bool(shown.policy.rules))
            if notes := result.cohort.design.notes:
                widgets.paragraph(" ".join(notes), small=True)
            _show_warnings([in_page_words(warning) for warning in limits.warnings(result)])
        _show_tabs(evaluated)
        _show_next_steps(has_rules=bool(shown.policy.rules))


def _show_next_steps(*, has_rules: bool) -> None:
    links = [("explore", "Explore patients and rules"), ("lookup", "Look up a patient")]
    if has_rules:
        links.append(("validate", "Test the rules on another trial"))
    with st.container(horizontal=True, key="results_next"):
        for page, label in (*links, ("fit", "Fit with other settings")):
            widgets.link(page, label)


def _show_title(evaluated: EvaluatedPolicy) -> None:
    source = open_source()
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            widgets.heading(source.name, 1)
            widgets.paragraph(evaluated.asked(simulated=source.simulated), small=True)
        show_downloads(evaluated)
    with st.container():
        if any(each.kind == "variant" for each in policy_in_view.policies()):
            policy_in_view.policy_picker()


def _show_warnings(warnings: list[str]) -> None:
    """Only the first is in view, so that the answer and its picture still fit on one screen."""
    for warning in warnings[:1]:
        widgets.notice(warning, "warning")
    if rest := warnings[1:]:
        with st.expander(counted(len(rest), "more warning"), icon=":material/warning:"):
            for warning in rest:
                widgets.notice(warning, "warning")


def _show_exploring(shown: policy_in_view.Shown, evaluated: EvaluatedPolicy) -> None:
    own = f"The analysis's own answer: {evaluated.result.policy.provenance.headline}."
    widgets.notice(f"{evaluated.caveat} {own}", "warning", f"You are exploring. {shown.label}")
    st.button(
        "Back to the fitted policy", icon=":material/undo:", on_click=policy_in_view.show_policy, args=("",)
    )


def _show_tabs(evaluated: EvaluatedPolicy) -> None:
    result = evaluated.result
    tabs: dict[str, View] = {"answer": ("Answer", show_overview)}
    if offered := benefit.views(evaluated):
        tabs[benefit.open_view(offered)] = ("Who benefits?", benefit.show_benefit)
    if rules.views(evaluated):
        tabs["rules"] = ("The rules" if result.policy.rules else "Rules tried", rules.show_rules)
    tabs["patients"] = ("Patients", _show_patients)
    tabs["details"] = ("Details", _show_details)
    opened, container = address.tabs({name: label for name, (label, _) in tabs.items()})
    # The first tab sets its pictures side by side. The others are read from top to bottom.
    with container, st.container(width="stretch" if opened == "answer" else widgets.READING_WIDTH):
        tabs[opened][1](evaluated)


def _show_patients(evaluated: EvaluatedPolicy) -> None:
    show_sections([*robustness.overlap(evaluated.result), *patients(evaluated.cohort)], file_label())


def _show_details(evaluated: EvaluatedPolicy) -> None:
    result = evaluated.result
    show_heading("Limits", "\n".join(f"• {limit}" for limit in limits.limits(result)))
    repeat = methods.repeat(result, open_source(with_options=True))
    sections = [methods.methods(result), values.without_rules(evaluated), search.how_it_ended(result), repeat]
    show_sections(sections, file_label())
    show_example_download()
