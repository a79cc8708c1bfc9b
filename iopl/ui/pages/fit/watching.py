"""A fit as it runs: the best policy so far, its training value, and the bound on that value."""

from functools import partial

import streamlit as st

from iopl.cohort.cohort import Outcome
from iopl.evidence.wording import amount
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.parts import NARROW
from iopl.plots.training_curve import training_curve_svg
from iopl.settings import Settings
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.job_progress import show_job
from iopl.ui.components.picture import show_picture
from iopl.ui.pages.fit.question import Question
from iopl.workspace import Analysis, Job, Progress


def watch(analysis: Analysis, question: Question) -> None:
    show_job(
        analysis.job,
        partial(_show_best, question, analysis.settings),
        on_done=partial(session.go_to, "results"),
    )


def _show_best(question: Question, settings: Settings, job: Job) -> None:
    progress, policy = job.progress, job.progress.policy
    st.caption("You can change page or close the tab: the fit goes on. Stop keeps the best policy so far.")
    if policy is None or not progress.curve:
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        widgets.heading("Not yet checked: the best policy so far")
        widgets.paragraph("It may still change, or prove no better than one arm for all.")
        show_picture(lambda width: flowchart_svg(policy, width=width), "best so far", widths=(540, NARROW))
    with right:
        widgets.heading("How the search is going")
        widgets.paragraph(search_words(progress, question.outcome, settings))
        best, bounds = (
            [(seconds, value * question.scale) for seconds, value in steps]
            for steps in (progress.curve, progress.bounds)
        )
        show_picture(
            partial(training_curve_svg, best, bounds, progress.seconds), "search", widths=(380, NARROW)
        )


def search_words(progress: Progress, outcome: Outcome, settings: Settings) -> str:
    """The bound is left out while it rounds to the best value, since it would then read as a proof."""
    best = amount(progress.curve[-1][1], outcome)
    bound = amount(progress.bounds[-1][1], outcome) if progress.bounds else best
    limit = "" if bound == best else f", and none of this size can pass {bound}"
    charges = ["the least benefit"] * bool(settings.min_benefit) + ["ω"] * bool(settings.penalty)
    net = f", counting {' and '.join(charges)}" * bool(charges)
    return (
        f"On the patients they are fitted to, the best rules score {best}{limit} ({outcome.better} is "
        f"better{net}). This is not evidence: on new patients, rules do less well."
    )
