"""The choice of methods, for the Compare and Simulation pages."""

import streamlit as st

from iopl.learners.comparators.methods import METHODS, installed
from iopl.learners.comparators.optimal_tree import HOW_TO_INSTALL


def pick_methods(page: str) -> list[str]:
    available, boxes = installed(), st.grid(3, min_column_width=200)
    ticks = {
        key: boxes.checkbox(
            method.title,
            key in available,
            key=f"{page} {key}",
            help=method.blurb if key in available else HOW_TO_INSTALL,
            disabled=key not in available,
            persist_state="session",
        )
        for key, method in METHODS.items()
    }
    return [key for key, ticked in ticks.items() if ticked]
