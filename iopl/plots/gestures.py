"""What a box that is selected on the overlay, or an edge that is dragged, means for the covariates."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.plots.projection import CovariateAxis, Projection, Span
from iopl.policy import Categories, Condition, Interval, Policy, Rule
from iopl.policy.editing import joined, one_sided

End = Literal["low", "high"]

_PULL = 0.015
"""How far a cut-off may be pulled to a round value, as a share of the range of the values."""
_STRAYS = 0.01
"""A side of a box that cuts off less than this share of its patients was meant to take them all in."""


class CutOff(NamedTuple):
    rule: int
    """Its position, from 0."""
    column: str
    end: End
    value: float | str | None
    """None if the edge was dragged past every patient. For categories, the last one inside the edge."""


def selected_conditions(
    policy: Policy, cohort: Cohort, x: str, y: str, across: Span, up: Span
) -> tuple[Condition, ...]:
    """A box in the chart's units as conditions with round cut-offs. Empty if it takes in the whole plane."""
    plane = Projection(policy, cohort, x, y)
    found = (_condition(plane.x, *sorted(across)), _condition(plane.y, *sorted(up)))
    return joined(dict.fromkeys(condition for condition in found if condition))


def dragged_cut_offs(
    policy: Policy, cohort: Cohort, x: str, y: str, rectangle: str, edges: Mapping[str, float]
) -> list[CutOff]:
    """From a rectangle's id and its moved edges: one cut-off, or two for a corner.

    There is none for the sides of the lane of patients with no value, or for a rule that has gone.
    """
    plane = Projection(policy, cohort, x, y)
    return [cut_off for cut_off, _, _ in _moves(plane, rectangle, edges)]


def dragged_rules(
    policy: Policy, cohort: Cohort, x: str, y: str, rectangle: str, edges: Mapping[str, float]
) -> tuple[Rule, ...]:
    """The policy's rules after the drag, categories included."""
    rules = list(policy.rules)
    for cut_off, axis, span in _moves(Projection(policy, cohort, x, y), rectangle, edges):
        rule = rules[cut_off.rule]
        if isinstance(cut_off.value, str):
            conditions = _with_categories(rule, cut_off, axis, span)
        else:
            conditions = _with_end(rule, cut_off, axis)
        rules[cut_off.rule] = replace(rule, conditions=conditions)
    return tuple(rules)


def snapped(axis: CovariateAxis, place: float) -> float:
    """The roundest number near a place on a continuous axis."""
    reach = _PULL * (axis.recorded[1] - axis.recorded[0])
    power = math.ceil(math.log10(reach)) + 1
    steps = [multiple * 10.0**k for k in range(power, power - 3, -1) for multiple in (1, 0.5)]
    step = next(step for step in steps if abs(round(place / step) * step - place) <= reach)
    if axis.is_whole:
        step = max(step, 1)
    return float(f"{round(place / step) * step:.12g}") + 0.0


def _cut(axis: CovariateAxis, place: float, end: End) -> float | None:
    """The cut-off of `low < value <= high` for an edge on an axis of numbers. None if it cuts nobody off."""
    if axis.lanes is not None:
        before = math.floor(place)
        if (end == "low" and before < 0) or (end == "high" and before >= len(axis.lanes) - 1):
            return None
        return float(axis.lanes[np.clip(before, 0, len(axis.lanes) - 1)])
    if (end == "low" and place < axis.ordered[0]) or (end == "high" and place >= axis.ordered[-1]):
        return None
    return snapped(axis, place)


