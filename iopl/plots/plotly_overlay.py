"""Patients as points and rules as rectangles, on any two covariates."""

from collections.abc import Callable, Mapping
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.plots.projection import MOST_POINTS, Axis, Projection, default_axes
from iopl.plots.style import SIDES, Theme, literal, plotly_layout, shorten, theme, translucent
from iopl.policy import Policy

__all__ = ["Truth", "default_axes", "overlay", "overlay_notes"]

Truth = Callable[[pd.DataFrame], NDArray[np.float64]]
"""From a frame of the two covariates on show, a number whose sign says which arm is truly better."""
Spec = dict[str, Any]


def overlay(
    policy: Policy,
    cohort: Cohort,
    x: str,
    y: str,
    *,
    patient: Mapping[str, Any] | None = None,
    truth: Truth | None = None,
    dark: bool = False,
    received: bool = False,
    most_points: int | None = MOST_POINTS,
) -> go.Figure:
    """Points are marked by the arm recommended, or with `received` by the arm given in the trial.

    A cohort larger than `most_points` is shown by a random sample. Put `overlay_notes` under the figure.
    """
    plane, colors = Projection(policy, cohort, x, y, patient), theme(dark)
    traces = _patients(plane, policy, cohort, colors, received, most_points)
    if truth is not None and x != y and plane.x.lanes is None and plane.y.lanes is None:
        traces.append(_boundary(plane, truth, colors))
    shapes, annotations = _rectangles(plane, policy, colors), _labels(plane, policy, colors)
    traces += _patient(plane, colors)
    layout = plotly_layout(
        dark, xaxis=_axis(plane.x), yaxis=_axis(plane.y), legend={"itemsizing": "constant"}, showlegend=True
    )
    return go.Figure(traces, {**layout, "height": 540, "shapes": shapes, "annotations": annotations})


def overlay_notes(
    policy: Policy, cohort: Cohort, x: str, y: str, most_points: int | None = MOST_POINTS
) -> list[str]:
    notes = Projection(policy, cohort, x, y).notes()
    if most_points is not None and len(cohort) > most_points:
        notes.append(f"A random {most_points:,} of the {len(cohort):,} patients are drawn.")
    return notes


def _axis(axis: Axis) -> Spec:
    low, high = axis.extent
    edge = 0.006 * (high - low)
    spec: Spec = {
        "title": {"text": literal(axis.title), "standoff": 10},
        "range": [low - edge, high + edge],
        "showgrid": axis.lanes is None,
        "showline": True,
    }
    if axis.lanes is not None or axis.has_missing:
        ticks = axis.ticks()
        spec |= {"tickvals": list(ticks), "ticktext": [literal(label) for label in ticks.values()]}
    return spec


def _patients(
    plane: Projection, policy: Policy, cohort: Cohort, colors: Theme, received: bool, most: int | None
) -> list[Spec]:
    rows, xs, ys = plane.points(most)
    treated = (cohort.is_treated if received else policy.treats(cohort.covariates))[rows]
    crowded = len(rows) > MOST_POINTS
    titles = [literal(shorten(axis.column.title, 40)) for axis in (plane.x, plane.y)]
    traces = []
    for side, arm, chosen in zip(SIDES, (policy.treated, policy.control), (treated, ~treated), strict=True):
        style = colors.arm(side)
        values = [[literal(word) for word in axis.words(rows[chosen])] for axis in (plane.x, plane.y)]
        name = f"{'Received' if received else 'Recommended'} {literal(shorten(arm.title, 40))}"
        traces.append(
            {
                "type": "scattergl" if crowded else "scatter",
                "mode": "markers",
                "name": name,
                "x": xs[chosen],
                "y": ys[chosen],
                "customdata": np.array(values, dtype=object).T,
                "hovertemplate": f"{titles[0]}: %{{customdata[0]}}<br>{titles[1]}: %{{customdata[1]}}"
                f"<br>{name}<extra></extra>",
                "marker": {
                    "symbol": style.symbol,
                    "color": translucent(style.color, 0.45 if crowded else 0.7),
                    "size": 4 if crowded else 6,
                },
            }
        )
    return traces


def _rectangles(plane: Projection, policy: Policy, colors: Theme) -> list[Spec]:
    color = colors.arm(policy.inner).color
    shapes: list[Spec] = []
    for footprint in plane.footprints:
        partial = bool(footprint.hidden)
        name = "Projection of a rule*" if partial else f"Rule for {literal(shorten(policy.inside.title, 40))}"
        for (x0, x1), (y0, y1) in footprint.rectangles:
            shapes.append(
                {"type": "rect", "x0": x0, "x1": x1, "y0": y0, "y1": y1, "name": name}
                | {
                    "fillcolor": translucent(color, 0.05 if partial else 0.12),
                    "line": {"color": color, "width": 2, "dash": "dash" if partial else "solid"},
                    "legendgroup": name,
                    "showlegend": all(shape["name"] != name for shape in shapes),
                }
            )
    return shapes


def _labels(plane: Projection, policy: Policy, colors: Theme) -> list[Spec]:
    return [
        {
            "x": x,
            "y": y,
            "text": f"<b>{footprint.label}</b>",
            "hovertext": "<br>".join(
                map(literal, wrap(policy.rules[footprint.rule - 1].in_words(policy.used), 50))
            ),
            "showarrow": False,
            "font": {"color": colors.paper, "size": 12},
            "bgcolor": colors.arm(policy.inner).color,
            "bordercolor": colors.paper,
            "borderwidth": 2,
            "borderpad": 2,
        }
        for footprint, x, y in plane.labels(0.11, 0.07)
    ]


def _boundary(plane: Projection, truth: Truth, colors: Theme) -> Spec:
    xs, ys = (np.linspace(*axis.recorded, 160) for axis in (plane.x, plane.y))
    across, up = np.meshgrid(xs, ys)
    benefit = truth(pd.DataFrame({plane.x.column.name: across.ravel(), plane.y.column.name: up.ravel()}))
    return {
        "type": "contour",
        "name": "True boundary",
        "x": xs,
        "y": ys,
        "z": np.asarray(benefit, dtype=np.float32).reshape(across.shape),
        "contours": {"coloring": "none", "start": 0, "end": 0, "size": 1},
        "line": {"color": colors.ink, "width": 2},
        "showlegend": True,
        "showscale": False,
        "hoverinfo": "skip",
    }


def _patient(plane: Projection, colors: Theme) -> list[Spec]:
    """A star, or a line across the plot if only one of the two values is known."""
    x, y = plane.x.patient, plane.y.patient
    if x is None and y is None:
        return []
    return [
        {
            "type": "scatter",
            "name": "This patient",
            "mode": "lines" if x is None or y is None else "markers",
            "x": plane.x.extent if x is None else [x] * (2 if y is None else 1),
            "y": plane.y.extent if y is None else [y] * (2 if x is None else 1),
            "line": {"color": colors.ink, "width": 2.5, "dash": "dot"},
            "marker": {
                "symbol": "star",
                "size": 22,
                "color": colors.ink,
                "line": {"color": colors.paper, "width": 2},
            },
            "hoverinfo": "name",
        }
    ]
