"""Five steps, of which one is open at a time and the others are a line each."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import streamlit as st

from iopl.cohort.actg import paper_setup
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.ui import next_fit, session
from iopl.ui.components import widgets
from iopl.ui.next_fit import NextFit
from iopl.ui.pages.data import (
    arms_step,
    check_step,
    covariates_step,
    file_step,
    further_files,
    outcome_step,
    start,
)
from iopl.ui.pages.data import draft as drafts
from iopl.ui.pages.data.draft import ARMS, CHECK, COVARIATES, FILE, OUTCOME, Draft
from iopl.ui.pages.data.form import Form

_STEPS = (
    ("File", file_step),
    ("Arms", arms_step),
    ("Outcome", outcome_step),
    ("Covariates", covariates_step),
    ("Check the cohort", check_step),
)
_BUTTONS = {FILE: "View file", CHECK: "See the cohort"}
_ICONS = {FILE: ":material/table:", CHECK: ":material/expand_more:"}
_MOVED = "data page: a step was opened"
_HEADING_STYLE = "outline: none; scroll-margin-top: 6rem"
_TAKE_FOCUS = """<script>setTimeout(() => {{
    const heading = document.getElementById("step-{step}");
    heading?.focus({{preventScroll: true}});
    heading?.scrollIntoView({{block: "start"}});
}}, 150)</script>"""


class _TabForm(Form):
    """Changes this tab's choices, whatever another tab has stored since."""

    def update(self, change: Callable[..., Any], *arguments: Any) -> None:
        upcoming = next_fit.current(self.dataset)
        draft = deepcopy(upcoming.form or self.draft)
        change(draft, *arguments)
        upcoming.keep_form(draft)


def show() -> None:
    dataset = session.current_dataset()
    with st.container(width=widgets.READING_WIDTH):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.title("Data", anchor=False)
            if dataset:
                st.button(
                    "Use another file",
                    icon=":material/upload_file:",
                    type="tertiary",
                    on_click=session.open_dataset,
                    args=(None,),
                )
        if dataset is None:
            start.show()
            return
        form = _form(next_fit.current(dataset))
        opened = min(form.draft["step"], form.review.reached)
        for step in range(len(_STEPS)):
            with st.container(border=True, key=f"step-{step}"):
                (_open_step if step == opened else _closed_step)(form, step)


def _form(upcoming: NextFit) -> Form:
    dataset = upcoming.dataset
    plain = _variables(dataset.id, dataset.revision)
    form = _TabForm(dataset, plain, _draft(upcoming, plain))
    if form.draft["step"] == form.review.reached == COVARIATES and "covariates" not in form.draft:
        likely = covariates_step.suggestions(form)
        draft = form.draft | {"covariates": likely, "suggested": ["covariates"] if likely else []}
        upcoming.keep_form(draft)
        form = _TabForm(dataset, plain, draft)
    upcoming.keep_setup(form.review.setup if form.review.cohort else None)
    return form


@st.cache_resource(max_entries=4, ttl="30m", show_spinner=False)
def _variables(dataset_id: str, revision: str) -> Variables:
    """Shared between users. `current_dataset` has checked that this one may see the data set."""
    return Variables(session.workspace().table(dataset_id))


def _draft(upcoming: NextFit, plain: Variables) -> Draft:
    if upcoming.form and upcoming.form.get("columns") == plain.names:
        return upcoming.form
    setup = upcoming.setup if upcoming.form is None else paper_setup(plain)
    try:
        draft = drafts.of_setup(plain, setup) if setup else drafts.suggested(plain)
    except InputError:  # The set-up was made for another reading of the file.
        draft = drafts.suggested(plain)
    upcoming.keep_form(draft)
    return draft


def _open_step(form: Form, step: int) -> None:
    title, module = _STEPS[step]
    # The button that opened this step has gone, and would take the keyboard's focus with it.
    script = _TAKE_FOCUS.format(step=step) if st.session_state.get(_MOVED) else ""
    heading = f'<h2 class="iopl-text iopl-h3" id="step-{step}" tabindex="-1" style="{_HEADING_STYLE}">'
    st.html(f"{heading}{step + 1}. {title}</h2>{script}", unsafe_allow_javascript=True)
    module.show(form)
    if step == CHECK:
        return
    if step in (ARMS, OUTCOME):
        further_files.offer_sheets(form)
    ready = step < form.review.reached
    if not ready:
        form.show_fault()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Next", type="primary", disabled=not ready, on_click=_move, args=(form, step + 1))
        if not ready and form.review.wanted:
            widgets.paragraph(form.review.wanted, small=True)


def _closed_step(form: Form, step: int) -> None:
    title, module = _STEPS[step]
    # A step that holds only suggestions is not shown as done before the user has seen it.
    seen = step <= min(form.review.reached, form.draft.get("furthest", FILE))
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container(gap=None):
            if seen:
                widgets.heading(f"{step + 1}. {title}", 2, size=4)
            else:
                widgets.paragraph(f"{step + 1}. {title}", small=True)
            if seen and step < form.review.reached:
                widgets.paragraph(module.summary(form))
        if seen:
            st.button(
                _BUTTONS.get(step, f"Change {title.lower()}"),
                icon=_ICONS.get(step, ":material/edit:"),
                type="tertiary",
                on_click=_move,
                args=(form, step),
            )


def _move(form: Form, step: int) -> None:
    st.session_state[_MOVED] = True
    form.choose(("step",), step)
