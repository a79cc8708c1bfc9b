"""The view on weights: how the best choice moves with them, and a click to fit rules for them."""

import math
from dataclasses import replace

import streamlit as st

from iopl.cohort.setup import Setup
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import weights
from iopl.report.sections.section import Section
from iopl.result import Result
from iopl.ui import address, session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.sections import show_body, show_heading
from iopl.ui.pages.results.source import file_label

Weights = list[float | None]


def show_weights(evaluated: EvaluatedPolicy) -> None:
    result, positions = evaluated.result, weights.weighable(evaluated.result)
    show_heading(weights.TITLE)
    widgets.paragraph(
        f"A weight says how much an outcome counts against {result.question.outcome.label}. Left empty, the "
        "outcome is not counted.",
        small=True,
    )
    given = [each.weight for each in result.cohort.further]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for position in positions:
            given[position] = _ask_weight(result, position)
        _offer_fit(result, given)
    section = weights.by_weight(result, _ask_varied(result, positions), given)
    with st.container(gap="xsmall"):
        widgets.paragraph(section.lead)
        for column, figure in zip(st.columns(len(section.figures)), section.figures, strict=True):
            with column:
                show_body(Section("", figures=(figure,)), file_label())
        widgets.paragraph(section.note, small=True)


def _ask_varied(result: Result, positions: list[int]) -> int:
    if len(positions) == 1:
        return positions[0]
    options = [str(k) for k in positions]
    chosen = st.selectbox(
        "Vary the weight of",
        options,
        format_func=lambda k: result.cohort.further[int(k)].outcome.label,
        width=360,
        **address.bound("varied", options, str(weights.leading(result))),
    )
    return int(chosen)


def _as_text(weight: float | None) -> str:
    return "none" if weight is None else repr(float(weight))


def _ask_weight(result: Result, position: int) -> float | None:
    each, name = result.question.further[position], f"weight{position + 1}"
    usual, key = _as_text(each.weight), f"address {name}"
    try:
        typed = float(address.choice(name, default=usual))
    except ValueError:
        typed = math.nan
    st.session_state[key] = typed if 0 <= typed < 1e12 else None
    with st.container(width=210, gap="xxsmall"):
        # The outcome's name is the user's text, which a widget's label would read as Markdown.
        widgets.paragraph(f"Weight of {each.outcome.label}", small=True)
        return st.number_input(
            f"Weight of further outcome {position + 1}",
            0.0,
            1e12,
            None,
            step=0.1,
            format="%g",
            placeholder="Type one, such as 1",
            label_visibility="collapsed",
            key=key,
            on_change=lambda: address.keep(name, _as_text(st.session_state[key]), usual),
        )


def with_weights(setup: Setup, given: Weights) -> Setup:
    """`given` is in the order of the cohort's further outcomes, less any competing event."""
    names = [*setup.harms, *setup.benefits]
    by_name = dict(zip(names, given, strict=True))
    return replace(
        setup,
        harms={name: by_name[name] for name in setup.harms},
        benefits={name: by_name[name] for name in setup.benefits},
    )


def _offer_fit(result: Result, given: Weights) -> None:
    positions = weights.weighable(result)
    setup = with_weights(result.setup, [given[k] for k in positions])
    hint = "Starts a new analysis, and keeps this one."
    if st.button("Fit rules for these weights", type="primary", disabled=setup == result.setup, help=hint):
        analysis = policy_in_view.finished_analysis()
        terms = [
            f"{result.cohort.further[k].outcome.label} at {given[k]:,.4g}" for k in positions if given[k]
        ]
        name = f"{result.question.title}, weighing {', '.join(terms) or 'nothing else'}"
        started = session.workspace().start_analysis_once(analysis.dataset_id, setup, result.settings, name)
        session.go_to("fit", analysis=started.id)
