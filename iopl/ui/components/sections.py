"""A report's sections and tables, shown on a page."""

from collections.abc import Callable, Iterable

import pandas as pd
import streamlit as st

from iopl.plots.parts import NARROW
from iopl.report.document import TEMPLATES
from iopl.report.sections.section import Section, table_html
from iopl.report.trial_source import slug
from iopl.ui.components import widgets
from iopl.ui.components.picture import show_picture

_WIDTHS = (widgets.READING_WIDTH - 10, 680, 480, NARROW)


def show_sections(sections: Iterable[Section | None], stem: str) -> None:
    """`stem` begins the name of each figure's file."""
    for section in filter(None, sections):
        with st.container(gap="xsmall"):
            show_heading(section.title, section.lead)
            show_body(section, stem)


def show_heading(title: str, lead: str = "") -> None:
    with st.container(gap="xsmall"):
        if title:
            widgets.heading(title)
        if lead:
            widgets.paragraph(lead)


def show_body(section: Section, stem: str, on_pick: Callable[[str], None] | None = None) -> None:
    """All of a section but its heading, for where controls stand between the two."""
    for figure in section.figures:
        file_name = f"{stem}-{slug(figure.name)}"
        file = figure.standalone() if figure.standalone else ""
        show_picture(
            figure.draw, figure.name, widths=_WIDTHS, file_name=file_name, file=file, on_pick=on_pick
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
