"""What surrounds every page: the guard, the menu, the address and the style."""

from pathlib import Path

import streamlit as st

from iopl.errors import InputError
from iopl.places import app_folder, home
from iopl.ui import navigation, session
from iopl.ui.components import widgets
from iopl.ui.components.browser_script import add_browser_script
from iopl.ui.server import sign_in
from iopl.workspace.faults import log_fault

_STYLE = Path(__file__).with_name("style.css")
_ASSETS = app_folder() / "assets"


def show_page() -> None:
    st.set_page_config(page_icon=str(_ASSETS / "icon.png"), layout="wide", initial_sidebar_state=240)
    st.html(_STYLE)
    add_browser_script()
    try:
        _show_guarded()
    except InputError as error:
        show_fault(error)


def _show_guarded() -> None:
    user = sign_in.user()
    is_participant = (st.context.url or "").rstrip("/").endswith(f"/{navigation.PARTICIPATE}")
    page = navigation.requested_page(with_menu=user is not None and not is_participant)
    st.set_page_config(page_title=f"{page.title} · IOPL")
    if page.url_path == navigation.PARTICIPATE:
        page.run()
    elif user is None:
        sign_in.show_door()
    else:
        session.follow_address()
        _show_sidebar(user)
        page.run()


def _show_sidebar(user: str) -> None:
    st.logo(str(_ASSETS / ("logo-dark.svg" if widgets.is_dark() else "logo.svg")), size="large")
    dataset, analysis = session.current_dataset(), session.current_analysis()
    with st.sidebar:
        # The style sheet lifts this container above the menu.
        with st.container(key="open_trial"):
            if dataset:
                widgets.open_trial(dataset.name, analysis.name if analysis else "")
        if sign_in.team():
            widgets.labelled("Signed in as", user)
            st.button("Sign out", on_click=st.logout)
        st.caption("A research tool, not a medical device.")


def show_fault(error: Exception) -> bool:
    """Also called by Streamlit, for what goes wrong in a callback or a fragment."""
    widgets.notice(str(error) if isinstance(error, InputError) else log_fault(home(), "page", error), "error")
    return True
