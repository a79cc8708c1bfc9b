"""The first tab: the flowchart, the values and the overlay, or with no rule the arms and benefit by risk."""

from dataclasses import replace

import streamlit as st

from iopl.datasets.examples import EXAMPLES
from iopl.datasets.scenarios import SCENARIOS
from iopl.plots.overlay import Truth
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import arms, further, limits, overlay, risk, rules, values, variation, weights
from iopl.report.sections.section import Section
from iopl.result import Result
from iopl.ui import address, session
from iopl.ui.components import widgets
from iopl.ui.components.overlay_axes import choose_axes
from iopl.ui.components.sections import show_body, show_heading, show_sections
from iopl.ui.pages.results.source import file_label
from iopl.workspace import Dataset

_COLOURINGS = {"rules": "The rules' arm", "benefit": "Estimated benefit", "received": "Arm received"}
_MOST_ABOVE_VALUES = 2
"""A flowchart of more rules than this fills its column."""
_MOST_BESIDE_CHART = 2
"""With more further outcomes than this, their table by risk needs the page's whole width."""
_MOST_UNSCROLLED = 5
"""A longer one scrolls within its column, so that the page stays two screens tall."""


def show_overview(evaluated: EvaluatedPolicy) -> None:
    dataset = session.current_dataset()
    # A competing event alone has its curves beside the main one's, unless rules take their place.
    if evaluated.policy.rules or any(not each.is_competing for each in evaluated.cohort.further):
        show_sections([further.all_outcomes(evaluated)], file_label())
    if evaluated.policy.rules:
        _show_rules(evaluated, dataset)
    elif weights.weighable(evaluated.result):
        _show_trade_off(evaluated)
    else:
        _show_arms(evaluated)
    if dataset and dataset.example in EXAMPLES:
        truth = EXAMPLES[dataset.example].best_policy
        widgets.paragraph(f"These patients are simulated, so the truth is known. {truth}", small=True)


def _show_trade_off(evaluated: EvaluatedPolicy) -> None:
    result, label = evaluated.result, file_label()
    if evaluated.is_fitted and (reason := limits.why_no_rule(result)):
        widgets.notice(reason)
    if len(result.further) > _MOST_BESIDE_CHART:
        left, right = st.container(), st.container()
    else:
        left, right = st.columns(2)
    with left:
        section = weights.by_weight(result, weights.leading(result))
        show_sections([replace(section, figures=section.figures[:1])], label)
        st.button("Try other weights", icon=":material/tune:", on_click=address.keep, args=("tab", "weights"))
    with right:
        show_sections([further.by_risk(result)], label)
        widgets.paragraph(variation.variation_sentence(result))


def _show_arms(evaluated: EvaluatedPolicy) -> None:
    result, label = evaluated.result, file_label()
    if evaluated.is_fitted and (reason := limits.why_no_rule(result)):
        widgets.notice(reason)
    overall = arms.which_arm(result, said_above=evaluated.check is not None)
    by_risk = risk.benefit_by_risk(result)
    if by_risk is None:
        show_sections([overall], label)
        return
    left, right = st.columns(2)
    with left:
        show_sections([replace(overall, figures=overall.figures[:2])], label)
    with right:
        show_sections([by_risk], label)
        for figure in overall.figures[2:]:
            title = "The differences between the arms" if figure.name == arms.DIFFERENCES else ""
            show_sections([Section(title, figures=(figure,))], label)
        _suggest_threshold(result)


def _show_rules(evaluated: EvaluatedPolicy, dataset: Dataset | None) -> None:
    result, label = evaluated.result, file_label()
    is_short = len(evaluated.policy.rules) <= _MOST_ABOVE_VALUES
    leads_with_risk = evaluated.is_fitted and risk.leads_with_risk(result)
    if leads_with_risk and not is_short and (sentence := risk.risk_sentence(result)):
        widgets.paragraph(sentence)
    # The flowchart has the wider column, in which an arm can stand beside its rule.
    left, right = st.columns((4, 3))
    with left, st.container(height=1050 if len(evaluated.policy.rules) > _MOST_UNSCROLLED else "content"):
        show_body(rules.the_rules(evaluated), label)
    if section := values.values(evaluated):
        with left if is_short else right:
            show_sections([replace(section, lead="")], label)
    with right:
        if leads_with_risk and is_short:
            show_sections([risk.risk_table(result)], label)
        _show_overlay(evaluated, dataset)


def _suggest_threshold(result: Result) -> None:
    """Where one arm is best but its benefit varies, a threshold is how tailoring may still help."""
    varies = result.heterogeneity is not None and result.heterogeneity.varies
    if varies and result.arms.clearly and not (result.policy.rules or result.settings.min_benefit):
        best = result.cohort.arms[result.arms.best].title
        widgets.notice(
            f"Some patients seem to gain more from {best} than others. If it has harms or costs, see "
            "“Who gains enough?” under “Who benefits?”."
        )


# Not a fragment: the report that the page offers must learn of new axes.
def _show_overlay(evaluated: EvaluatedPolicy, dataset: Dataset | None) -> None:
    offered = overlay.colourings(evaluated)
    with st.container(gap="xsmall"):
        heading = st.container()
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            x, y = choose_axes(evaluated.policy)
            with st.popover("Marks"):
                colouring = st.radio(
                    "Colour by",
                    offered,
                    format_func=_COLOURINGS.__getitem__,
                    **address.bound("colour", offered),
                )
        section = overlay.where_patients_fall(
            evaluated,
            (x, y),
            colouring,
            truth=_truth(dataset, {x, y}),
        )
        with heading:
            # The legend says all that the usual lead would.
            show_heading(section.title, section.lead if colouring == "benefit" else "")
        show_body(section, file_label())


def _truth(dataset: Dataset | None, axes: set[str]) -> Truth | None:
    scenario = SCENARIOS.get(dataset.example or "") if dataset else None
    if scenario is None or axes != set(scenario.names):
        return None
    return lambda patients: scenario.gain(patients[scenario.names])
