"""The Fit page: the settings for a new fit, or the fit that is running."""

import hashlib
from contextlib import suppress

import streamlit as st

from iopl.errors import InputError
from iopl.phrases import join_words
from iopl.question import Question
from iopl.report.choices import analysis_name
from iopl.settings import AMOUNTS, DESCRIPTIONS, Settings
from iopl.ui import next_fit, session
from iopl.ui.components import widgets
from iopl.ui.components.job_progress import show_job
from iopl.ui.next_fit import NextFit
from iopl.ui.pages.fit.controls import Controls
from iopl.ui.pages.fit.preview import Preview, preview_of
from iopl.ui.pages.fit.watching import has_just_finished, show_finished, watch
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
    upcoming = next_fit.current(dataset)
    if analysis and analysis.job.active:
        _show_running(dataset, analysis)
    elif analysis and has_just_finished(analysis):
        show_finished()
    else:
        _show_settings(upcoming, analysis)


def prepare_rerun(analysis: Analysis) -> None:
    """Make this analysis's question and settings the ones that the page starts from."""
    next_fit.start_from(analysis.dataset_id, analysis.setup, analysis.settings)


def _show_question(question: Question, preview: Preview) -> None:
    with st.container(gap=None):
        widgets.paragraph(question.text)
        widgets.paragraph(f"{preview.extent} {preview.design}".strip(), small=True)


def _show_running(dataset: Dataset, analysis: Analysis) -> None:
    preview = preview_of(dataset, analysis.setup)
    _show_question(preview.question_with(analysis.settings), preview)
    watch(analysis, preview.question.outcome)
    st.button("Set up another fit meanwhile", type="tertiary", on_click=_set_up_another, args=(analysis,))


def _set_up_another(analysis: Analysis) -> None:
    prepare_rerun(analysis)
    session.open_analysis(None)


def _show_settings(upcoming: NextFit, analysis: Analysis | None) -> None:
    faults = {}
    if analysis and not analysis.has_result:
        with st.container(border=True):
            widgets.labelled("The last fit", analysis.name)
            show_job(analysis.job)
        if analysis.job.field in DESCRIPTIONS:
            faults[analysis.job.field] = analysis.job.message
    if upcoming.setup is None:
        widgets.empty_state(
            "The question is not complete",
            "Say which arms to compare, on which outcome, and which covariates the rules may use.",
            ("data", "Finish on the Data page"),
        )
    preview = preview_of(upcoming.dataset, upcoming.setup)
    start, cleared = _settings_to_start_from(upcoming, preview.question)
    key = _key(upcoming)
    heading = st.container()  # Filled in once the amounts, which it states, are known.
    controls = Controls(key, start, preview, faults)
    question = preview.question_with(controls.ask())
    with heading:
        _show_question(question, preview)
        if cleared:
            widgets.notice(f"The outcome has changed, so {cleared} had to be cleared.")
    with suppress(StorageError):  # A disk error is reported when the fit is started.
        upcoming.keep_settings(question.settings)
    with st.container():
        for refusal in controls.refusals:
            widgets.notice(refusal, "error")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        clicked = st.button("Find the rules", key=key, type="primary", icon=":material/play_arrow:")
        st.caption("Each fit is saved as a new analysis.", width="content")
        if analysis and analysis.has_result:
            widgets.link("results", "See the results of the last one")
    if clicked and not controls.refusals:
        _start(upcoming.dataset, question, preview)


def _key(upcoming: NextFit) -> str:
    """Names the controls after the question, so that a click or a number meant for another is ignored."""
    shown = (upcoming.dataset.revision, upcoming.analysis_id, upcoming.setup)
    return f"fit {hashlib.sha256(repr(shown).encode()).hexdigest()[:20]}"


def _settings_to_start_from(upcoming: NextFit, question: Question) -> tuple[Settings, str]:
    """The settings, without amounts that were given for another outcome, and the labels of those amounts."""
    settings = upcoming.settings
    given = [f"“{DESCRIPTIONS[name].label}”" for name in AMOUNTS if name in settings.changed()]
    if not given or upcoming.settings_for is None:
        return settings, ""
    with suppress(InputError):  # The file may have been read in another way since.
        if question.same_outcome(preview_of(upcoming.dataset, upcoming.settings_for).question):
            return settings, ""
    return settings.without_amounts(), join_words(given, "and")


def _start(dataset: Dataset, question: Question, preview: Preview) -> None:
    workspace = session.workspace()
    taken = {analysis.name: analysis.setup for analysis in workspace.analyses(dataset.id)}
    name = analysis_name(question, taken, preview.titles)
    started = workspace.start_analysis_once(dataset.id, question.setup, question.settings, name)
    session.go_to("fit", analysis=started.id)
