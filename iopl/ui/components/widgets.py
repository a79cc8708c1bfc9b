"""Small parts that every page uses.

They show text literally. Streamlit's own would read it as Markdown, and fetch any image that it names.
"""

from html import escape
from typing import Literal, NoReturn

import streamlit as st

from iopl.ui import navigation

Tone = Literal["info", "success", "warning", "error"]
READING_WIDTH = 900
"""In pixels. Longer lines of text are hard to follow."""


def heading(text: str, level: int = 2, size: int | None = None) -> None:
    """Screen readers need levels without gaps. `size` gives a heading the look of another level."""
    st.html(f'<h{level} class="iopl-text iopl-h{size or level}">{escape(text)}</h{level}>')


def paragraph(text: str, small: bool = False) -> None:
    st.html(f'<p class="iopl-text{" iopl-small" if small else ""}">{escape(text)}</p>')


def labelled(label: str, text: str) -> None:
    st.html(f'<p class="iopl-text iopl-small">{escape(label)}</p><p class="iopl-text">{escape(text)}</p>')


def open_trial(trial: str, analysis: str) -> None:
    """The names of what is open, in full. The analysis is left out if it only repeats the trial's name."""
    detail = f'<p class="iopl-text iopl-small">{escape(analysis)}</p>' if analysis not in trial else ""
    st.html(f'<div class="iopl-open"><p class="iopl-text"><strong>{escape(trial)}</strong></p>{detail}</div>')


def notice(text: str, tone: Tone = "info", title: str = "") -> None:
    role = "alert" if tone in ("warning", "error") else "status"
    lead = f"<strong>{escape(title)}</strong>\n" if title else ""
    st.html(f'<div class="iopl-text iopl-notice iopl-{tone}" role="{role}">{lead}{escape(text)}</div>')


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def link(page: str, label: str) -> None:
    """To another page, keeping the open data set and analysis. `label` is Markdown."""
    st.page_link(navigation.page(page), label=label, icon=":material/arrow_forward:")


def empty_state(title: str, text: str, *links: tuple[str, str]) -> NoReturn:
    """Say what is missing, offer (page, label) links to where it is made, and end the page."""
    with st.container(border=True):
        heading(title, 2, size=3)
        paragraph(text)
        _links(links)
    st.stop()


def next_step(*links: tuple[str, str]) -> None:
    """The foot of a page: (page, label) links to what comes next."""
    st.divider()
    heading("What next?", 2, size=4)
    _links(links)


def _links(links: tuple[tuple[str, str], ...]) -> None:
    with st.container(horizontal=True):
        for page, label in links:
            link(page, label)
