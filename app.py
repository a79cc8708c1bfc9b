"""The launcher: `streamlit run app.py`, which is also what `iopl` runs.

Navigation and sign-in are in a script of their own. Were they here, Streamlit would run a file of pages/
without them whenever its address is the first that a fresh server is asked for.
"""

import streamlit as st

from iopl.ui.server import launch

app = st.App(launch.SCRIPT, **launch.options())