def _condition(axis: CovariateAxis, start: float, stop: float) -> Condition | None:
    name, is_number = axis.column.name, axis.column.kind == "number"
    missing = axis.has_missing and start <= np.mean(axis.missing)
    if axis.has_missing and stop < axis.recorded[0]:
        return Interval(name, missing=True, only_missing=True) if is_number else Categories(name, (), True)
    if axis.lanes is not None:
        if math.ceil(start) > math.floor(stop):
            # A box that reaches no lane's middle stands for the nearest lane.
            start = stop = round((start + stop) / 2)
        last = len(axis.lanes) - 1
        start, stop = min(max(math.ceil(start), 0), last) - 0.5, min(max(math.floor(stop), 0), last) + 0.5
    low, high = _cut(axis, start, "low"), _cut(axis, stop, "high")
    if axis.lanes is None:
        below, within = np.searchsorted(axis.ordered, [start, stop], side="right").tolist()
        strays = _STRAYS * (within - below)
        if low is not None and low == high:
            low, high = float(f"{start:.4g}"), float(f"{stop:.4g}")
        if below < strays:
            low = None
        if len(axis.ordered) - within < strays:
            high = None
    if low is None and high is None and missing == axis.has_missing:
        return None
    if is_number:
        return Interval(name, low, high, bool(missing))
    return Categories(name, _levels(axis, start, stop), bool(missing))


def _levels(axis: CovariateAxis, start: float, stop: float) -> tuple[str, ...]:
    assert axis.lanes is not None
    return tuple(axis.column.levels[int(level)] for k, level in enumerate(axis.lanes) if start <= k <= stop)


def _moves(
    plane: Projection, rectangle: str, edges: Mapping[str, float]
) -> list[tuple[CutOff, CovariateAxis, Span]]:
    """Each with its axis, and the stretch of it that the rectangle had."""
    rule, part = map(int, rectangle.split())
    rectangles = next((f.rectangles for f in plane.footprints if f.rule == rule + 1), [])
    if part >= len(rectangles):
        return []
    moves = []
    for edge, place in edges.items():
        axis, span = (plane.x, rectangles[part][0]) if edge[0] == "x" else (plane.y, rectangles[part][1])
        if span == axis.missing:
            continue
        end: End = "low" if edge[1] == "0" else "high"
        value: float | str | None
        if axis.column.kind == "number":
            value = _cut(axis, place, end)
        elif end == "low":
            value = _levels(axis, min(place, span[1] - 0.5), span[1])[0]
        else:
            value = _levels(axis, span[0], max(place, span[0] + 0.5, 0))[-1]
        moves.append((CutOff(rule, axis.column.name, end, value), axis, span))
    return moves


def _with_end(rule: Rule, cut_off: CutOff, axis: CovariateAxis) -> tuple[Condition, ...]:
    """Whether the cut-off itself passes, and whether a missing value does, stay as they were."""
    assert not isinstance(cut_off.value, str)
    sides = [side for condition in rule.conditions for side in one_sided(condition)]
    own = [c for c in sides if isinstance(c, Interval) and c.column == cut_off.column]
    old = [c for c in own if getattr(c, cut_off.end) is not None]
    new = Interval(cut_off.column, missing=axis.has_missing and all(c.missing for c in own))
    if old and axis.lanes is None:
        new = old[0]
    elif own:
        new = replace(new, missing=all(c.missing for c in own))
    new = replace(new, low=cut_off.value) if cut_off.end == "low" else replace(new, high=cut_off.value)
    place = sides.index(old[0]) if old else len(sides)
    kept = [side for side in sides if side not in old]
    if cut_off.value is not None:
        kept.insert(place, new)
    return joined(kept)


def _with_categories(rule: Rule, cut_off: CutOff, axis: CovariateAxis, span: Span) -> tuple[Condition, ...]:
    """The rectangle's own categories change. Any others of the rule stay."""
    levels = axis.column.levels
    own = [c for c in rule.conditions if isinstance(c, Categories) and c.column == cut_off.column]
    held = {level for level in levels if all(level in c.values for c in own)}
    had, edge = _levels(axis, *span), levels.index(str(cut_off.value))
    if cut_off.end == "low":
        first = levels.index(had[0])
        held = (held - set(levels[first:edge])) | set(levels[edge:first])
    else:
        last = levels.index(had[-1])
        held = (held - set(levels[edge + 1 : last + 1])) | set(levels[last + 1 : edge + 1])
    missing = all(c.missing for c in own) if own else axis.has_missing
    place = rule.conditions.index(own[0]) if own else len(rule.conditions)
    kept = [c for c in rule.conditions if c not in own]
    if len(held) < len(levels) or missing != axis.has_missing:
        kept.insert(place, Categories(cut_off.column, tuple(v for v in levels if v in held), missing))
    return tuple(kept)
