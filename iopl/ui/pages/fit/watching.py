"""A fit as it runs: the best training value so far, and the policy that has it."""

from functools import partial

import streamlit as st

from iopl.evidence.wording import amount
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.svg import spoken
from iopl.plots.training_curve import training_curve_svg
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.job_progress import show_job
from iopl.ui.pages.fit.question import Question
from iopl.workspace import Analysis, Job


def watch(analysis: Analysis, question: Question) -> None:
    show_job(analysis.job, partial(_show_best, question), on_done=partial(session.go_to, "results"))


def _show_best(question: Question, job: Job) -> None:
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
        flowchart = flowchart_svg(progress.policy, dark=dark, width=600)
        widgets.show_svg(flowchart, spoken(flowchart))
    with right:
        widgets.heading("Training value so far", 3)
        widgets.paragraph(
            f"{question.outcome.label}: {amount(progress.curve[-1][1], question.outcome)}, on the patients "
            "that the rules are being fitted to. This flatters the rules, and is not evidence."
        )
        points = [(seconds, value * question.scale) for seconds, value in progress.curve]
        curve = training_curve_svg(points, progress.seconds, question.outcome.better, dark)
        widgets.show_svg(curve, spoken(curve))
