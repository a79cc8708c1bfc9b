"""The pages, by name."""

from pathlib import Path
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
        "explore": ("Explore", "travel_explore"),
    },
    "For methodologists": {
        "compare": ("Compare methods", "balance"),
        "simulation": ("Simulation", "science"),
        "studies": ("Reader studies", "quiz"),
    },
}
_PAGES = {name: looks for pages in _SECTIONS.values() for name, looks in pages.items()}
PARTICIPATE = "participate"
_FORMER_NAMES = {"editor": "explore"}
"""Addresses of earlier releases, which still work, and the pages that they show."""
MENU = tuple(name for pages in _SECTIONS.values() for name in pages)


def page(name: str) -> Any:
    if name == PARTICIPATE:
        return _hidden_page(name, "Study")
    name = _FORMER_NAMES.get(name, name)
    title, icon = _PAGES[name]
    return st.Page(
        _source(name), title=title, icon=f":material/{icon}:", url_path=name, default=name == "home"
    )


def requested_page(with_menu: bool) -> Any:
    sections = {section: [page(name) for name in pages] for section, pages in _SECTIONS.items()}
    sections[""].append(page(PARTICIPATE))
    sections[""] += [_hidden_page(former, _PAGES[name][0]) for former, name in _FORMER_NAMES.items()]
    return st.navigation(sections, position="sidebar" if with_menu else "hidden", expanded=True)


def _hidden_page(name: str, title: str) -> Any:
    return st.Page(_source(name), title=title, url_path=name, visibility="hidden")


def _source(name: str) -> Path:
    return app_folder() / "pages" / f"{name}.py"
