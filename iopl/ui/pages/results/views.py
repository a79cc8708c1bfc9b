"""A tab that answers several questions shows one at a time."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from iopl.report.evaluated_policy import EvaluatedPolicy

View = tuple[str, Callable[[EvaluatedPolicy], None]]
"""A label, and what draws the view."""


def choose_view(label: str, offered: dict[str, View], **binding: Any) -> str:
    """The name of the open view. `binding` is the `key` and `on_change` that tie it to the address."""
    if len(offered) == 1:
        return next(iter(offered))
    return st.segmented_control(
        label,
        list(offered),
        format_func=lambda name: offered[name][0],
        label_visibility="collapsed",
        required=True,
        **binding,
    )
