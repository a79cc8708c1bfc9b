"""The first tab: the flowchart or the arms, the policy's values, and the patients."""

import streamlit as st

from iopl.datasets.examples import EXAMPLES
from iopl.datasets.scenarios import SCENARIOS
from iopl.evidence import wording
from iopl.plots.overlay import Truth
from iopl.plots.projection import MOST_POINTS
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import arms, overlay, rules, values
from iopl.report.sections.confirmation import confirmation
from iopl.result import Result
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.sections import show_body, show_heading, show_sections
from iopl.ui.pages.results.source import file_label
from iopl.workspace import Dataset

_COLOURINGS = {"rules": "The rules' arm", "benefit": "Estimated benefit", "received": "Arm received"}


def show_overview(evaluated: EvaluatedPolicy) -> None:
    dataset = session.current_dataset()
    if evaluated.policy.rules:
        show_body(rules.the_rules(evaluated), file_label())
    else:
        show_sections(
            [arms.which_arm(evaluated.result, said_above=evaluated.check is not None)], file_label()
        )
    _suggest_threshold(evaluated.result)
    widgets.paragraph(wording.tried(evaluated.cohort), small=True)
    if dataset and dataset.example in EXAMPLES:
        truth = EXAMPLES[dataset.example].best_policy
        widgets.paragraph(f"These patients are simulated, so the truth is known. {truth}", small=True)
    show_sections([values.values(evaluated)], file_label())
    if confirming := confirmation(evaluated):
        show_sections([confirming], file_label())
        widgets.link("validate", "Test the rules on another trial")
    _show_overlay(evaluated, dataset)


def _suggest_threshold(result: Result) -> None:
    """Where one arm is best but its benefit varies, a threshold is how tailoring may still help."""
    varies = result.heterogeneity is not None and result.heterogeneity.varies
    if varies and result.arms.clearly and not (result.policy.rules or result.settings.min_benefit):
        best = result.cohort.arms[result.arms.best].title
        widgets.notice(
            f"Some patients seem to gain more from {best} than others. If it has harms or costs, see "
            "“Who gains enough?” above."
        )


@st.fragment
def _show_overlay(evaluated: EvaluatedPolicy, dataset: Dataset | None) -> None:
    cohort, heading = evaluated.cohort, st.container()
    titles = [column.title for column in cohort.columns]
    names = {
        c.name: c.title if titles.count(c.title) == 1 else f"{c.title} ({c.name})" for c in cohort.columns
    }
    # Another policy has its own most used covariates, so it gets controls of its own.
    key = f"{policy_in_view.finished_analysis().id} {session.policy_key()}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        x, y = (
            st.selectbox(label, list(names), list(names).index(name), names.__getitem__, key=f"{label} {key}")
            for label, name in zip(("Across", "Up"), overlay.usual_axes(evaluated), strict=True)
        )
        offered = overlay.colourings(evaluated)
        colouring = st.selectbox(
            "Colour by", offered, format_func=_COLOURINGS.__getitem__, key=f"colour {key}"
        )
    everyone = cohort.patients > MOST_POINTS and st.toggle(f"Draw all {cohort.patients:,} patients")
    section = overlay.where_patients_fall(
        evaluated,
        (x, y),
        colouring,
        truth=_truth(dataset, {x, y}),
        most_points=None if everyone else MOST_POINTS,
    )
    with heading:
        show_heading(section.title, section.lead)
    with st.container(gap="xsmall"):
        show_body(section, file_label())


def _truth(dataset: Dataset | None, axes: set[str]) -> Truth | None:
    scenario = SCENARIOS.get(dataset.example or "") if dataset else None
    if scenario is None or axes != set(scenario.names):
        return None
    return lambda patients: scenario.gain(patients[scenario.names])
