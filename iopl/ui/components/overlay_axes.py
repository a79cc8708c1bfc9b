"""The overlay's two covariates. A user's choice is stored for the open analysis, and serves every page."""

import streamlit as st

from iopl.policy import Policy
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.overlay import usual_axes
from iopl.ui import session
from iopl.ui.components import policy_in_view
from iopl.workspace import Analysis

_ACROSS, _UP = "overlay across", "overlay up"


def chosen_axes(policy: Policy) -> tuple[str, str]:
    """The names of the covariates across and up. Until the user chooses, those that suit `policy`."""
    analysis, result = policy_in_view.finished_analysis(), policy_in_view.current_result()
    stored = session.workspace().draft(analysis.dataset_id, _page(analysis))
    names = {column.name for column in result.cohort.columns}
    if stored.get("x") in names and stored.get("y") in names:
        return stored["x"], stored["y"]
    return usual_axes(EvaluatedPolicy(result, policy, None))


def choose_axes(policy: Policy) -> tuple[str, str]:
    """As `chosen_axes`, and draws the two pickers in the current container."""
    axes, titles = chosen_axes(policy), covariate_titles()
    for label, key, name in zip(("Across", "Up"), (_ACROSS, _UP), axes, strict=True):
        st.session_state[key] = name
        st.selectbox(
            label,
            list(titles),
            format_func=titles.__getitem__,
            key=key,
            on_change=lambda: set_axes(st.session_state[_ACROSS], st.session_state[_UP]),
        )
    return axes


def set_axes(x: str, y: str) -> None:
    analysis = policy_in_view.finished_analysis()
    session.workspace().save_draft(analysis.dataset_id, _page(analysis), {"x": x, "y": y})


def covariate_titles() -> dict[str, str]:
    """By name. Covariates that share a title are told apart by their names."""
    columns = policy_in_view.current_result().cohort.columns
    titles = [column.title for column in columns]
    return {c.name: c.title if titles.count(c.title) == 1 else f"{c.title} ({c.name})" for c in columns}


def _page(analysis: Analysis) -> str:
    return f"overlay {analysis.id}"
