"""Saved analyses compared by answer, value, the share of patients on whom they agree, and flowchart."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from string import ascii_uppercase

import streamlit as st

from iopl.plots.flowchart import flowchart_svg
from iopl.plots.parts import NARROW
from iopl.plots.style import percent
from iopl.policy import Policy
from iopl.report import agreement
from iopl.report.choices import differences
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.chart import show_chart
from iopl.ui.components.picture import show_picture
from iopl.ui.components.verdict import show_verdict

_MOST = 8


def show(analysis_ids: Sequence[str]) -> None:
    workspace = session.workspace()
    analyses = [workspace.analysis(analysis_id) for analysis_id in analysis_ids]
    for analysis in analyses:
        if not analysis.has_result:
            widgets.notice(f"“{analysis.name}” has no result yet, so it is left out.")
    finished = [analysis for analysis in analyses if analysis.has_result]
    if not 2 <= len(finished) <= _MOST:
        widgets.notice(f"Choose from 2 to {_MOST} finished analyses to compare.")
        return
    # A letter tells apart analyses of the same name, and is short enough to head a column.
    results = {
        f"{letter}. {analysis.name}": workspace.result(analysis.id)
        for letter, analysis in zip(ascii_uppercase, finished, strict=False)
    }
    _answers(results)
    _values(results)
    _agreement(results)
    _flowcharts({name: result.policy for name, result in results.items() if result.policy.rules})


def _answers(results: dict[str, Result]) -> None:
    cards = st.grid(2, min_column_width=400)
    differing = differences(list(results.values()))
    for (name, result), own in zip(results.items(), differing, strict=True):
        with cards.container(border=True, height="stretch"):
            widgets.heading(name, 2, size=3)
            policy = result.policy
            widgets.paragraph(result.question.text, small=True)
            lines = [f"• {label}: {words}" for label, words in own.items()]
            widgets.labelled("What differs", "\n".join(lines) or "No setting, and no part of the question.")
            show_verdict(policy.provenance, compact=True, has_rules=bool(policy.rules))


def _flowcharts(policies: dict[str, Policy]) -> None:
    if not policies:
        return
    widgets.heading("Their rules")
    cards = st.grid(2, min_column_width=400)
    for name, policy in policies.items():
        with cards.container(border=True):
            widgets.heading(name, 3)
            show_picture(partial(_flowchart, policy), f"rules {name[0]}", widths=(540, 420, NARROW))


def _flowchart(policy: Policy, width: int) -> str:
    return flowchart_svg(policy, width=width)


def _values(results: dict[str, Result]) -> None:
    widgets.heading("How well each does")
    groups = agreement.by_question(results)
    if len(groups) > 1:
        widgets.notice(
            "These analyses differ in their outcome, their patients, their weights or their least "
            "worthwhile benefit. Only values in the same chart can be compared."
        )
    for position, group in enumerate(groups):
        show_chart(agreement.values_chart(group), f"values {position}")
    if any(result.settings.budget and not result.settings.min_benefit for result in results.values()):
        widgets.notice(agreement.OUTCOMES_ALONE)
    widgets.paragraph(
        "Go by the held-out values. Even so, the best of several tries looks better than it is: "
        "when you report one analysis, say that you ran the others.",
        small=True,
    )


def _agreement(results: dict[str, Result]) -> None:
    widgets.heading("Patients who get the same arm from both")
    table = {name[0]: {other[0]: "–" for other in results} for name in results}
    for one, other in combinations(results, 2):
        share = agreement.agreement(results[one], results[other])
        words = "different trials or arms" if share is None else percent(share)
        table[one[0]][other[0]] = table[other[0]][one[0]] = words
    st.table(table, width="content")
    widgets.paragraph("Each share is of the patients whom both analyses include.", small=True)
