"""The Fit page: the settings for a new fit, or the fit that is running."""

from contextlib import suppress
from dataclasses import fields
from itertools import chain, count

import streamlit as st

from iopl.codec import from_plain, to_plain
from iopl.cohort.setup import Setup
from iopl.settings import Settings
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.job_progress import show_job
from iopl.ui.pages.fit.controls import Controls
from iopl.ui.pages.fit.question import Question, question_of
from iopl.ui.pages.fit.watching import watch
from iopl.workspace import Analysis, Dataset, StorageError


def show() -> None:
    st.title("Fit the rules", anchor=False)
    dataset, analysis = session.current_dataset(), session.current_analysis()
    if dataset is None:
        widgets.empty_state(
            "No data set is open",
            "Upload a trial file or pick an example, and say which arms and outcome to compare.",
            ("data", "Choose data"),
            ("saved", "Open something saved"),
        )
    if analysis and analysis.job.active:
        _show_running(dataset, analysis)
    else:
        _show_settings(dataset, analysis)


def prepare_rerun(analysis: Analysis) -> None:
    """Make this analysis's question and settings the ones that the page starts from."""
    workspace = session.workspace()
    workspace.save_draft(analysis.dataset_id, "setup", to_plain(analysis.setup))
    workspace.save_draft(analysis.dataset_id, "fit", to_plain(analysis.settings))


def _show_question(question: Question) -> None:
    with st.container(gap=None):
        widgets.paragraph(question.text)
        widgets.paragraph(f"{question.extent} {question.design}".strip(), small=True)


def _show_running(dataset: Dataset, analysis: Analysis) -> None:
    question = question_of(dataset, analysis.setup)
    _show_question(question)
    watch(analysis, question)
    st.button("Set up another fit meanwhile", type="tertiary", on_click=session.open_analysis, args=(None,))


def _show_settings(dataset: Dataset, analysis: Analysis | None) -> None:
    workspace = session.workspace()
    drafted = workspace.draft(dataset.id, "setup")
    setup = from_plain(drafted, Setup) if drafted else analysis.setup if analysis else None
    if analysis and not analysis.has_result:
        with st.container(border=True):
            widgets.labelled("The last fit", analysis.name)
            show_job(analysis.job)
    if setup is None:
        widgets.empty_state(
            "The question is not complete",
            "Say which arms to compare, on which outcome, and which covariates the rules may use.",
            ("data", "Finish on the Data page"),
        )
    question = question_of(dataset, setup)
    _show_question(question)
    drafted = workspace.draft(dataset.id, "fit")
    start = from_plain(drafted, Settings) if drafted or not analysis else analysis.settings
    job = analysis and analysis.job
    is_about_a_setting = job and job.field in {field.name for field in fields(Settings)}
    faults = {str(job.field): job.message} if job and is_about_a_setting else {}
    settings = Controls(f"fit {dataset.id}", start, question, faults).ask()
    with suppress(StorageError):  # A disk error is reported when the fit is started.
        workspace.save_draft(dataset.id, "fit", to_plain(settings))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        clicked = st.button("Find the rules", type="primary", icon=":material/play_arrow:")
        st.caption("Each fit is saved as a new analysis.", width="content")
        if analysis and analysis.has_result:
            widgets.link("results", "See the results of the last one")
    if clicked:
        started = workspace.start_analysis(dataset.id, setup, settings, _name(dataset, question, settings))
        session.open_analysis(started.id)
        st.rerun()


def _name(dataset: Dataset, question: Question, settings: Settings) -> str:
    taken = {analysis.name for analysis in session.workspace().analyses(dataset.id)}
    name = question.name_for(settings)
    return next(each for each in chain([name], (f"{name}, no. {n}" for n in count(2))) if each not in taken)
