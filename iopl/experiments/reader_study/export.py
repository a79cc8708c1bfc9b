"""Every answer of a study as one table, with a row for each participant."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from iopl.experiments.reader_study.design import Design
from iopl.experiments.reader_study.questionnaire import BACKGROUND, Response, Step, next_step, steps


def answer_table(design: Design, responses: Sequence[Response]) -> pd.DataFrame:
    # A study without participants still has its headings.
    headings = list(_row(design, Response(0, tuple(design.systems), {})))
    return pd.DataFrame([_row(design, response) for response in responses], columns=headings, dtype=object)


def _row(design: Design, response: Response) -> dict[str, Any]:
    row = {
        "participant": response.number,
        "finished": _yes_no(next_step(design, response) is None),
        "order": " > ".join(response.order),
    }
    for step in steps(design, tuple(design.systems)):
        row |= _cells(design, response, step)
    return row


def _cells(design: Design, response: Response, step: Step) -> dict[str, Any]:
    value = response.value(step)
    seconds = None if value is None else response.answers[step.key].seconds
    time = {f"{step.key}_seconds": None if seconds is None else round(seconds, 2)}
    match step.kind:
        case "background":
            return {name: (value or {}).get(name) for name in BACKGROUND}
        case "reading":
            return time
        case "patient":
            correct = design.systems[step.system].tasks[step.task].correct
            right = None if value is None else value == correct
            return {step.key: design.arms.get(value), f"{step.key}_correct": _yes_no(right), **time}
        case "use":
            return {step.key: _yes_no(value)}
    return {step.key: value}


def _yes_no(value: bool | None) -> str | None:
    if value is None:
        return None
    return "yes" if value else "no"
