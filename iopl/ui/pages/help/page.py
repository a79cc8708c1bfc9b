"""The Help page. Its guides are the Markdown files beside this one."""

from html import escape
from pathlib import Path

import streamlit as st

from iopl.ui import address
from iopl.ui.components import widgets
from iopl.ui.pages.help.glossary import look_up

_TABS = {
    "start": "Getting started",
    "answer": "Reading the answer",
    "questions": "Common questions",
    "glossary": "Glossary",
}


def show() -> None:
    with st.container(width=760):
        st.title("Help", anchor=False)
        opened, tab = address.tabs(_TABS)
        with tab:
            if opened == "glossary":
                _show_glossary()
            else:
                st.markdown(Path(__file__).with_name(f"{opened}.md").read_text(encoding="utf-8"))
        widgets.next_step(("data", "Analyse a trial"), ("home", "Try a simulated one"))


def _show_glossary() -> None:
    found = look_up(st.text_input("Find a word", width=320))
    if not found:
        widgets.notice("The glossary has no such word. Try a shorter one.")
        return
    entries = "".join(f"<dt>{escape(term)}</dt><dd>{escape(meaning)}</dd>" for term, meaning in found.items())
    st.html(f'<dl class="iopl-glossary">{entries}</dl>')
