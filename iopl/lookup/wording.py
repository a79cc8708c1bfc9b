"""What the lookup says about one patient, and how it reads what is typed."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from iopl.errors import InputError
from iopl.lookup.expected import Expected
from iopl.lookup.expected_wording import NO_FIGURE
from iopl.lookup.whatif import PatientAnswer, WhatIf
from iopl.phrases import join_words
from iopl.policy import Column, Policy, as_text
from iopl.policy.bounds import TWO_READINGS, is_outside, read_bound
from iopl.policy.outcome_model.prediction import UNLIKE_ANYBODY, as_table
from iopl.policy.population import population_notes

NEEDED = "needed"


def typed_number(text: str) -> float | str | None:
    """None for an empty field, and a bound such as ">90" as it is.

    A decimal comma is understood, unless it might mark thousands.
    """
    text = text.strip().replace("−", "-")
    if not text:
        return None
    if read_bound("", text):
        return text
    if TWO_READINGS.fullmatch(text):
        raise InputError(f"Type {text.replace(',', '')} or {text.replace(',', '.')}, whichever you mean.")
    try:
        number = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError("Type a number, without its unit.")
    return number


def number_words(value: float, unit: str = "") -> str:
    number = as_text(float(value))
    if number.startswith("-"):
        number = f"−{number[1:]}"
    return f"{number} {unit}".strip()


def value_words(column: Column, patient: Any) -> str:
    if column.name not in patient:
        return "not entered"
    (value,), (missing,), (foreign,) = column.read(pd.Series([patient[column.name]], dtype=object))
    if missing:
        return "not recorded"
    if foreign:
        return as_text(patient[column.name])
    if column.kind == "number":
        return number_words(value, column.unit)
    return column.level_title(column.levels[int(value)])


def range_words(column: Column) -> str:
    """Only a range may be rounded. A cut-off is always given as it is applied."""
    low, high = column.low, column.high
    if low is None or high is None:
        return ""
    ends = dict.fromkeys(number_words(float(f"{end:.4g}") if end % 1 else end) for end in (low, high))
    return " to ".join(ends)


def titled(column: Column) -> str:
    return f"{column.title} ({column.unit})" if column.unit else column.title


def hidden_label(column: Column) -> str:
    """A field's name for screen readers. Even a hidden label is read as Markdown, so signs are dropped."""
    return " ".join(re.sub(r"[^\w.,%/()-]", " ", titled(column)).split()) or "Value"


def answer_words(policy: Policy, answer: PatientAnswer) -> str:
    if answer.arm:
        return policy.stance.gives(answer.arm)
    titles = [policy.used[name].title for name in answer.needs]
    wanted = join_words(titles, "and") if len(titles) <= 3 else f"the values marked “{NEEDED}”"
    return f"To {'decide' if policy.stance.recommends else 'follow the rules'}, enter {wanted}"


def reasons(policy: Policy, answer: PatientAnswer) -> list[str]:
    if answer.arm is None:
        return ["No value is ever guessed."]
    if answer.by_default:
        return ["No rule applies, so the patient goes with everyone else."]
    lines: list[str] = []
    for number in answer.rules:
        verb = "also applies" if lines else "applies"
        lines.append(f"Rule {number} {verb}: {policy.rules[number - 1].in_words(policy.used)}.")
    return lines or ["Every path through the rules ends there, whatever the missing values are."]


def outside_the_trial(policy: Policy, patient: Mapping[str, Any]) -> list[str]:
    """A sentence on each value that nobody in the trial had."""
    found = []
    for column in (column for column in policy.columns if patient.get(column.name) is not None):
        value = patient[column.name]
        if column.kind != "number":
            if value not in column.levels:
                found.append(f"Nobody in the trial had this {column.title}.")
        elif column.low is not None and column.high is not None:
            bound = read_bound(column.name, value) if isinstance(value, str) else None
            if is_outside(bound, column) if bound else not column.low <= value <= column.high:
                span = f"{range_words(column)} {column.unit}".strip()
                said = value_words(column, patient)
                found.append(f"{column.title} of {said} is outside the trial's range ({span}).")
    return found


def doubts(policy: Policy, patient: Mapping[str, Any], expected: Expected | None) -> str:
    """Why the trial may not speak for this patient, and whether that leaves no figure. Empty if it does."""
    sentences = outside_the_trial(policy, patient)
    ending = "The trial may not speak for this patient."
    # The model remarks on the same values in its own words, which need not be said twice.
    if expected and expected.refusal:
        ending = NO_FIGURE
        if not sentences or expected.refusal == UNLIKE_ANYBODY:
            sentences.append(expected.refusal)
    elif expected and not sentences:
        sentences = list(expected.notes)
    sentences = [*population_notes(policy.provenance, as_table(patient)).values(), *sentences]
    return " ".join([*sentences, ending]) if sentences else ""


def near_cut_offs(what_if: WhatIf) -> list[str]:
    return [
        f"Near a cut-off: the answer changes where {column.title} is {number_words(cut, column.unit)}. "
        "Patients just either side of that are much alike."
        for column, cut in what_if.near_cut_offs()
    ]
