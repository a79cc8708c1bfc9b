"""A background job on a page: its place in the queue, its progress and Stop, or why it ended."""

from collections.abc import Callable

import streamlit as st

from iopl.ui import session
from iopl.ui.components import widgets
from iopl.workspace import Job, NotFound, Progress
from iopl.workspace.dispatcher import Dispatcher

_ENDINGS: dict[str, tuple[str, widgets.Tone]] = {
    "stopped": ("Stopped", "info"),
    "failed": ("This did not finish", "error"),
    "interrupted": ("This did not finish", "warning"),
}


def show_job(
    job: Job, details: Callable[[Job], None] | None = None, on_done: Callable[[], None] = st.rerun
) -> None:
    """Show an active job's progress, with `details` beneath it, or why it failed; nothing once it is done."""
    if job.active:
        _follow(job.id, details, on_done)
    elif job.status != "done":
        title, tone = _ENDINGS[job.status]
        widgets.notice(job.message, tone, title)
        if job.owner == session.workspace().user:
            st.button("Run again", key=f"again {job.id}", type="primary", on_click=_again, args=(job.id,))


def _again(job_id: str) -> None:
    session.workspace().run_again(job_id)


def _stop(job_id: str) -> None:
    session.workspace().stop(job_id)


@st.fragment(run_every=0.7)
def _follow(job_id: str, details: Callable[[Job], None] | None, on_done: Callable[[], None]) -> None:
    workspace = session.workspace()
    try:
        job = workspace.job(job_id)
    except NotFound:
        st.rerun()
    if job.status == "done":
        on_done()
    if not job.active:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        with st.container(gap="xsmall"):
            widgets.paragraph(_stage(job))
            st.progress(job.progress.fraction)
        st.button(
            "Stop",
            key=f"stop {job_id}",
            icon=":material/stop_circle:",
            disabled=job.stop_asked or job.owner != workspace.user,
            on_click=_stop,
            args=(job_id,),
        )
    if Dispatcher.trouble:
        widgets.notice(Dispatcher.trouble, "error")
    if details:
        details(job)


def _stage(job: Job) -> str:
    if job.place:
        return (
            "Waiting to start: next in the queue"
            if job.place == 1
            else (f"Waiting to start: number {job.place} in the queue")
        )
    if job.stop_asked:
        return "Stopping, and keeping what there is"
    if job.progress == Progress():
        return "Getting ready. This takes longest the first time that IOPL is used."
    minutes, seconds = divmod(int(job.progress.seconds), 60)
    return f"{job.progress.stage} · {minutes}:{seconds:02}"
