"""The tab on who gains enough: a threshold, what it would keep, and a click to fit rules for it."""

import math
from dataclasses import replace

import streamlit as st

from iopl.evidence.subgroups import Contrast
from iopl.plots.intervals import outcome_unit
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections import worth
from iopl.result import Result
from iopl.ui import address, session
from iopl.ui.components import policy_in_view, widgets
from iopl.ui.components.sections import show_body, show_heading
from iopl.ui.pages.results.source import file_label


def show_worth(evaluated: EvaluatedPolicy) -> None:
    result = evaluated.result
    show_heading(worth.TITLE)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        contrast, least = _ask_contrast(result), _ask_least(result)
        _offer_fit(result, contrast, least)
    if section := worth.who_gains_enough(result, contrast, least):
        with st.container(gap="xsmall"):
            widgets.paragraph(worth.NOT_FOR_TUNING, small=True)
            widgets.paragraph(section.lead)
            show_body(section, file_label())


def _ask_contrast(result: Result) -> Contrast:
    arms, usual = result.cohort.arms, worth.costly_contrast(result)
    options = {str(k): worth.contrast_for(result, k) for k in (*range(1, len(arms)), 0)}
    chosen = st.selectbox(
        "Arm with harms or costs",
        list(options),
        format_func=lambda k: arms[int(k)].title,
        width=230,
        **address.bound("costly", options, str(usual[0])),
    )
    return options[chosen]


def _ask_least(result: Result) -> float:
    outcome = result.cohort.outcome
    factor, key = outcome.factor, "least worthwhile benefit"
    most = None
    if outcome.most is not None and math.isfinite(outcome.most):
        most = float(factor * outcome.most)
    usual = f"{factor * result.settings.min_benefit:.10g}"
    try:
        typed = float(address.choice("least", default=usual))
    except ValueError:
        typed = 0.0
    st.session_state[key] = min(typed, most or typed) if 0 < typed < math.inf else None
    overall = result.arms.differences[1][0]
    width = factor * (overall.high - overall.low)
    label = "Least worthwhile benefit"
    # Any other unit is the user's text, which a label would read as Markdown.
    if outcome.counts_patients:
        label += f", {outcome.scale_words}"
    value = st.number_input(
        label,
        0.0,
        most,
        None,
        step=10.0 ** math.floor(math.log10(width / 2)) if 0 < width < math.inf else 1.0,
        format="%g",
        placeholder=f"Enter a number{outcome_unit(outcome)}",
        key=key,
        on_change=lambda: address.keep("least", f"{st.session_state[key] or 0:.10g}", usual),
        width=290,
    )
    return float(f"{(value or 0) / factor:.10g}")


def _offer_fit(result: Result, contrast: Contrast, least: float) -> None:
    arms, old = result.cohort.arms, result.settings
    if old.costly(arms)[contrast[0]] and (old.min_benefit or old.budget):
        costly = old.costly_arm
    elif len(arms) > 2:
        costly = arms[contrast[0]].name
    else:
        costly = "treated" if contrast[0] else "control"
    settings = replace(old, min_benefit=least, costly_arm=costly)
    hint = "Starts a new analysis, and keeps this one."
    if sum(settings.costly(arms)) > 1:
        hint += " The threshold applies to every arm but the control."
    if st.button(
        "Fit rules for this threshold", type="primary", disabled=not least or settings == old, help=hint
    ):
        analysis = policy_in_view.finished_analysis()
        threshold = result.cohort.outcome.exact_amount(least)
        name = f"{result.question.title}: who gains at least {threshold} from {arms[contrast[0]].title}"
        started = session.workspace().start_analysis_once(analysis.dataset_id, result.setup, settings, name)
        session.go_to("fit", analysis=started.id)
