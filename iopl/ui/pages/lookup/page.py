"""One patient, or two side by side, against a policy."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from iopl.evidence.wording import CAUTION
from iopl.lookup import similar, wording
from iopl.lookup.bars import bars_svg, in_words
from iopl.lookup.strips import strips_svg
from iopl.lookup.whatif import Answer, WhatIf
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.overlay import default_axes, overlay, overlay_notes
from iopl.plots.projection import Projection
from iopl.plots.still_overlay import patients_svg
from iopl.plots.style import theme
from iopl.result import Result
from iopl.ui.components import policy_source, widgets
from iopl.ui.components.policy_source import Source
from iopl.ui.components.verdict import show_verdict
from iopl.ui.pages.lookup.form import NAMES, Form

_PICTURE = 520
_NARROWEST_PICTURE = 400


class _Case(NamedTuple):
    who: str
    """Empty when there is only one patient."""
    what_if: WhatIf
    answer: Answer
    result: Result | None


def show() -> None:
    st.title("Patient lookup")
    source = policy_source.choose_policy()
    if source.policy.rules:
        _look_up(source)
    else:
        _no_rule(source)
    widgets.paragraph(CAUTION, small=True)
    links = [("many", "Apply the rules to a list of patients")]
    if source.result:
        links += [("editor", "Change the rules"), ("results", "See the evidence")]
    widgets.next_step(*links)


def _no_rule(source: Source) -> None:
    what_if = WhatIf(source.policy, {})
    case = _Case("", what_if, what_if.answer(), source.result)
    _answer(case)
    show_verdict(source.policy.provenance, compact=True)
    if source.result:
        policy_source.offer_other_sizes()
        _similar(case)


def _look_up(source: Source) -> None:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        st.caption("The answer appears as you type. Nothing typed here is saved.", width="content")
        two = st.toggle("Compare two patients", key="lookup two", persist_state="session")
    cases = []
    forms = st.grid(2, min_column_width=240) if two else st.container()
    for name in NAMES[: 1 + two]:
        with forms.container(border=True):
            if two:
                widgets.heading(name, 3)
            cases.append(_Case(name if two else "", *Form(source, name, two).show(), source.result))
    with st.grid(2, min_column_width=240 if two else 320):
        for case in cases:
            with st.container():
                _answer(case)
        if not two:
            show_verdict(source.policy.provenance, compact=True)
    if two:
        show_verdict(source.policy.provenance, compact=True)
    _sections([_path, _flips], cases)
    if source.result:
        _sections([_similar, _among_patients], cases)
    else:
        st.caption("A policy file holds no trial data. To see how similar patients fared, open its analysis.")


def _sections(sections: list[Callable[[_Case], None]], cases: list[_Case]) -> None:
    """One patient's sections sit beside each other; with two, each section sits beside its twin."""
    with st.grid(2, min_column_width=_NARROWEST_PICTURE, gap="medium"):
        for section in sections:
            for case in cases:
                with st.container():
                    section(case)


def _heading(case: _Case, text: str) -> None:
    widgets.heading(f"{case.who}: {text[0].lower()}{text[1:]}" if case.who else text, 3)


def _answer(case: _Case) -> None:
    st.html(wording.answer_html(case.what_if.policy, case.answer, case.who, widgets.is_dark()))
    for caution in wording.cautions(case.what_if, case.answer):
        widgets.notice(caution, "warning")


def _path(case: _Case) -> None:
    _heading(case, "The path through the rules")
    policy, patient = case.what_if.so_far, case.what_if.patient
    # The flowchart cannot show that a value not entered may yet turn out not to have been recorded.
    misleads = case.answer.arm is None and policy.explain(patient).arm is not None
    svg = flowchart_svg(policy, patient=None if misleads else patient, dark=widgets.is_dark(), width=_PICTURE)
    widgets.show_svg(svg, f"Flowchart with the patient's path. {policy}")


def _flips(case: _Case) -> None:
    _heading(case, "What would change the answer")
    if case.answer.arm:
        st.html(wording.flips_html(case.what_if, case.answer.arm))
    svg = strips_svg(case.what_if, dark=widgets.is_dark(), width=_PICTURE)
    widgets.show_svg(svg, "For each value, the arm recommended along its range")
    st.caption("Each strip varies one value and keeps the rest. ▼ is this patient.")


def _similar(case: _Case) -> None:
    result, policy = case.result, case.what_if.policy
    _heading(case, "How similar patients fared" if policy.rules else "How the trial's patients fared")
    if result is None or case.answer.arm is None:
        widgets.paragraph("This appears once the rules can decide.", small=True)
        return
    who, effect = similar.same_path(result, policy, case.answer)
    widgets.paragraph(who)
    if bars := similar.arm_bars(policy, effect):
        outcome = result.cohort.outcome
        svg = bars_svg(bars, outcome, dark=widgets.is_dark(), width=_PICTURE)
        widgets.show_svg(svg, in_words(bars, outcome))
    widgets.paragraph(similar.difference_words(result, effect))
    if policy.rules:
        _heading(case, "How steady the answer is")
        steadiness = similar.steadiness(result, policy, case.what_if.patient, case.answer)
        widgets.paragraph(steadiness)


def _among_patients(case: _Case) -> None:
    assert case.result is not None
    policy, cohort = case.what_if.policy, case.result.cohort
    _heading(case, "Among the trial's patients")
    titles = {column.name: column.title for column in policy.columns}
    with st.container(horizontal=True):
        x, y = (
            st.selectbox(
                label,
                list(titles),
                list(titles).index(name),
                titles.__getitem__,
                key=f"lookup {label} {case.who} {name}",
            )
            for label, name in zip(("Across", "Up"), default_axes(policy), strict=True)
        )
    patient, dark = case.what_if.patient, widgets.is_dark()
    # A chart with a mark for each patient takes the browser several times longer than the rest of the page.
    if st.toggle("Zoom and hover", key=f"lookup zoom {case.who}"):
        figure = overlay(policy, cohort, x, y, patient=patient, dark=dark)
        widgets.show_chart(figure, f"lookup overlay {case.who}")
    else:
        svg = patients_svg(Projection(policy, cohort, x, y, patient), policy, cohort, theme(dark), _PICTURE)
        widgets.show_svg(svg, "This patient among the trial's patients, with the rules as rectangles")
    mark = "This patient is the star, or a dotted line while only one of the two values is known."
    widgets.paragraph(" ".join([mark, *overlay_notes(policy, cohort, x, y)]), small=True)
