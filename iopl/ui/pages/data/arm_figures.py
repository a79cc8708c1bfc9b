"""Each arm's average, events or rate, which the user can check against the trial's report."""

import numpy as np
import streamlit as st

from iopl.cohort.analysis_set import AnalysisSet
from iopl.cohort.baseline_table import display_order
from iopl.cohort.cohort import FurtherOutcome
from iopl.cohort.groups import Mask
from iopl.cohort.trial_design import TrialDesign
from iopl.phrases import counted
from iopl.policy import as_text
from iopl.ui.components import widgets


def show_by_arm(patients: AnalysisSet, of: AnalysisSet | FurtherOutcome) -> None:
    """`of` is `patients` for the main outcome, or one of their further outcomes."""
    arms = patients.selection.log.allocation.arms
    with st.container(gap=None):
        for k in display_order(len(arms)):
            figure = _figure(patients, of, (patients.arm == k) & np.isfinite(of.y))
            widgets.paragraph(f"{arms[k].title}: {figure}", small=True)


def _figure(patients: AnalysisSet, of: AnalysisSet | FurtherOutcome, rows: Mask) -> str:
    patient, outcome = patients.design.patient, of.outcome
    weights = TrialDesign(patient=patient).row_weights(len(of.y))[rows]
    size = int(rows.sum()) if patient is None else len(np.unique(patient[rows]))
    mean = np.average((of.y if of.event is None else of.event)[rows], weights=weights)
    events, among = counted(round(mean * size), "event"), counted(size, "patient")
    if of.exposure is not None:
        time = np.average(of.exposure[rows], weights=weights)
        at_risk = f"{_rounded(time * size, 5)} {outcome.unit or 'time units'}"
        rate = f"{_rounded(outcome.per * mean / time, 3)} {outcome.unit_words}"
        return f"{events} in {among}, over {at_risk} at risk ({rate})"
    if not (outcome.counts_patients or outcome.has_follow_up):
        return f"average {as_text(float(f'{mean:.4g}'))} in {among}"
    figure = f"{events} in {among} ({mean:.1%})"
    if of.competing is not None:
        share = np.average(of.competing[rows], weights=weights)
        figure += f", and {counted(round(share * size), 'competing event')} ({share:.1%})"
    return figure


def _rounded(number: float, figures: int) -> str:
    return f"{float(f'{number:.{figures}g}'):,.12g}"
