"""The policy as a flowchart, its values, and its rules over the patients."""

import streamlit as st

from iopl.datasets.examples import EXAMPLES
from iopl.datasets.scenarios import SCENARIOS
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.overlay import Truth, default_axes, overlay, overlay_notes
from iopl.plots.projection import MOST_POINTS
from iopl.report.sections import rules, values
from iopl.report.showing import Showing
from iopl.ui import session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.pages.results.parts import show_heading, show_picture, show_sections
from iopl.ui.pages.results.sizes import key_of
from iopl.workspace import Dataset


def show_overview(showing: Showing) -> None:
    dataset = session.current_dataset()
    show_heading(
        "The policy" if showing.is_fitted else "The policy you are exploring", rules.policy_lead(showing)
    )
    with st.container():
        if any(each.kind == "variant" for each in policy_in_view.policies()):
            policy_in_view.policy_picker()
        show_picture(flowchart_svg(showing.policy, dark=showing.dark))
    if not showing.policy.rules:
        _invite(showing)
    if dataset and dataset.example in EXAMPLES:
        truth = EXAMPLES[dataset.example].best_policy
        widgets.paragraph(f"These patients are simulated, so the truth is known. {truth}", small=True)
    show_sections(
        [
            values.hundred(showing),
            values.values(showing),
            values.differences(showing),
            rules.survival(showing),
        ]
    )
    _show_overlay(showing, dataset)


def _invite(showing: Showing) -> None:
    """No rule is a finding, but the user may still want to see what the search came up with."""
    result = showing.result
    sign = result.cohort.outcome.sign
    with_rules = [k for k, point in enumerate(result.sizes) if point.policy.rules]
    if not with_rules:
        return
    best = max(with_rules, key=lambda k: sign * result.arms.versus_better(result.sizes[k].check).estimate)
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        widgets.paragraph(
            "You can still look at the rules that came closest. They can suggest questions for a new "
            "study, but should not guide treatment."
        )
        st.button("Explore rules anyway", on_click=policy_in_view.show_policy, args=(key_of(result, best),))


@st.fragment
def _show_overlay(showing: Showing, dataset: Dataset | None) -> None:
    policy, cohort = showing.policy, showing.cohort
    lead = "Each mark is a patient" + (", and each rectangle a rule." if policy.rules else ".")
    show_heading("Where the patients fall", lead)
    titles = [column.title for column in cohort.columns]
    names = {
        c.name: c.title if titles.count(c.title) == 1 else f"{c.title} ({c.name})" for c in cohort.columns
    }
    # Another policy has its own most used covariates, so it gets controls of its own.
    key = f"{policy_in_view.finished_analysis().id} {session.policy_key()}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        x, y = (
            st.selectbox(label, list(names), list(names).index(name), names.__getitem__, key=f"{label} {key}")
            for label, name in zip(("Across", "Up"), default_axes(policy), strict=True)
        )
        received = st.selectbox("Mark by the arm", ("recommended", "received")) == "received"
    everyone = len(cohort) > MOST_POINTS and st.toggle(f"Draw all {len(cohort):,} patients")
    most = None if everyone else MOST_POINTS
    truth = _truth(dataset, {x, y})
    figure = overlay(
        policy, cohort, x, y, truth=truth, dark=showing.dark, received=received, most_points=most
    )
    widgets.show_chart(figure, "overlay", alt=f"Patients and rules by {names[x]} and {names[y]}")
    if notes := overlay_notes(policy, cohort, x, y, most):
        widgets.paragraph(" ".join(notes), small=True)


def _truth(dataset: Dataset | None, axes: set[str]) -> Truth | None:
    scenario = SCENARIOS.get(dataset.example or "") if dataset else None
    if scenario is None or axes != set(scenario.names):
        return None
    return lambda patients: scenario.gain(patients[scenario.names])
