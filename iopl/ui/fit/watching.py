"""A fit as it runs: the best training value so far, and the policy that has it."""

import time
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from iopl.evidence.wording import amount
from iopl.ui import widgets
from iopl.ui.fit.question import Question
from iopl.ui.job_progress import show_job
from iopl.views import style
from iopl.views.flowchart import flowchart_svg
from iopl.workspace import Analysis, Job, Progress

_GLANCE = 10
"""Seconds for which someone who saw the progress counts as still watching."""


def watch(analysis: Analysis, question: Question) -> None:
    show_job(analysis.job, partial(_show_best, question))


def was_watching(analysis: Analysis) -> bool:
    """True once, for whoever saw this fit end. Someone who returns later has come to start another."""
    job_id, seen = st.session_state.pop("watching", (None, 0.0))
    return job_id == analysis.job.id and time.monotonic() - seen < _GLANCE


def _show_best(question: Question, job: Job) -> None:
    st.session_state["watching"] = (job.id, time.monotonic())
    progress, dark = job.progress, widgets.is_dark()
    st.caption("You can change page or close the tab: the fit goes on. Stop keeps the best policy so far.")
    if progress.policy is None or not progress.curve:
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        widgets.heading("Best policy so far", 3)
        widgets.notice(
            "It may still change, or prove no better than one arm for all.", "warning", "Not yet checked"
        )
        widgets.show_svg(flowchart_svg(progress.policy, dark=dark, width=600), str(progress.policy))
    with right:
        widgets.heading("Training value so far", 3)
        widgets.paragraph(
            f"{question.outcome.label}: {amount(progress.curve[-1][1], question.outcome)}, on the patients "
            "that the rules are being fitted to. This flatters the rules, and is not evidence."
        )
        widgets.show_chart(_curve(progress, question, dark), "training curve", config={"staticPlot": True})


def _curve(progress: Progress, question: Question, dark: bool) -> go.Figure:
    seconds = [second for second, _ in progress.curve]
    values = [value * question.scale for _, value in progress.curve]
    now = max(progress.seconds, seconds[-1])
    line = go.Scatter(
        x=[*seconds, now],
        y=[*values, values[-1]],
        mode="lines+markers",
        line={"shape": "hv", "color": style.theme(dark).accent},
        marker={"size": [7] * len(values) + [0], "opacity": 1},
    )
    layout = style.plotly_layout(
        dark,
        height=260,
        xaxis={"title": "Seconds", "range": [0, max(10, now * 1.05)]},
        yaxis={"title": f"Training value ({question.outcome.better} is better)"},
    )
    return go.Figure(line, layout)
