"""Patients as points and rules as rectangles, on any two covariates."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.plots.chart import Axis, Chart, Label, Mark, Points, Rectangle, Reference
from iopl.plots.projection import MOST_POINTS, SAMPLE, CovariateAxis, Projection, axis_of, remembered
from iopl.plots.shading import Benefit, benefit_map, density_map
from iopl.plots.style import LIGHT, count, shorten
from iopl.policy import Condition, Policy

Truth = Callable[[pd.DataFrame], NDArray[np.float64]]
"""From a frame of the two covariates on show, a number whose sign says which arm is truly better."""

TITLE = "Patients and rules on two characteristics"
_MOST_IN_HOVER = 5


def overlay_chart(
    policy: Policy,
    cohort: Cohort,
    x: str,
    y: str,
    *,
    benefit: Benefit | None = None,
    patient: Mapping[str, Any] | None = None,
    highlight: int | None = None,
    selection: Sequence[Condition] | None = None,
    draggable: bool = False,
    height: int = 320,
    received: bool = False,
    truth: Truth | None = None,
    most_points: int | None = MOST_POINTS,
) -> Chart:
    """Put `overlay_notes` under it. `gestures.py` reads what is selected or dragged on it.

    `benefit` comes from `shading.benefit_of`. `highlight` is a branch as `Policy.branch` gives it: a rule's
    position from 0, or `len(rules)` for everyone else. A point's id is its row of the cohort. Its colour is
    the rules' arm, or the arm received if there is no rule or `received` is set.
    """
    plane = Projection(policy, cohort, x, y, patient)
    sampled = most_points is not None and cohort.patients > most_points
    if highlight is not None and not 0 <= highlight <= len(policy.rules):
        highlight = None
    marks: list[Mark] = []
    view = (plane.x.column, plane.y.column, plane.x.extent, plane.y.extent)
    if benefit:
        marks.append(remembered(cohort, (benefit, view), lambda: benefit_map(plane, cohort, benefit)))
    elif sampled:
        marks.append(remembered(cohort, ("density", view), lambda: density_map(plane, cohort)))
    marks += _patients(plane, policy, cohort, sampled, highlight, received or not policy.rules)
    if truth and x != y and plane.x.lanes is None and plane.y.lanes is None:
        marks.append(_boundary(plane, truth))
    if selection:
        marks += _selection(plane, selection)
    marks += _rules(plane, policy, highlight, draggable, height)
    marks += _patient(plane)
    description = f"{count(cohort.patients)}. Across: {plane.x.title}. Up: {plane.y.title}."
    for number, rule in enumerate(policy.rules, 1):
        description += f" Rule {number}: {policy.arms[rule.arm].title} if {rule.in_words(policy.used)}."
    drawn = sum(len(mark.ids) for mark in marks if isinstance(mark, Points))
    return Chart(TITLE, description, _axis(plane.x), _axis(plane.y), marks, height=height, patients=drawn)


def overlay_notes(
    policy: Policy,
    cohort: Cohort,
    x: str,
    y: str,
    most_points: int | None = MOST_POINTS,
    *,
    benefit: Benefit | None = None,
) -> list[str]:
    """What the picture cannot show, as sentences to go under it."""
    notes = Projection(policy, cohort, x, y).notes()
    if benefit and benefit.varies:
        notes.append(
            "The shading is a model's estimate, not evidence. True benefits may differ more, or less."
        )
    elif benefit:
        notes.append("Benefit was not shown to vary between patients, so it is drawn in one shade.")
    if most_points is not None and cohort.patients > most_points:
        notes.append(
            f"A random {min(SAMPLE, cohort.patients):,} of the {cohort.patients:,} patients are drawn. "
            "The shading and all figures use every patient."
        )
    return notes


def _axis(axis: CovariateAxis) -> Axis:
    is_plain = axis.lanes is None and not axis.has_missing
    return Axis(axis.title, axis.extent, None if is_plain else axis.ticks())


def _patients(
    plane: Projection, policy: Policy, cohort: Cohort, sampled: bool, highlight: int | None, received: bool
) -> list[Mark]:
    branch = policy.branch(cohort.covariates)
    arms = cohort.arm if received else np.array(policy.branch_arms)[branch]
    most = SAMPLE if sampled else None
    rows = plane.shuffled[:most]
    if sampled or len(rows) > MOST_POINTS:
        radius = 1.8  # The shading must show through.
    elif len(rows) > 600:
        radius = 2.3
    else:
        radius = 2.9

    def points(own: NDArray[np.intp], **style: Any) -> Points:
        details = _details(plane, policy, cohort, own, branch[own])
        return Points(*plane.positions(own), ids=list(map(str, own.tolist())), details=details, **style)

    marks: list[Mark] = []
    whose = "Received" if received else f"Rules {policy.stance.verb}"
    if highlight is not None:
        # A small rule would have few of a sample's patients, so its own are sampled apart.
        others, rows = rows[branch[rows] != highlight], plane.shuffled[branch[plane.shuffled] == highlight]
        name = f"Rule {highlight + 1}" if highlight < len(policy.rules) else "Everyone else"
        whose = f"{name}, received" if received else f"{name} ({count(len(rows))}):"
        rows, radius = rows[:most], radius + 0.4
        faint = {"symbol": "circle", "radius": 1.8, "color": LIGHT.line, "opacity": 0.5}
        marks.append(points(others, name="Other patients", **faint))
    for k, arm in enumerate(cohort.arms):
        if len(own := rows[arms[rows] == k]):
            style, name = LIGHT.arm(k), f"{whose} {shorten(arm.title, 60)}"
            marks.append(
                points(own, symbol=style.symbol, radius=radius, color=style.color, opacity=0.75, name=name)
            )
    return marks


def _details(
    plane: Projection, policy: Policy, cohort: Cohort, rows: NDArray[np.intp], branch: NDArray[np.intp]
) -> dict[str, list[str]]:
    """The two covariates on show, and those that the rules use out of sight."""
    hidden = [c for name, c in policy.used.items() if name not in (plane.x.column.name, plane.y.column.name)]
    axes = [plane.x, plane.y, *(axis_of(cohort, column) for column in hidden[: _MOST_IN_HOVER - 2])]
    details = {axis.title: axis.words(rows) for axis in axes}
    details["Arm received"] = [cohort.arms[arm].title for arm in cohort.arm[rows].tolist()]
    if policy.rules:
        names = [*(str(number) for number in range(1, len(policy.rules) + 1)), "none"]
        details["Taken by rule"] = [names[k] for k in branch.tolist()]
    return details


def _rules(
    plane: Projection, policy: Policy, highlight: int | None, draggable: bool, height: int
) -> list[Mark]:
    marks: list[Mark] = []
    opacities = [1 if highlight in (None, k) else 0.35 for k in range(len(policy.rules))]
    for footprint in plane.footprints:
        position = footprint.rule - 1
        for k, (across, up) in enumerate(footprint.rectangles):
            marks.append(
                Rectangle(
                    across,
                    up,
                    dash="dash" if footprint.hidden else "solid",
                    id=f"{position} {k}" if draggable else "",
                    color=LIGHT.arm(policy.rules[position].arm).color,
                    opacity=opacities[position],
                )
            )
    for footprint, x, y in plane.labels(0.17, 28 / height):
        rule = policy.rules[footprint.rule - 1]
        marks.append(
            Label(
                x,
                y,
                footprint.label,
                boxed=True,
                color=LIGHT.arm(rule.arm).color,
                opacity=opacities[footprint.rule - 1],
                hover=[f"{rule.in_words(policy.used)}: {policy.arms[rule.arm].title}"],
            )
        )
    return marks


def _selection(plane: Projection, conditions: Sequence[Condition]) -> list[Mark]:
    """It is labelled in place, since a new entry in the legend would move the plot under the pointer."""
    rectangles = plane.rectangles(conditions)
    marks: list[Mark] = [Rectangle(across, up, "dot", 0.04, color=LIGHT.ink) for across, up in rectangles]
    if rectangles:
        is_whole = all(c.column in (plane.x.column.name, plane.y.column.name) for c in conditions)
        (_, right), (bottom, _) = rectangles[-1]
        y = bottom + 0.04 * float(np.ptp(plane.y.extent))
        text = "Selected" if is_whole else "Selected in part"
        if right > np.mean(plane.x.extent):
            marks.append(Label(right, y, text, "end", color=LIGHT.ink))
        else:
            marks.append(Label(rectangles[-1][0][0], y, text, "start", color=LIGHT.ink))
    return marks


def _boundary(plane: Projection, truth: Truth) -> Points:
    """A dot wherever the true benefit changes sign on a grid so fine that the dots run together."""
    xs, ys = np.linspace(*plane.x.recorded, 240), np.linspace(*plane.y.recorded, 140)
    grid_x, grid_y = np.meshgrid(xs, ys)
    frame = pd.DataFrame({plane.x.column.name: grid_x.ravel(), plane.y.column.name: grid_y.ravel()})
    helped = np.reshape(np.asarray(truth(frame)) > 0, grid_x.shape)
    up, across = np.nonzero((helped[:-1, :-1] != helped[1:, :-1]) | (helped[:-1, :-1] != helped[:-1, 1:]))
    return Points(xs[across], ys[up], "circle", 1.2, color=LIGHT.ink, name="True boundary")


def _patient(plane: Projection) -> list[Mark]:
    """A ring, or a line across the plot if only one of the two values is known."""
    x, y, name = plane.x.patient, plane.y.patient, "This patient"
    if x is not None and y is not None:
        return [
            Points([x], [y], "circle", 10, hollow=True, color=LIGHT.ink, name=name),
            Points([x], [y], "circle", 4.5, color=LIGHT.ink, name=name, hover=[name]),
        ]
    if x is not None:
        return [Reference("x", x, "dot", 2.5, color=LIGHT.ink, name=name)]
    if y is not None:
        return [Reference("y", y, "dot", 2.5, color=LIGHT.ink, name=name)]
    return []
