"""The verdict first, and beneath it one section of the evidence at a time."""

from collections.abc import Callable

import streamlit as st

from iopl.evidence.wording import CAUTION, HEADLINES
from iopl.ui import on_show, session, widgets
from iopl.ui.job_progress import show_job
from iopl.ui.results.downloads import show_downloads
from iopl.ui.results.groups import show_groups
from iopl.ui.results.overview import show_overview
from iopl.ui.results.parts import show_heading, show_sections
from iopl.ui.results.sizes import show_sizes
from iopl.ui.verdict import show_verdict
from iopl.views.report import TEMPLATES
from iopl.views.sections import methods, robustness, rules
from iopl.views.sections.patients import patients
from iopl.views.showing import Showing

READING_WIDTH = 900
_WARNINGS_IN_VIEW = 2


def show() -> None:
    st.html(TEMPLATES / "table.css")
    with st.container(width=READING_WIDTH):
        st.title("Results", anchor=False)
        result, shown = on_show.current_result(), on_show.shown_policy()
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


def _show_exploring(shown: on_show.Shown, showing: Showing) -> None:
    own = f"The analysis's own verdict: {HEADLINES[showing.result.verdict].lower()}."
    widgets.notice(f"{showing.caveat} {own}", "warning", f"You are exploring. {shown.label}")
    st.button("Back to the fitted policy", icon=":material/undo:", on_click=on_show.show_policy, args=("",))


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
    workspace, analysis = session.workspace(), on_show.finished_analysis()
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
