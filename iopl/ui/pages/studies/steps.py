"""Each step of the questionnaire on screen. Nothing is preselected, and no answer is marked."""

import re
from collections.abc import Callable
from html import escape
from typing import Any

import streamlit as st

from iopl.errors import InputError
from iopl.experiments.reader_study.design import ARM_KEYS, RATINGS, Design, PatientTask, System
from iopl.experiments.reader_study.questionnaire import (
    BACKGROUND,
    LONGEST_COMMENT,
    LONGEST_DETAIL,
    Response,
    Step,
)
from iopl.plots.style import theme
from iopl.ui.components import widgets
from iopl.ui.pages.studies.system_picture import show_system

_EXAMPLES = {
    "role": "Such as doctor, nurse, pharmacist or student",
    "institution": "Such as university hospital or general practice",
}


def show_step(design: Design, response: Response, step: Step, save: Callable[[Any], None]) -> None:
    # Its widgets are this participant's and this step's alone, so no choice can linger into the next.
    with st.form(f"participant {response.number} {step.key}", border=False):
        if step.kind == "background":
            _background(save)
        elif step.kind == "comment":
            _comment(save)
        else:
            _about_system(design, step, f"System {response.letter(step.system)}", save)


def _submit(label: str, value: Any, save: Callable[[Any], None]) -> None:
    if st.form_submit_button(label, type="primary"):
        try:
            save(value)
        except InputError as error:
            widgets.notice(str(error), "warning")
        else:
            st.rerun()


def _background(save: Callable[[Any], None]) -> None:
    with st.container(width=560):
        widgets.heading("About you", 1)
        widgets.paragraph("All three are optional. Leave out anything that could identify you.")
        details = {
            name: st.text_input(
                label, max_chars=LONGEST_DETAIL, placeholder=_EXAMPLES.get(name), autocomplete="off"
            )
            for name, label in BACKGROUND.items()
        }
        _submit("Continue", details, save)


def _comment(save: Callable[[Any], None]) -> None:
    with st.container(width=720):
        widgets.heading("Anything to add?", 1)
        label = "What helped, and what got in the way? This is optional. Do not name anyone."
        _submit("Finish", st.text_area(label, max_chars=LONGEST_COMMENT, height=180), save)


def _about_system(design: Design, step: Step, name: str, save: Callable[[Any], None]) -> None:
    system = design.systems[step.system]
    if step.kind == "reading":
        widgets.heading(name, 1)
        widgets.paragraph(system.instructions)
        show_system(system)
        widgets.paragraph(
            f"Next come {len(system.tasks)} simulated patients. You will still see the picture."
        )
        _submit("Start the patients", None, save)
    elif step.kind == "patient":
        widgets.heading(f"{name}: patient {step.task + 1} of {len(system.tasks)}", 1)
        widgets.paragraph(system.instructions)
        _patient(design, system, system.tasks[step.task], name, save)
    else:
        widgets.heading(f"{name}: your rating" if step.kind == "rating" else f"Back to {name}", 1)
        _submit("Next", _rating(design) if step.kind == "rating" else _use(design), save)
        show_system(system)


def _patient(
    design: Design, system: System, task: PatientTask, name: str, save: Callable[[Any], None]
) -> None:
    with st.container(key="task"):
        picture, question = st.columns([2, 1], gap="medium")
    with picture:
        show_system(system)
    with question:
        st.html(_patient_card(task))
        arm = st.radio(
            f"Which treatment does {name} recommend?",
            list(design.arms),
            index=None,
            format_func=lambda key: f"{theme().arm(ARM_KEYS.index(key)).glyph} {_literal(design.arms[key])}",
            # More than two would wrap into ragged rows beside the picture.
            horizontal=len(design.arms) == 2,
        )
        _submit("Next", arm, save)


def _rating(design: Design) -> int | None:
    question = (
        f"{design.rating_question} **0** is a black box, **5** is neutral, and **10** is fully transparent."
    )
    return st.radio(question, RATINGS, index=None, horizontal=True)


def _use(design: Design) -> bool | None:
    answer = st.radio(design.use_question, ["Yes", "No"], index=None, horizontal=True)
    return None if answer is None else answer == "Yes"


def _patient_card(task: PatientTask) -> str:
    facts = "".join(
        f"<div><dt>{escape(title)}</dt><dd>{escape(value)}</dd></div>" for title, value in task.facts
    )
    return f'<section class="iopl-patient"><h2>Simulated patient</h2><dl>{facts}</dl></section>'


def _literal(text: str) -> str:
    """Options are Markdown, in which only a code span stays as typed. The style sheet hides its look."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.split())} {fence}"
