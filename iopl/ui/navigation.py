"""The pages, by name."""

from typing import Any

import streamlit as st

from iopl.places import app_folder

# Section, then name: title and icon. A page's name is its file in pages/ and its address.
_SECTIONS = {
    "": {"home": ("Home", "home"), "help": ("Help", "help")},
    "Analyse a trial": {
        "data": ("Data", "table_view"),
        "fit": ("Fit", "tune"),
        "results": ("Results", "account_tree"),
        "validate": ("Confirm the rules", "fact_check"),
        "saved": ("Saved", "folder_open"),
    },
    "Use the rules": {
        "lookup": ("Patient lookup", "person_search"),
        "many": ("Many patients", "groups"),
        "editor": ("Rule editor", "edit_note"),
    },
    "For methodologists": {
        "compare": ("Compare methods", "balance"),
        "simulation": ("Simulation", "science"),
        "studies": ("Reader studies", "quiz"),
    },
}
_PAGES = {name: looks for pages in _SECTIONS.values() for name, looks in pages.items()}
PARTICIPATE = "participate"
MENU = tuple(name for pages in _SECTIONS.values() for name in pages)


def page(name: str) -> Any:
    source = app_folder() / "pages" / f"{name}.py"
    if name == PARTICIPATE:
        return st.Page(source, title="Study", url_path=name, visibility="hidden")
    title, icon = _PAGES[name]
    return st.Page(source, title=title, icon=f":material/{icon}:", url_path=name, default=name == "home")


def requested_page(with_menu: bool) -> Any:
    sections = {section: [page(name) for name in pages] for section, pages in _SECTIONS.items()}
    sections[""].append(page(PARTICIPATE))
    return st.navigation(sections, position="sidebar" if with_menu else "hidden", expanded=True)
