"""What Streamlit runs for every page. Its folder goes first on `sys.path`, so it is alone in it."""

from iopl.ui.frame import show_page

show_page()
