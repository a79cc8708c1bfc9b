"""The Help page."""

import streamlit as st

from iopl.ui import address
from iopl.ui.components import widgets


def show() -> None:
    st.title("Help", anchor=False)
    opened, tab = address.tabs({"start": "Getting started", "answer": "Reading the answer"})
    with tab:
        if opened == "start":
            widgets.paragraph("Upload a trial on the Data page, find the rules on Fit, and read Results.")
        else:
            widgets.paragraph("Tailoring helps only if the rules beat every single arm on held-out patients.")
