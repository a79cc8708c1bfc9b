"""What the lookup shows of one patient."""

from html import escape
from typing import NamedTuple

import streamlit as st

from iopl.lookup import cards, wording
from iopl.lookup.expected import expected_for, further_for
from iopl.lookup.steadiness import steadiness
from iopl.lookup.strips import strips_svg
from iopl.lookup.whatif import WhatIf
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.overlay import overlay_chart, overlay_notes
from iopl.plots.projection import default_axes
from iopl.result import Result
from iopl.ui.components import widgets
from iopl.ui.components.chart import show_chart
from iopl.ui.components.picture import show_picture
from iopl.ui.pages.lookup import outcomes
from iopl.ui.pages.lookup.outcomes import WIDTHS


class Case(NamedTuple):
    who: str
    """Empty when there is only one patient."""
    what_if: WhatIf
    result: Result | None


def answer(case: Case, *, with_evidence: bool) -> None:
    """The rules lead only if they were shown to help. Otherwise what the trial found does."""
    what_if, result = case.what_if, case.result
    policy, patient = what_if.policy, what_if.patient
    rules_lead = bool(policy.rules) and policy.stance.recommends
    parts = [cards.answer_html(what_if)] if policy.rules else []
    if with_evidence:
        parts.insert(1 if rules_lead else 0, cards.evidence_html(policy, leads=not rules_lead))
    expected = expected_for(policy.model, patient) if policy.model else None
    if doubts := wording.doubts(policy, patient, expected):
        parts.append(_caution(doubts))
    parts += map(_caution, wording.near_cut_offs(what_if))
    further = further_for(policy, patient)
    if expected and expected.figures:
        parts.append(outcomes.lead_html(what_if, expected, further))
    # One element, so that a caution that comes or goes does not make the browser rebuild all that follows.
    st.html(f'<div class="iopl-stack">{"".join(parts)}</div>')
    if expected and expected.figures:
        outcomes.show_figures(what_if, expected, further, result, case.who)


def path(case: Case) -> None:
    _heading(case, "The path through the rules")
    policy, patient = case.what_if.so_far, case.what_if.patient
    # The flowchart cannot show that a value not entered may yet turn out not to have been recorded.
    misleads = case.what_if.answer.arm is None and policy.explain(patient).arm is not None
    show_picture(
        lambda width: flowchart_svg(policy, patient=None if misleads else patient, width=width),
        f"path {case.who}",
        widths=WIDTHS,
    )


def changes(case: Case) -> None:
    _heading(case, "What would change the answer")
    what_if = case.what_if
    st.html(cards.changes_html(what_if) if what_if.answer.arm else "<p>The values that are still needed.</p>")
    show_picture(lambda width: strips_svg(what_if, width), f"strips {case.who}", widths=WIDTHS)
    st.caption("Each strip varies one value and keeps the rest. The pointer above it is this patient.")


def among_patients(case: Case) -> None:
    """Folded away, since thousands of marks would slow every keystroke."""
    if case.result is None:
        return
    policy, patient, cohort = case.what_if.policy, case.what_if.patient, case.result.cohort
    label = "Among the trial's patients"
    if policy.rules:
        label += ", and how steady the answer is"
    with (folded := st.expander(label, key=f"lookup among {case.who}", on_change="rerun")):
        if not folded.open:
            return
        if policy.rules and (arm := case.what_if.answer.arm):
            widgets.paragraph(steadiness(case.result, policy, patient, arm))
        titles = {column.name: column.title for column in policy.columns}
        entered = [name for name in patient if name in titles]
        with st.container(horizontal=True):
            x, y = (
                st.selectbox(
                    axis,
                    list(titles),
                    list(titles).index(name),
                    titles.__getitem__,
                    key=f"lookup {axis} {case.who} {name}",
                )
                for axis, name in zip(("Across", "Up"), default_axes(policy, entered), strict=True)
            )
        show_chart(overlay_chart(policy, cohort, x, y, patient=patient), f"overlay {case.who}")
        mark = "This patient is the ringed mark, or a dotted line while only one of the two values is known."
        widgets.paragraph(" ".join([mark, *overlay_notes(policy, cohort, x, y)]), small=True)


def _heading(case: Case, text: str) -> None:
    widgets.heading(f"{case.who}: {text[0].lower()}{text[1:]}" if case.who else text, 3)


def _caution(text: str) -> str:
    return f'<div class="iopl-text iopl-notice iopl-warning">{escape(text)}</div>'
