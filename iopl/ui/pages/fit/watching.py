"""A fit as it runs: the best policy so far, its training value, and the bound on that value."""

from functools import partial

import streamlit as st

from iopl.evidence.wording import amount
from iopl.outcome import Outcome
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.parts import NARROW
from iopl.plots.training_curve import training_curve_chart
from iopl.settings import Settings
from iopl.ui.components import widgets
from iopl.ui.components.chart import show_chart
from iopl.ui.components.job_progress import show_job
from iopl.ui.components.picture import show_picture
from iopl.workspace import Analysis, Job, Progress

_FINISHED = "the fit that has just finished"
_OPEN_RESULTS = """<script>{
    const open = (tries) => {
        const link = document.querySelector(".st-key-finished a");
        if (link) link.click();
        else if (tries) setTimeout(open, 50, tries - 1);
    };
    open(200);
}</script>"""


def watch(analysis: Analysis, outcome: Outcome) -> None:
    show_job(analysis.job, partial(_show_best, outcome, analysis.settings), partial(_finish, analysis.id))


def _finish(analysis_id: str) -> None:
    st.session_state[_FINISHED] = analysis_id
    st.rerun()


def has_just_finished(analysis: Analysis) -> bool:
    """True once, for a fit that this tab was watching."""
    return st.session_state.pop(_FINISHED, None) == analysis.id


def show_finished() -> None:
    """Has the browser go on to Results.

    The server must not change page itself. A poll for progress may still be on its way, and Streamlit would
    run it after Results, as this page, which empties the screen. The browser's request comes after any poll.
    """
    with st.container(key="finished"):
        widgets.link("results", "The fit has finished. See the results")
    st.html(_OPEN_RESULTS, unsafe_allow_javascript=True)


def _show_best(outcome: Outcome, settings: Settings, job: Job) -> None:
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
        widgets.paragraph(search_words(progress, outcome, settings))
        best, bounds = (
            [(seconds, value * outcome.factor) for seconds, value in steps]
            for steps in (progress.curve, progress.bounds)
        )
        show_chart(training_curve_chart(best, bounds, progress.seconds), "search")


def search_words(progress: Progress, outcome: Outcome, settings: Settings) -> str:
    """The bound is left out while it rounds to the best value, since it would then read as a proof."""
    best = amount(progress.curve[-1][1], outcome)
    bound = amount(progress.bounds[-1][1], outcome) if progress.bounds else best
    limit = "" if bound == best else f", and none of this size can pass {bound}"
    charges = []
    if settings.min_benefit:
        charges.append("the least benefit")
    if settings.penalty:
        charges.append("ω")
    net = f", counting {' and '.join(charges)}" if charges else ""
    return (
        f"On the patients they are fitted to, the best rules score {best}{limit} ({outcome.better} is "
        f"better{net}). This is not evidence: on new patients, rules do less well."
    )
