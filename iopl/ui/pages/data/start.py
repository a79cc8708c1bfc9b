"""Where a data set comes from: the user's file, a simulated example, or ACTG 175."""

from typing import NoReturn
from urllib.parse import urlsplit

import streamlit as st

from iopl.codec import to_plain
from iopl.cohort import actg
from iopl.cohort.variables import Variables
from iopl.datasets.examples import EXAMPLES, TRIALS, Example
from iopl.errors import InputError
from iopl.io import ReadOptions, read_bytes
from iopl.ui import next_fit, session
from iopl.ui.components import widgets
from iopl.ui.components.file_reading import Upload, upload_and_read
from iopl.workspace import Dataset


def start_example(key: str) -> NoReturn:
    """Fit an example at once, as the home page offers."""
    example = EXAMPLES[key]
    dataset = _example_dataset(example)
    workspace = session.workspace()
    analysis = workspace.start_analysis_once(dataset.id, example.setup, example.settings, example.title)
    session.go_to("fit", analysis=analysis.id)


def show() -> None:
    with st.container(border=True):
        widgets.heading("Your trial", 2, size=3)
        label = "Upload the trial's file"
        if upload := upload_and_read(label, "trial file", moves_on=True):
            _open(_keep(upload))
        st.caption(
            "CSV or other text, Excel, SAS, Stata, SPSS, R or Parquet. There is no need to tidy it first. "
            "Further files or sheets can be joined to it next."
        )
        _earlier()
    widgets.heading("Or start from an example", 2, size=3)
    for key, column in zip(TRIALS, st.columns(len(TRIALS), border=True), strict=True):
        with column:
            _simulated_card(EXAMPLES[key])
    with st.container(border=True):
        _actg_card()
    widgets.paragraph(
        "The paper's simulated scenarios, with two covariates and a known boundary:", small=True
    )
    with st.container(horizontal=True):
        for key in ("basic", "complex", "very_complex"):
            if st.button(key.replace("_", " ").capitalize(), help=EXAMPLES[key].blurb):
                _open(_example_dataset(EXAMPLES[key]))


def _earlier() -> None:
    files = {dataset.id: dataset for dataset in session.workspace().datasets() if not dataset.example}
    if not files:
        return
    chosen = st.selectbox(
        "Or go back to an earlier file",
        files,
        None,
        lambda id: f"{files[id].name} ({files[id].rows:,} rows, no. {len(files) - list(files).index(id)})",
        placeholder="Choose a file",
    )
    if chosen:
        _open(files[chosen])


def _simulated_card(example: Example) -> None:
    with st.container(height="stretch", vertical_alignment="distribute"):
        with st.container():
            widgets.heading(example.lesson, 3, size=4)
            widgets.paragraph(example.blurb, small=True)
        if st.button(f"Use the {example.title.removeprefix('Simulated ')}"):
            _open(_example_dataset(example))


def _actg_card() -> None:
    widgets.heading("ACTG 175, the paper's HIV trial", 3, size=4)
    site = urlsplit(actg.download_address()).hostname
    widgets.paragraph(
        f"2,139 real patients. Upload your own copy above, or fetch it from {site}.", small=True
    )
    if not st.button("Download ACTG 175 from UCI"):
        return
    try:
        with st.spinner("Downloading…"):
            upload = _downloaded_actg()
    except InputError as error:
        widgets.notice(str(error), "error")
    else:
        _open(_keep(upload))


def _downloaded_actg() -> Upload:
    content = actg.download()
    try:
        table = read_bytes(content, actg.FILE_NAME)
        if actg.is_actg(Variables(table)):
            return Upload(actg.FILE_NAME, content, ReadOptions(), table)
    except InputError:
        pass  # A hospital's proxy often answers with a page of its own.
    raise actg.not_downloaded("What arrived is not the trial's file.")


def _keep(upload: Upload) -> Dataset:
    return session.workspace().add_dataset(
        upload.name, upload.table, upload.content, to_plain(upload.options)
    )


def _example_dataset(example: Example) -> Dataset:
    """One copy for each user. Starting it again puts its set-up back as it was."""
    workspace = session.workspace()
    own = (
        each for each in workspace.datasets() if each.example == example.key and each.owner == workspace.user
    )
    dataset = next(own, None) or workspace.add_dataset(example.title, example.table(), example=example.key)
    settings = None if next_fit.has_drafted_settings(dataset.id) else example.settings
    next_fit.start_from(dataset.id, example.setup, settings)
    return dataset


def _open(dataset: Dataset) -> NoReturn:
    session.open_dataset(dataset.id)
    st.rerun()
