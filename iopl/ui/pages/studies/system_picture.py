"""A study's system on screen. It is never shrunk to fit, so all systems have text of the same size."""

from base64 import b64encode
from html import escape

import streamlit as st

from iopl.experiments.reader_study.design import System
from iopl.experiments.reader_study.pictures import description
from iopl.ui.components import widgets


def show_system(system: System) -> None:
    """The style sheet shows the wide or the narrow drawing. One that still does not fit can be scrolled."""
    drawings = {"wide": system.picture, "narrow": system.narrow_picture}
    if widgets.is_dark():
        drawings = {"wide": system.dark_picture, "narrow": system.dark_narrow_picture}
    images = "".join(
        f'<img class="iopl-{kind}" alt="{escape(description(svg))}" '
        f'src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">'
        for kind, svg in drawings.items()
        if svg
    )
    st.html(f'<div class="iopl-system" role="group" aria-label="The system" tabindex="0">{images}</div>')
