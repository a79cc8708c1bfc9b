"""The choice of methods, for the Compare and Simulation pages."""

import streamlit as st

from iopl.learners.comparators.methods import METHODS, obstacle
from iopl.ui.components import widgets


def pick_methods(page: str, arms: int = 2) -> list[str]:
    """Methods that cannot be used are switched off, with the reason beneath them."""
    obstacles, boxes = {key: obstacle(key, arms) for key in METHODS}, st.grid(3, min_column_width=200)
    ticks = {
        key: boxes.checkbox(
            method.title,
            not obstacles[key],
            key=f"{page} {key} unusable" if obstacles[key] else f"{page} {key}",
            help=method.blurb,
            disabled=bool(obstacles[key]),
            persist_state="session",
        )
        for key, method in METHODS.items()
    }
    for reason in filter(None, dict.fromkeys(obstacles.values())):
        widgets.paragraph(reason, small=True)
    return [key for key, ticked in ticks.items() if ticked]
