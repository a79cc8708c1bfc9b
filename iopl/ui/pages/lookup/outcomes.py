"""What the lookup shows of the outcomes to expect."""

from collections.abc import Sequence
from html import escape

import streamlit as st

from iopl.lookup import expected_wording
from iopl.lookup.expected import Expected, FurtherFigures
from iopl.lookup.further_wording import further_caption, further_reliability, further_row
from iopl.lookup.observed import TOO_FEW, observed_among, observed_words
from iopl.lookup.outcome_chart import outcomes_svg
from iopl.lookup.whatif import WhatIf
from iopl.policy import Policy
from iopl.result import Result
from iopl.ui.components.picture import show_picture

WIDTHS = (500, 320)


def lead_html(what_if: WhatIf, expected: Expected, further: Sequence[FurtherFigures]) -> str:
    """The title, and the figures in words."""
    policy, figures = what_if.policy, expected.figures[0]
    sentences = (
        expected_wording.expectation(figures, policy.arms),
        expected_wording.differences(figures, policy.arms),
    )
    html = f'<h2 class="iopl-text">{escape(expected_wording.title(policy, what_if.patient))}</h2>'
    html += f'<p class="iopl-text" data-expected>{escape(" ".join(sentences))}</p>'
    if all(each.low < 0 < each.high for each in figures.differences):
        html += f'<p class="iopl-text iopl-small">{expected_wording.UNCLEAR}</p>'
    if apart := expected_wording.disagreement(figures, policy, what_if.answer.arm, further):
        html += f'<p class="iopl-text"><strong>{escape(apart)}</strong></p>'
    return html


def _further_html(policy: Policy, further: Sequence[FurtherFigures]) -> str:
    rows = []
    for found in further:
        title, differences, by_arm = map(escape, further_row(found, policy.arms))
        rows.append(f'<tr><th scope="row">{title}</th><td><b>{differences}</b><div>{by_arm}</div></td></tr>')
    caption = f"<caption>{escape(further_caption(policy.arms))}</caption>"
    return f'<table class="iopl-further" data-further>{caption}<tbody>{"".join(rows)}</tbody></table>'


def show_figures(
    what_if: WhatIf, expected: Expected, further: Sequence[FurtherFigures], result: Result | None, who: str
) -> None:
    """The picture, and beneath it what the figures rest on."""
    policy, patient, figures = what_if.policy, what_if.patient, expected.figures[0]
    assert policy.model is not None
    show_picture(lambda width: outcomes_svg(figures, policy.arms, width), f"outcomes {who}", widths=WIDTHS)
    line, *details = expected_wording.basis(policy, policy.model, patient)
    beside = []
    if result is None:
        details.append("To see what happened to the trial's own patients, open the analysis.")
    elif observed := observed_among(result, patient):
        beside.append(observed_words(observed, result.cohort, expected_wording.rounding_of(figures)))
    elif patient:
        beside.append(TOO_FEW)
    beside.append(expected_wording.narrowing(expected, policy.arms))

    parts = []
    if free := expected_wording.free_of_event(expected, policy.arms):
        parts.append(f'<p class="iopl-text">{escape(free)}</p>')
    if further:
        parts.append(_further_html(policy, further))
    if doubt := f"{expected_wording.reliability(policy.model)} {further_reliability(policy)}".strip():
        parts.append(f'<p class="iopl-text iopl-beside"><strong>{escape(doubt)}</strong></p>')
    items = "".join(f"<li>{escape(detail)}</li>" for detail in details)
    parts.append(
        f'<details class="iopl-small iopl-basis"><summary>{escape(line)}</summary><ul>{items}</ul></details>'
    )
    parts += [f'<p class="iopl-text iopl-beside">{escape(text)}</p>' for text in beside if text]
    st.html(f'<div class="iopl-stack">{"".join(parts)}</div>')
