"""The overlay, on which a box is selected, an edge dragged or a patient clicked."""

from collections.abc import Iterable

import streamlit as st

from iopl.plots.gestures import dragged_rules, selected_conditions
from iopl.plots.overlay import overlay_chart, overlay_notes
from iopl.plots.shading import benefit_of
from iopl.policy import Policy
from iopl.result import Result
from iopl.ui import navigation
from iopl.ui.components import overlay_axes, widgets
from iopl.ui.components.chart import Drag, Selection, show_chart
from iopl.ui.components.policy_source import USE_EDIT
from iopl.ui.pages.explore.exploration import Exploration
from iopl.ui.pages.lookup.form import request_patient

_CLICKED = "explore clicked row"
_HEIGHT = 245


def show_plane(exploration: Exploration, policy: Policy, result: Result) -> None:
    cohort, benefit = result.cohort, benefit_of(result)
    with st.container(horizontal=True, gap="xsmall"):
        # Not from the edit, or the axes would change under the hand that drags.
        x, y = overlay_axes.choose_axes(exploration.shown.policy)

    def selected(box: Selection | None) -> None:
        conditions = selected_conditions(policy, cohort, x, y, box.x, box.y) if box else ()
        exploration.select(*conditions, dragged=True)

    def dragged(drag: Drag) -> None:
        draft, before = exploration.draft, exploration.policy()
        after = dragged_rules(before, cohort, x, y, drag.id, drag.edges)
        for key, old, new in zip(draft.rules, before.rules, after, strict=True):
            if new != old:
                draft.set_conditions(key, new.conditions)
        # The group's card makes way for the figures.
        exploration.select()

    def clicked(position: str) -> None:
        st.session_state[_CLICKED] = int(cohort.rows[int(position)]) + 1

    chart = overlay_chart(
        policy,
        cohort,
        x,
        y,
        benefit=benefit,
        highlight=exploration.lit_branch,
        selection=exploration.group_conditions,
        draggable=True,
        height=_HEIGHT,
    )
    with st.container(key="explore_plane"):
        show_chart(chart, "explored patients", on_select=selected, on_drag=dragged, on_pick=clicked)
    notes = overlay_notes(policy, cohort, x, y, benefit=benefit)
    # The first note is of any hidden conditions, so it stands by itself, right under the picture.
    for text in (" ".join(notes[:1]), " ".join(notes[1:])):
        if text:
            widgets.paragraph(text, small=True)


def turn_to(exploration: Exploration, names: Iterable[str]) -> None:
    """Put up to two of these covariates on the axes. One that is there already stays where it is."""
    wanted = list(dict.fromkeys(names))
    x, y = overlay_axes.chosen_axes(exploration.shown.policy)
    absent = [name for name in wanted if name not in (x, y)]
    if absent and x not in wanted:
        x = absent.pop(0)
    if absent and (y not in wanted or y == x):
        y = absent.pop(0)
    overlay_axes.set_axes(x, y)


def open_clicked_patient(exploration: Exploration) -> None:
    """Go to the lookup if a patient was clicked, which the click's own callback cannot do."""
    if (row := st.session_state.pop(_CLICKED, None)) is not None:
        request_patient(exploration.analysis.id, row)
        query = {USE_EDIT: "yes"} if exploration.is_edited else {}
        st.switch_page(navigation.page("lookup"), query_params=query)
