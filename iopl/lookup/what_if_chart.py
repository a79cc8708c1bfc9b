"""The outcome on each arm across the range of one value, with the patient's other values as entered."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from iopl.errors import InputError
from iopl.evidence import wording
from iopl.outcome import Outcome
from iopl.plots.chart import Axis, Band, Chart, Intervals, Line, Mark, Points, Rectangle, Reference
from iopl.plots.scale import round_ticks
from iopl.plots.style import LIGHT, shorten
from iopl.policy import Column, Interval, Policy, as_text
from iopl.policy.column import find_column
from iopl.policy.outcome_model.model import Array, Term
from iopl.policy.outcome_model.prediction import Ranges, as_table, predict
from iopl.policy.policy import NO_MODEL

_STEPS = 100
_PATIENT, _CUT_OFF, _SPARSE = "This patient", "Cut-off in the rules", "Few patients"


def what_if_chart(policy: Policy, patient: Mapping[str, Any], column_name: str, link: int = 0) -> Chart:
    """`patient` is as for `predict`, and `link` is a position in the model's links.

    The curves stop where the model gives no number, because nobody in the trial had such a combination.
    """
    model = policy.model
    if model is None:
        raise InputError(NO_MODEL, "policy")
    term = next((term for term in model.terms if term.column.name == column_name), None)
    if term is None:
        raise InputError(f"The outcome model does not know “{column_name}”. Choose another value.", "column")
    column, outcome, entered = term.column, model.links[link].outcome, as_table(patient)
    source, own = find_column(entered, column), np.nan
    if source is not None:
        own = float(column.read(entered[source]).values[0])
        entered = entered.drop(columns=source)

    values: Sequence[Any]
    if column.kind == "number":
        x = _grid(term, own)
        values, names = x.tolist(), [f"{as_text(value)} {column.unit}".strip() for value in x]
        axis = Axis(f"{column.title} ({column.unit})" if column.unit else column.title)
    else:
        x = np.arange(len(column.levels), dtype=float)
        values, names = column.levels, [column.level_title(level) for level in column.levels]
        axis = Axis(column.title, categories=names)
    table = entered.loc[[0] * len(x)].reset_index(drop=True)
    table[column.name] = pd.Series(values, dtype=object)
    ranges = predict(model, table).outcomes(link)

    marks: list[Mark] = []
    if len(term.knots) > 3:
        # Beyond the outermost inner knots lie only a handful of patients.
        for sparse in (term.knots[:2], term.knots[-2:]):
            if np.ptp(sparse) > 0.05 * np.ptp(term.knots):
                across = (float(sparse[0]), float(sparse[1]))
                marks.append(
                    Rectangle(
                        across, (-np.inf, np.inf), fill=0.6, color=LIGHT.muted, opacity=0.2, name=_SPARSE
                    )
                )
    for arm in range(len(policy.arms)):
        marks += _arm_marks(policy, arm, column, x, own, names, ranges, outcome)
    for cut_off in _cut_offs(policy, column):
        marks.append(Reference("x", cut_off, "dash", color=LIGHT.muted, name=_CUT_OFF))
    if own in x:
        # Beneath the arms' marks, which would otherwise be struck through.
        marks.insert(0, Reference("x", own, width=2, color=LIGHT.ink, opacity=0.45, name=_PATIENT))
    return Chart(
        f"{outcome.measure} on each arm, by {column.title}",
        _description(policy, column, names, ranges, outcome),
        axis,
        Axis(f"{outcome.axis_title}, with 95% range"),
        marks,
        height=260,
        compare=column.kind == "number",
    )


def _grid(term: Term, own: float) -> Array:
    """Round values across the trial's range, and the patient's own."""
    column = term.column
    low, high = column.low or 0.0, column.high or 0.0
    if len(term.knots):
        low, high = float(term.knots[0]), float(term.knots[-1])
    grid = np.array([low, high])
    if high > low:
        grid = np.append(grid, [float(f"{value:.12g}") for value in round_ticks(low, high, _STEPS)])
    if len(term.quantiles) and all(float(value).is_integer() for value in (low, high, *term.quantiles)):
        # Nobody has 2.4 lymph nodes.
        grid = np.round(grid)
    # A code for "not recorded", such as 99, is no point on the curve.
    grid = grid[column.read(pd.Series(grid)).values == grid]
    return np.unique(grid if np.isnan(own) else np.append(grid, own))


def _arm_marks(
    policy: Policy,
    arm: int,
    column: Column,
    x: Array,
    own: float,
    names: Sequence[str],
    ranges: Ranges,
    outcome: Outcome,
) -> list[Mark]:
    style, name = LIGHT.arm(arm), shorten(policy.arms[arm].title, 80)
    paint: dict[str, Any] = {"color": style.color, "name": name}
    estimate, low, high = (outcome.factor * values[:, arm] for values in ranges)
    hover = [f"{name}: {_in_words(ranges, row, arm, outcome)}" for row in range(len(x))]
    if column.kind == "number":
        return [
            Band(x, low, high, **paint),
            Line(x, estimate, style.dash, hover=hover, **paint),
            Points(x[x == own], estimate[x == own], style.symbol, **paint),
        ]
    # Side by side, so that the arms' ranges do not hide each other.
    arms = len(policy.arms)
    x = x + (arm - (arms - 1) / 2) * min(0.16, 0.7 / arms)
    hover = [f"{column.title}: {level}\n{text}" for level, text in zip(names, hover, strict=True)]
    return [Intervals(x, low, high, **paint), Points(x, estimate, style.symbol, hover=hover, **paint)]


def _cut_offs(policy: Policy, column: Column) -> list[float]:
    """For categories, the places between neighbours of which a rule takes only one."""
    found: set[float] = set()
    conditions = [c for rule in policy.rules for c in rule.conditions if c.column == column.name]
    for condition in conditions:
        if column.kind != "number":
            taken = condition.admits(np.arange(len(column.levels), dtype=float), column)
            found.update((np.flatnonzero(taken[1:] != taken[:-1]) + 0.5).tolist())
        elif isinstance(condition, Interval) and not condition.only_missing:
            found.update(end for end in (condition.low, condition.high) if end is not None)
    return sorted(found)


def _in_words(ranges: Ranges, row: int, arm: int, outcome: Outcome) -> str:
    estimate, low, high = (float(values[row, arm]) for values in ranges)
    if np.isnan(estimate):
        return "no estimate"
    digits = outcome.decimals(high - low)
    span = " to ".join(wording.number(end, outcome, digits) for end in (low, high))
    return f"{wording.amount(estimate, outcome, digits=digits)} ({span})"


def _description(
    policy: Policy, column: Column, names: Sequence[str], ranges: Ranges, outcome: Outcome
) -> str:
    rows = np.flatnonzero(~np.isnan(ranges.estimate[:, 0])).tolist()
    if not rows:
        return "There is no estimate, because nobody in the trial was like this patient."
    if column.kind == "number":
        rows = sorted({rows[0], rows[len(rows) // 2], rows[-1]})
    sentences = []
    for row in rows:
        arms = (f"{arm.title} {_in_words(ranges, row, k, outcome)}" for k, arm in enumerate(policy.arms))
        sentences.append(f"{column.title} {names[row]}: {'; '.join(arms)}.")
    return " ".join(sentences)
