"""Adds browser_script.js to a page. It keeps Back to one press a step, and redraws when the theme changes."""

from functools import cache
from pathlib import Path

import streamlit as st

from iopl.ui.components import widgets


def add_browser_script() -> None:
    """The style sheet hides this container. The script presses its button to have the page drawn again."""
    with st.container(key="browser_script"):
        st.html(f"<script>{_script()}</script>", unsafe_allow_javascript=True)
        st.html(f'<span data-drawn-theme="{"dark" if widgets.is_dark() else "light"}"></span>')
        if st.context.url:
            st.button("Redraw", key="redraw")


@cache
def _script() -> str:
    return Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
