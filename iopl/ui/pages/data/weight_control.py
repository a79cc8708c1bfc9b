"""Asks in plain words how much a further outcome weighs against the main one."""

from dataclasses import dataclass

import streamlit as st

from iopl.outcome import Outcome, Rate
from iopl.ui.components import widgets
from iopl.ui.pages.data import further_draft
from iopl.ui.pages.data.form import Form, harmless


@dataclass(frozen=True)
class WeightQuestion:
    """Asks how many units of one outcome match a single unit of the other."""

    text: str
    counts_main: bool
    """Whether the answer is a number of the main outcome's units, and not of the further one's."""
    scale: float
    """The weight that the answer 1 stands for. It is not 1 where a rate is shown per 100 or more."""

    def weight(self, answer: float) -> float:
        return self.scale * answer if self.counts_main else self.scale / answer

    def answer(self, weight: float) -> float:
        answer = weight / self.scale if self.counts_main else self.scale / weight
        return float(f"{answer:.12g}")


def weight_question(main: Outcome, further: Outcome) -> WeightQuestion:
    if main.counts_patients and further.counts_patients:
        match = "matter as much as"
        if main.better == further.better:
            match = "are as bad as" if main.better == "lower" else "are as good as"
        return WeightQuestion(f"How many {_units(further)} {match} one with {main.label}?", False, 1.0)
    if isinstance(main, Rate) and isinstance(further, Rate) and main.unit == further.unit:
        text = f"How many events of {further.label} matter as much as one of {main.label}?"
        return WeightQuestion(text, False, 1.0)
    # Nobody thinks in fractions of a patient, so the patient is the side of which there is one.
    counts_main = further.counts_patients
    many, one = (main, further) if counts_main else (further, main)
    text = f"How many {_units(many)} matter as much, to one patient, as {_one_unit(one)}?"
    return WeightQuestion(text, counts_main, further.per / main.per)


def _units(outcome: Outcome) -> str:
    if outcome.counts_patients:
        return f"patients with {outcome.label}"
    if isinstance(outcome, Rate):
        return f"events of {outcome.label} {outcome.unit_words}"
    return f"{outcome.unit_words or 'points'} of {outcome.label}"


def _one_unit(outcome: Outcome) -> str:
    if outcome.counts_patients:
        return f"having {outcome.label}"
    if isinstance(outcome, Rate):
        return f"one event of {outcome.label} {outcome.unit_words}"
    unit = outcome.unit_words.removesuffix("s") if outcome.has_follow_up else outcome.unit_words
    return f"1 {unit or 'point'} of {outcome.label}"


def ask_weight(form: Form, number: str, question: WeightQuestion) -> None:
    entry = further_draft.entries(form.draft)[number]
    weight, refused = further_draft.weight_of(form.draft, entry), entry.get("refused")

    def store(answer: float | None) -> None:
        if answer is not None and answer > 0:
            form.update(further_draft.set_weight, number, question.weight(answer))
        else:
            form.update(further_draft.set_weight, number, None, answer)

    with st.container(gap="xsmall"):
        widgets.paragraph(question.text)
        st.number_input(
            harmless(question.text),
            value=None,
            step=1.0,
            format="%g",
            placeholder="Optional",
            label_visibility="collapsed",
            width=220,
            **form.bind(("weight", number), question.answer(weight) if weight else refused, store),
        )
        if refused is not None:
            widgets.notice("The number must be above 0. Give another, or empty the box.", "error")
        widgets.paragraph(
            "With a number, arms and rules are judged by both outcomes together. Without one, this outcome "
            "is only shown. Weights are your values: never choose them to make a verdict pass.",
            small=True,
        )
