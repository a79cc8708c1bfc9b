"""The outcome model's charts. They are folded, so that none is drawn until it is asked for."""

import streamlit as st

from iopl.evidence.calibration_wording import calibration_sentence
from iopl.lookup import expected_wording
from iopl.lookup.expected import expected_for, further_columns
from iopl.lookup.what_if_chart import what_if_chart
from iopl.lookup.whatif import WhatIf
from iopl.plots.calibration import benefit_calibration_chart, outcome_calibration_chart
from iopl.policy import Policy
from iopl.ui.components import widgets
from iopl.ui.components.chart import show_chart


def show_what_if(what_if: WhatIf, who: str) -> None:
    policy, model = what_if.policy, what_if.policy.model
    if model is None:
        return
    with (folded := st.expander("What if?", key=f"lookup what if {who}", on_change="rerun")):
        if not folded.open:
            return
        known = {column.name for column in model.columns}
        columns = (*policy.used.values(), *further_columns(policy))
        titles = {column.name: column.title for column in columns if column.name in known}
        if not titles:
            widgets.paragraph("The model has no characteristic to vary.")
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.selectbox(
                "Value to vary", list(titles), 0, titles.__getitem__, key=f"lookup vary {who}", width=300
            )
            link = 0
            state = "who have not had" if model.links[0].outcome.competing else "free of"
            if len(model.links) > 1 and st.toggle(
                f"Show the share {state} the event", key=f"lookup free {who}"
            ):
                link = 1
        others = {key: value for key, value in what_if.patient.items() if key != name}
        if refusal := expected_for(model, others).refusal:
            widgets.paragraph(f"{refusal} {expected_wording.NO_FIGURE}")
            return
        widgets.paragraph(expected_wording.WHAT_IF)
        chart = what_if_chart(policy, what_if.patient, name, link)
        show_chart(chart, f"what if {who}", file_name="what-if", caption=expected_wording.WHAT_IF)


@st.fragment
def show_calibration(policy: Policy) -> None:
    """The same for every patient, so it stands outside what a keystroke redraws."""
    model = policy.model
    if model is None:
        return
    with (folded := st.expander("Can these figures be trusted?", key="lookup trust", on_change="rerun")):
        if not folded.open:
            return
        widgets.paragraph(calibration_sentence(model))
        if model.calibration is None:
            return
        charts = [outcome_calibration_chart(model, policy.arms)]
        charts += [benefit_calibration_chart(model, policy.arms, arm) for arm in range(1, len(policy.arms))]
        with st.grid(2, min_column_width=340, gap="medium"):
            for k, chart in enumerate(charts):
                file_name = f"calibration-of-benefit-{k}" if k else "calibration"
                with st.container():
                    show_chart(chart, f"calibration {k}", file_name=file_name, caption=chart.title)
