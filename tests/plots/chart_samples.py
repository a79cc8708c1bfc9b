"""Charts that between them use every kind of mark and axis."""

import numpy as np

from iopl.plots.chart import (
    Axis,
    Band,
    Bars,
    Chart,
    HeatMap,
    Intervals,
    Label,
    Line,
    Points,
    Rectangle,
    Reference,
    TextRow,
)
from iopl.plots.style import LIGHT

HOSTILE = '<a href="x">b</a> %{x} &lt; $a$'
FIRST, SECOND = LIGHT.arm(0).color, LIGHT.arm(1).color


def plane(text="Drug", edge=60):
    """From 0 to 100 across, and from 0 to 10 up."""
    marks = [
        Points([20, 80], [8, 2], "circle", color=SECOND, name=text, hover=[text, "Other"], ids=["p1", "p2"]),
        Points([10], [1], "diamond", color=FIRST, name="Control"),
        Rectangle((40, edge), (3, 7), color=SECOND, id="rule 1"),
        Reference("x", 90, "dash"),
        Label(50, 9, text, boxed=True, color=SECOND),
    ]
    x, y = Axis(f"Age {text}", (0, 100)), Axis(f"Weight {text}", (0, 10))
    return Chart(f"Plane {text}", f"Described {text}", x, y, marks, [TextRow([0], [text])])


def curves():
    marks = [
        HeatMap([0, 1, 2], [0, 0.2, 0.4], np.array([[1, -2], [np.nan, 0.5]]), color=SECOND, hover="abcd"),
        Band([0, 1, 2, 3, 4], [0.8, 0.7, np.nan, 0.4, 0.3], [1, 0.9, np.nan, 0.7, 0.6], color=FIRST),
        Line([0, 2, 4], [1, 0.75, 0.5], "dash", steps=True, color=FIRST, name="Control"),
    ]
    rows = [TextRow([0, 2, 4], ["100", "70", "40"], FIRST, 0, "Number at risk")]
    return Chart("Curves", "", Axis("Years", (0, 4)), Axis("Alive", (0, 1)), marks, rows)


def ratios():
    marks = [
        Reference("x", 1),
        Intervals([0, 1], [0.1, 1], [1, 10], horizontal=True),
        Points([0.5, 1], [0, 1]),
    ]
    x = Axis("Ratio", (0.1, 10), log=True)
    return Chart("Ratios", "", x, Axis(categories=["Women", "Men"]), marks, height=80)


def bars():
    marks = [Bars([0, 1], [3, -1], color=SECOND), Rectangle((-np.inf, 0.5), (1, np.inf), fill=0.1)]
    return Chart("Bars", "", Axis(categories=["North", "South"]), Axis("Change"), marks, height=120)
