"""The Home page: what this is, and the quickest ways in."""

import streamlit as st

from iopl.datasets.examples import EXAMPLES, TRIALS
from iopl.plots.introduction import SIDE_BY_SIDE, introduction_svg
from iopl.plots.parts import NARROW
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.components.picture import show_picture
from iopl.ui.pages.data import start_example
from iopl.ui.pages.saved.summary import finding, question_of

_MOST_RECENT = 3


def show() -> None:
    with st.container(width=widgets.READING_WIDTH):
        st.title("Who should get which treatment?", anchor=False)
        widgets.paragraph(
            "IOPL turns a trial's data into a few if-then rules that a clinician can read, and tells you "
            "plainly whether they do better than giving everyone the same treatment."
        )
        with st.container(horizontal=True):
            if st.button("Try it on a simulated trial", type="primary", icon=":material/play_arrow:"):
                start_example(TRIALS[0])
            if st.button("Use my own data", icon=":material/upload_file:"):
                session.open_dataset(None)
                session.go_to("data")
        widgets.paragraph(
            "CSV, Excel, SPSS, Stata, SAS and R files are read as they are. Your data stays on the "
            "computer that runs IOPL.",
            small=True,
        )
        show_picture(introduction_svg, "introduction", widths=(SIDE_BY_SIDE, 540, NARROW))
        _show_recent()
        _show_examples()
        st.divider()
        widgets.link("lookup", "Been sent a policy file? Look up a patient with it")
        widgets.link("help", "New to this? Read how it works")
        widgets.paragraph(
            "The method is that of Tschernutter, Hatt and Feuerriegel, “Interpretable Off-Policy Learning "
            "via Hyperbox Search”, ICML 2022.",
            small=True,
        )


def _show_recent() -> None:
    workspace = session.workspace()
    analyses = workspace.analyses()[:_MOST_RECENT]
    if not analyses:
        return
    widgets.heading("Pick up where you left off")
    trials = {dataset.id: dataset.name for dataset in workspace.datasets()}
    for analysis in analyses:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            names = [trials.get(analysis.dataset_id), analysis.name]
            question = question_of(analysis)
            if question and question.title not in analysis.name:
                names.append(question.title)
            widgets.labelled(" · ".join(dict.fromkeys(filter(None, names))), finding(analysis))
            if st.button("Open", key=f"open {analysis.id}"):
                session.go_to("results" if analysis.has_result else "fit", analysis=analysis.id)


def _show_examples() -> None:
    widgets.heading("Three kinds of answer")
    cards = st.grid(len(TRIALS), min_column_width=240)
    for key in TRIALS:
        example = EXAMPLES[key]
        with cards.container(border=True, height="stretch", vertical_alignment="distribute"):
            widgets.heading(example.lesson, 3)
            widgets.paragraph(example.blurb, small=True)
            if st.button(f"Try the {example.title.removeprefix('Simulated ')}"):
                start_example(key)
