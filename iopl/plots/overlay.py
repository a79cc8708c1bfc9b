"""Patients as points and rules as rectangles, on any two covariates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.subgroups import Contrast
from iopl.plots.intervals import outcome_unit
from iopl.plots.parts import EDGE, WIDTH, Key, arm_key, label_room, legend, x_axis, y_axis, y_title
from iopl.plots.projection import MOST_POINTS, Projection
from iopl.plots.scale import Scale, round_ticks
from iopl.plots.style import LIGHT, shorten
from iopl.plots.svg import Canvas, wrap
from iopl.policy import Policy

Truth = Callable[[pd.DataFrame], NDArray[np.float64]]
"""From a frame of the two covariates on show, a number whose sign says which arm is truly better."""


@dataclass(frozen=True, eq=False)
class Marks:
    """How the patients are told apart."""

    title: str
    keys: Sequence[Key]
    key_of_row: NDArray[np.intp]


def by_arm(cohort: Cohort, arms: NDArray[np.intp], title: str) -> Marks:
    keys = [arm_key(shorten(arm.title, 80), k)._replace(opacity=0.75) for k, arm in enumerate(cohort.arms)]
    return Marks(title, keys, arms)


def by_benefit(cohort: Cohort, benefit: NDArray[np.float64], contrast: Contrast) -> Marks:
    """Each patient has the mark of the arm that is estimated to suit them, stronger for a larger benefit.

    The scale starts from zero, so that a benefit which hardly varies is drawn in one shade.
    """
    values = cohort.outcome.factor * benefit
    low, high = np.quantile(values, [0.02, 0.98]).tolist()
    low, high = min(low, 0), max(high, 0)
    ticks = round_ticks(low, high, 6) if high > low else {0.0: "0"}
    cuts, labels = list(ticks), list(ticks.values())
    names = [f"Below {labels[0]}", *(f"{a} to {b}" for a, b in pairwise(labels)), f"Above {labels[-1]}"]
    zero, keys = cuts.index(0), []
    steps = max(zero + 1, len(cuts) - zero)
    for k, name in enumerate(names):
        strength = (k - zero if k > zero else zero + 1 - k) / steps
        suited = contrast[0] if k > zero else contrast[1]
        keys.append(arm_key(name, suited)._replace(opacity=0.16 + 0.84 * strength**1.4))
    arm, reference = (shorten(cohort.arms[k].title, 60) for k in contrast)
    title = f"Estimated benefit of {arm} over {reference}{outcome_unit(cohort.outcome)}"
    return Marks(title, keys, np.searchsorted(cuts, values))


def overlay_svg(
    policy: Policy,
    cohort: Cohort,
    x: str,
    y: str,
    *,
    width: int = WIDTH,
    patient: Mapping[str, Any] | None = None,
    marks: Marks | None = None,
    truth: Truth | None = None,
    most_points: int | None = MOST_POINTS,
) -> str:
    """By default patients are marked by the policy's arm. Put `overlay_notes` under the picture.

    A cohort larger than `most_points` is shown by a random sample.
    """
    plane, canvas = Projection(policy, cohort, x, y, patient), Canvas(width)
    marks = marks or by_arm(cohort, policy.assign(cohort.covariates), f"The rules {policy.stance.verb}")
    rows, xs, ys = plane.points(most_points)
    drawn = np.unique(marks.key_of_row[rows]).tolist()
    has_boundary = truth is not None and x != y and plane.x.lanes is None and plane.y.lanes is None
    keys = [marks.keys[k] for k in drawn]
    if has_boundary:
        keys.append(Key("True boundary", "solid", LIGHT.ink))
    top = canvas.lines(EDGE, 4, wrap(marks.title, width - 2 * EDGE, 12.5, bold=True), 12.5)
    top = y_title(canvas, legend(canvas, top + 3, keys), plane.y.title)
    y_ticks = {place: shorten(label, max(12, width // 32)) for place, label in plane.y.ticks().items()}
    across = Scale(*plane.x.extent, min(label_room(y_ticks), width / 2), width - EDGE - 6)
    up = Scale(*plane.y.extent, top + min(340, 0.85 * width), top)
    y_axis(canvas, up, across, y_ticks)
    if len(rows) > MOST_POINTS:
        radius = 1.5
    elif width < 500:
        radius = 2.2
    else:
        radius = 2.9
    with canvas.group(data_patients=len(rows)):
        for k in sorted(drawn, key=lambda k: marks.keys[k].opacity or 1):
            key, own = marks.keys[k], marks.key_of_row[rows] == k
            with canvas.group(opacity=key.opacity, data_key=k, data_points=int(own.sum())):
                points = zip(map(across, xs[own].tolist()), map(up, ys[own].tolist()), strict=True)
                canvas.cloud(points, key.symbol, key.color, radius)
    if truth and has_boundary:
        _boundary(canvas, plane, truth, across, up)
    _rules(canvas, plane, policy, across, up)
    ticks = plane.x.ticks()
    if plane.x.lanes is not None:
        letters = max(3, int((across.end - across.start) / len(ticks) / 7))
        ticks = {place: shorten(label, letters) for place, label in ticks.items()}
    bottom = x_axis(canvas, across, up.start, plane.x.title, ticks)
    _patient(canvas, plane, across, up)
    description = f"{marks.title}. Across: {plane.x.title}. Up: {plane.y.title}."
    return canvas.svg(bottom + 6, "Patients and rules on two characteristics", description)


def overlay_notes(
    policy: Policy, cohort: Cohort, x: str, y: str, most_points: int | None = MOST_POINTS
) -> list[str]:
    notes = Projection(policy, cohort, x, y).notes()
    if most_points is not None and cohort.patients > most_points:
        notes.append(f"A random {most_points:,} of the {cohort.patients:,} patients are drawn.")
    return notes


def _rules(canvas: Canvas, plane: Projection, policy: Policy, across: Scale, up: Scale) -> None:
    for footprint in plane.footprints:
        color = LIGHT.arm(policy.rules[footprint.rule - 1].arm).color
        with canvas.group(data_rule=footprint.rule):
            for (x0, x1), (y0, y1) in footprint.rectangles:
                corners = [(across(x), up(y)) for x, y in ((x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0))]
                canvas.line(corners, color, 2, "dash" if footprint.hidden else "solid")
    for footprint, x, y in plane.labels(66 / (across.end - across.start), 24 / (up.start - up.end)):
        rule = policy.rules[footprint.rule - 1]
        with canvas.group(tooltip=f"{rule.in_words(policy.used)}: {policy.arms[rule.arm].title}"):
            canvas.rect(across(x) - 29, up(y) - 10, 58, 20, LIGHT.arm(rule.arm).color, rx=3)
            canvas.text(across(x), up(y), footprint.label, 12, LIGHT.paper, "middle", bold=True)


def _boundary(canvas: Canvas, plane: Projection, truth: Truth, across: Scale, up: Scale) -> None:
    """A dot wherever the true benefit changes sign on a grid so fine that the dots run together."""
    xs = np.linspace(*plane.x.recorded, round((across.end - across.start) / 2))
    ys = np.linspace(*plane.y.recorded, round((up.start - up.end) / 2))
    grid_x, grid_y = np.meshgrid(xs, ys)
    frame = pd.DataFrame({plane.x.column.name: grid_x.ravel(), plane.y.column.name: grid_y.ravel()})
    helped = np.reshape(np.asarray(truth(frame)) > 0, grid_x.shape)
    changes = (helped[:-1, :-1] != helped[1:, :-1]) | (helped[:-1, :-1] != helped[:-1, 1:])
    with canvas.group(data_mark="boundary"):
        canvas.cloud([(across(xs[j]), up(ys[i])) for i, j in np.argwhere(changes)], "circle", LIGHT.ink, 1.2)


def _patient(canvas: Canvas, plane: Projection, across: Scale, up: Scale) -> None:
    """A ring, or a line across the plot if only one of the two values is known."""
    x, y = plane.x.patient, plane.y.patient
    if x is None and y is None:
        return
    with canvas.group(data_mark="patient"):
        if x is not None and y is not None:
            canvas.shape(
                "circle", cx=across(x), cy=up(y), r=10, fill=LIGHT.paper, stroke=LIGHT.ink, stroke_width=3
            )
            canvas.marker(across(x), up(y), "circle", LIGHT.ink, 4.5)
        elif x is not None:
            canvas.line([(across(x), up.start), (across(x), up.end)], LIGHT.ink, 2.5, "dot")
        elif y is not None:
            canvas.line([(across.start, up(y)), (across.end, up(y))], LIGHT.ink, 2.5, "dot")
