"""A page's small choices, kept in its address so that a refresh, a bookmark and Back all find them.

The address also names what is open: see `session`. It reaches browser histories and proxy logs, so a choice
is a short key of ours, never a patient's values.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import streamlit as st


def choice(name: str, among: Collection[str] | None = None, default: str = "") -> str:
    """The address's value for `name`, or `default` if it has none or one that is not `among` those given."""
    value = st.query_params.get(name, default)
    return value if among is None or value in among else default


def keep(name: str, value: str, default: str = "") -> None:
    """Put a choice in the address. The default is left out."""
    if value == default:
        st.query_params.pop(name, None)
    elif st.query_params.get(name) != value:
        st.query_params[name] = value


def bound(name: str, options: Collection[str], default: str | None = None) -> dict[str, Any]:
    """The `key` and `on_change` that tie a radio, selectbox, pills or segmented control to the address.

    Use it as `st.radio("Show", options, **address.bound("view", options))`. The default is the first option.
    """
    key, usual = f"address {name}", next(iter(options)) if default is None else default
    st.session_state[key] = choice(name, options, usual)
    return {"key": key, "on_change": lambda: keep(name, st.session_state[key] or usual, usual)}


def bound_many(name: str, options: Collection[str], default: Sequence[str]) -> dict[str, Any]:
    """As `bound`, for a multiselect. No option may hold a comma."""
    key, usual = f"address {name}", ",".join(default)
    listed = dict.fromkeys(choice(name, default=usual).split(","))
    st.session_state[key] = [option for option in listed if option in options]
    return {"key": key, "on_change": lambda: keep(name, ",".join(st.session_state[key]) or ",", usual)}


def tabs(labels: Mapping[str, str]) -> tuple[str, Any]:
    """Draw tabs from {key: label}, and return the open one's key and container.

    The key goes in the address as `tab`, and Back returns to the tab before. Labels are Markdown.
    """
    keys = {label: key for key, label in labels.items()}
    first = next(iter(labels))
    opened = choice("tab", labels, first)
    st.session_state["address tab"] = labels[opened]
    containers = st.tabs(
        list(keys),
        key="address tab",
        on_change=lambda: keep("tab", keys.get(st.session_state["address tab"], first), first),
    )
    return opened, containers[list(labels).index(opened)]
