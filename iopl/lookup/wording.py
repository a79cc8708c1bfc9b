"""What the lookup says about one patient, and how it reads what is typed."""

import math
import re
from html import escape
from typing import Any

import pandas as pd

from iopl.errors import InputError
from iopl.lookup.whatif import Answer, WhatIf
from iopl.phrases import join_words
from iopl.plots.style import theme, translucent
from iopl.policy import Arm, Column, Policy, as_text
from iopl.policy.policy import Side

_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def typed_number(text: str) -> float | None:
    """None for an empty field. A decimal comma is understood, unless it might mark thousands."""
    text = text.strip().replace("−", "-")
    if not text:
        return None
    if _TWO_READINGS.fullmatch(text):
        raise InputError(f"Type {text.replace(',', '')} or {text.replace(',', '.')}, whichever you mean.")
    try:
        number = float(text.replace(",", ".").replace("_", "?"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError("Type a number, without its unit.")
    return number


def side_of(policy: Policy, arm: Arm) -> Side:
    return "treated" if arm == policy.treated else "control"


def number_words(value: float, unit: str = "") -> str:
    return f"{as_text(float(value)).replace('-', '−', int(value < 0))} {unit}".strip()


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
    """Rounded, which only a range may be."""
    if column.low is None or column.high is None:
        return ""
    low, high = (float(f"{end:.5g}") if end % 1 else end for end in (column.low, column.high))
    return f"{number_words(low)} to {number_words(high)}"


def headline(policy: Policy, answer: Answer) -> str:
    if answer.arm and not policy.rules:
        return f"This policy gives everyone {answer.arm.title}"
    if answer.arm:
        return f"The rules recommend {answer.arm.title}"
    titles = [policy.used[name].title for name in answer.needs]
    wanted = join_words(titles, "and") if len(titles) <= 3 else "the values marked “Could decide”"
    return f"To decide, enter {wanted}"


def reasons(policy: Policy, answer: Answer) -> list[str]:
    if answer.arm is None:
        return ["Only values that could change the answer are asked for. None is ever guessed."]
    if not policy.rules:
        return [
            "It has no rule, so nothing about a patient would change that, and there is nothing to enter."
        ]
    if answer.arm != policy.inside:
        return ["No rule applies, so the patient goes with everyone else."]
    lines = [
        f"Rule {number} {'also ' * bool(k)}applies: {policy.rules[number - 1].in_words(policy.used)}."
        for k, number in enumerate(answer.rules)
    ]
    return lines or ["One rule or another applies, whatever the missing values are."]


def cautions(what_if: WhatIf, answer: Answer) -> list[str]:
    near = [
        f"Near a cut-off: the recommendation flips where {column.title} is {number_words(cut, column.unit)}. "
        "Patients just either side of that are much alike."
        for column, cut in what_if.near_cut_offs()
    ]
    return [*answer.notes, *near]


def flips_html(what_if: WhatIf, arm: Arm) -> str:
    policy = what_if.policy
    ways = [
        " AND ".join(
            f"{escape(column.title)} were <strong>{escape(to.phrase(column))}</strong> "
            f"(now {escape(value_words(column, what_if.patient))})"
            for column, to, _ in way
        )
        for way in what_if.smallest_changes()
    ]
    if not ways:
        return "<p>No small change to this patient's values would.</p>"
    other = policy.control if arm == policy.treated else policy.treated
    return (
        f'<div style="overflow-wrap:anywhere">The rules would recommend {escape(other.title)} if:'
        f'<ul style="margin:.25em 0 0 1.2em"><li>{", or</li><li>".join(ways)}.</li></ul></div>'
    )


def titled(column: Column) -> str:
    return f"{column.title} ({column.unit})" if column.unit else column.title


def hidden_label(column: Column) -> str:
    """A field's name for screen readers. Even a hidden label is read as Markdown, so signs are dropped."""
    return " ".join(re.sub(r"[^\w.,%/()-]", " ", titled(column)).split()) or "Value"


def answer_html(policy: Policy, answer: Answer, who: str = "", dark: bool = False) -> str:
    colors = theme(dark)
    style = colors.arm(side_of(policy, answer.arm)) if answer.arm else None
    color, glyph = (style.color, style.glyph) if style else (colors.line, "?")
    lines = "".join(f"<div>{escape(line)}</div>" for line in reasons(policy, answer))
    return (
        f'<div role="status" data-answer="{side_of(policy, answer.arm) if answer.arm else "undecided"}" '
        f'style="padding:.8em 1.1em;border-radius:10px;border:2px {"solid" if style else "dashed"} {color};'
        f'background:{translucent(color, 0.09)};overflow-wrap:anywhere">'
        f'<div style="font-size:.875em;font-weight:600">{escape(who)}</div>'
        '<div style="font-size:1.35em;font-weight:700;line-height:1.3;margin-bottom:.25em">'
        f'<span aria-hidden="true" style="color:{color}">{glyph} </span>'
        f"{escape(headline(policy, answer))}</div>{lines}</div>"
    )
