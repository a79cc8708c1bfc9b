"""The Home page: what this is, and the quickest ways in."""

import streamlit as st

from iopl.plots.introduction import introduction_svg
from iopl.ui import session
from iopl.ui.components import widgets
from iopl.ui.pages.data import start_example
from iopl.ui.pages.results.page import READING_WIDTH
from iopl.ui.pages.results.parts import show_picture

_MOST_RECENT = 3


def show() -> None:
    with st.container(width=READING_WIDTH):
        st.title("Who should get which treatment?", anchor=False)
        widgets.paragraph(
            "IOPL turns a trial's data into a few if-then rules that a clinician can read, and tells you "
            "plainly whether they do better than giving everyone the same treatment."
        )
        show_picture(introduction_svg(widgets.is_dark()))
        with st.container(horizontal=True):
            example = st.button("Try it on a simulated trial", type="primary", icon=":material/play_arrow:")
            own = st.button("Use my own data", icon=":material/upload_file:")
        widgets.paragraph(
            "CSV, Excel, SPSS, Stata, SAS and R files are read as they are. Your data stays on the "
            "computer that runs IOPL.",
            small=True,
        )
        if example:
            start_example("simulated")
        if own:
            session.open_dataset(None)
            session.go_to("data")
        _show_recent()
        st.divider()
        widgets.link("lookup", "Been sent a policy file? Look up a patient with it")
        widgets.paragraph(
            "The method is that of Tschernutter, Hatt and Feuerriegel, “Interpretable Off-Policy Learning "
            "via Hyperbox Search”, ICML 2022.",
            small=True,
        )


def _show_recent() -> None:
    analyses = session.workspace().analyses()[:_MOST_RECENT]
    if analyses:
        widgets.heading("Pick up where you left off")
    for analysis in analyses:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            widgets.paragraph(analysis.name)
            if st.button("Open", key=f"open {analysis.id}"):
                session.go_to("results" if analysis.has_result else "fit", analysis=analysis.id)
