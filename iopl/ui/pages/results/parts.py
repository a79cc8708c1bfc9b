"""Sections and tables on the page."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from iopl.plots.svg import spoken
from iopl.report.sections.section import Section, table_html
from iopl.ui.components import widgets


def show_sections(sections: Iterable[Section | None]) -> None:
    for section in filter(None, sections):
        show_heading(section.title, section.lead)
        for picture in section.pictures:
            show_picture(picture)
        if section.table is not None:
            show_table(section.table)
        if section.note:
            widgets.paragraph(section.note, small=True)


def show_heading(title: str, lead: str = "") -> None:
    with st.container(gap="xsmall"):
        widgets.heading(title)
        if lead:
            widgets.paragraph(lead)


def show_picture(svg: str) -> None:
    widgets.show_svg(svg, spoken(svg), stretch=True)


def show_table(table: pd.DataFrame) -> None:
    st.html(f'<div style="overflow-x:auto">{table_html(table)}</div>')
