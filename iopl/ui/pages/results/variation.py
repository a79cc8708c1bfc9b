"""The tab on whether benefit varies."""

import streamlit as st

from iopl.report.evaluated_policy import EvaluatedPolicy, main_contrast
from iopl.report.sections import further, variation
from iopl.result import Result
from iopl.ui.components import policy_in_view
from iopl.ui.components.sections import show_body, show_heading, show_sections
from iopl.ui.pages.results.source import file_label

_FIRST_IN_FOREST = 6


def show_variation(evaluated: EvaluatedPolicy) -> None:
    result = evaluated.result
    show_sections([variation.does_benefit_vary(result), further.by_risk(result)], file_label())
    _show_forest(result)


@st.fragment
def _show_forest(result: Result) -> None:
    arms, key = result.cohort.arms, policy_in_view.finished_analysis().id
    columns, contrast, heading = variation.forest_columns(result), main_contrast(result), st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(arms) > 2:
            pairs = [(arm, other) for other in range(len(arms)) for arm in range(other + 1, len(arms))]
            contrast = st.selectbox(
                "Compare",
                pairs,
                pairs.index(contrast),
                lambda pair: f"{arms[pair[0]].title} with {arms[pair[1]].title}",
                key=f"forest arms {key}",
                width=360,
            )
        if len(columns) > _FIRST_IN_FOREST and not st.toggle(f"Show all {len(columns)} characteristics"):
            columns = columns[:_FIRST_IN_FOREST]
    if section := variation.forest(result, contrast, columns):
        with heading:
            show_heading(section.title, section.lead)
        with st.container(gap="xsmall"):
            show_body(section, file_label())
