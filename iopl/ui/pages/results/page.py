"""The verdict first, and beneath it one section of the evidence at a time."""

from collections.abc import Callable

import streamlit as st

from iopl.evidence.wording import CAUTION, HEADLINES
from iopl.report.document import TEMPLATES
from iopl.report.sections import methods, robustness, rules
from iopl.report.sections.cohort import patients
from iopl.report.showing import Showing
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.job_progress import show_job
from iopl.ui.components.verdict import show_verdict
from iopl.ui.pages.results.downloads import show_downloads
from iopl.ui.pages.results.groups import show_groups
from iopl.ui.pages.results.overview import show_overview
from iopl.ui.pages.results.parts import show_heading, show_sections
from iopl.ui.pages.results.sizes import show_sizes

READING_WIDTH = 900
_WARNINGS_IN_VIEW = 2


def show() -> None:
    st.html(TEMPLATES / "table.css")
    with st.container(width=READING_WIDTH):
        st.title("Results", anchor=False)
        result, shown = policy_in_view.current_result(), policy_in_view.shown_policy()
        showing = Showing(result, shown.policy, shown.check, widgets.is_dark())
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            widgets.paragraph(result.policy.provenance.question)
            show_downloads(showing)
        show_verdict(shown.policy.provenance)
        widgets.paragraph(CAUTION, small=True)
        # One container whatever it holds, so that what follows keeps its place, and with it the focus.
        with st.container():
            if shown.kind != "fitted":
                _show_exploring(shown, showing)
            _show_warnings(result.warnings)
        _show_tabs(showing)
        widgets.next_step(
            ("lookup", "Look up a patient"),
            ("editor", "Edit the rules"),
            ("compare", "Compare with other methods"),
            ("fit", "Fit with other settings"),
        )


def _show_warnings(warnings: tuple[str, ...]) -> None:
    for warning in warnings[:_WARNINGS_IN_VIEW]:
        widgets.notice(warning, "warning")
    if rest := warnings[_WARNINGS_IN_VIEW:]:
        with st.expander(f"{len(rest)} more warning{'s' * (len(rest) > 1)}", icon=":material/warning:"):
            for warning in rest:
                widgets.notice(warning, "warning")


def _show_exploring(shown: policy_in_view.Shown, showing: Showing) -> None:
    own = f"The analysis's own verdict: {HEADLINES[showing.result.verdict].lower()}."
    widgets.notice(f"{showing.caveat} {own}", "warning", f"You are exploring. {shown.label}")
    st.button(
        "Back to the fitted policy", icon=":material/undo:", on_click=policy_in_view.show_policy, args=("",)
    )


def _show_tabs(showing: Showing) -> None:
    tabs: dict[str, Callable[[Showing], None]] = {
        "Overview": show_overview,
        "How many rules": show_sizes,
        "Rule by rule": lambda showing: show_sections(rules.rule_by_rule(showing)),
        "Stability": _show_stability,
        "Who gets what": show_groups,
        "Overlap": lambda showing: show_sections(robustness.overlap(showing)),
        "Cohort": lambda showing: show_sections(patients(showing.cohort)),
        "Details": _show_details,
    }
    if showing.result.overlap is None:
        del tabs["Overlap"]
    for tab, draw in zip(st.tabs(list(tabs), key="section", on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                draw(showing)


def _show_stability(showing: Showing) -> None:
    if showing.result.stability is not None:
        if not showing.is_fitted:
            widgets.notice("Stability is that of the fitted policy, not of the one you are exploring.")
        show_sections(robustness.stability(showing))
        return
    workspace, analysis = session.workspace(), policy_in_view.finished_analysis()
    show_heading(
        "Would other patients have given the same rules?",
        "IOPL finds the rules again in many resamples of the cohort. This runs in the background, and the "
        "answer appears here when it is ready.",
    )
    if jobs := workspace.jobs("stability", analysis.id):
        show_job(jobs[0])
    elif analysis.owner == workspace.user and st.button("Check stability"):
        workspace.start_job("stability", {}, analysis.id)
        st.rerun()


def _show_details(showing: Showing) -> None:
    result = showing.result
    show_heading("Limits")
    for limit in methods.limits(result):
        widgets.paragraph(limit)
    show_sections([methods.search(result), methods.methods(result)])
