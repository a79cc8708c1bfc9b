"""A report's sections and tables, shown on a page."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd
import streamlit as st

from iopl.plots.parts import NARROW
from iopl.report.document import TEMPLATES
from iopl.report.sections.section import Section, table_html
from iopl.report.trial_source import slug
from iopl.ui.components import widgets
from iopl.ui.components.chart import show_chart
from iopl.ui.components.picture import show_picture

_WIDTHS = (widgets.READING_WIDTH - 10, 680, 580, 430, NARROW)
"""For a page, a narrow window, the two columns of Results, and a phone."""


@dataclass(frozen=True)
class FileLabel:
    """What a downloaded figure says of where it came from."""

    stem: str
    """Begins the name of its file."""
    question: str
    """Stands beneath it."""


def show_sections(sections: Iterable[Section | None], label: FileLabel) -> None:
    for section in filter(None, sections):
        with st.container(gap="xsmall"):
            show_heading(section.title, section.lead)
            show_body(section, label)


def show_heading(title: str, lead: str = "") -> None:
    with st.container(gap="xsmall"):
        if title:
            widgets.heading(title)
        if lead:
            widgets.paragraph(lead)


def show_body(section: Section, label: FileLabel, on_pick: Callable[[str], None] | None = None) -> None:
    """All of a section but its heading, for where controls stand between the two."""
    for figure in section.figures:
        file_name = f"{label.stem}-{slug(figure.name)}"
        file = figure.standalone() if figure.standalone else ""
        if figure.chart:
            show_chart(
                figure.chart,
                figure.name,
                file_name=file_name,
                file=file,
                caption=label.question,
                on_pick=on_pick,
            )
            continue
        show_picture(
            figure.draw,
            figure.name,
            widths=_WIDTHS,
            file_name=file_name,
            file=file,
            caption=label.question,
            on_pick=on_pick,
        )
    if section.table is not None:
        show_table(section.table)
    if section.code:
        st.code(section.code, language=None, wrap_lines=True)
    if section.note:
        widgets.paragraph(section.note, small=True)


def show_table(table: pd.DataFrame) -> None:
    st.html(TEMPLATES / "table.css")
    st.html(table_html(table))
