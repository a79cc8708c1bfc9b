"""A chart and its axes, with all that the two renderers must agree on."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from iopl.plots.chart.marks import HeatMap, Intervals, Line, Mark, Numbers, Points, Rectangle, Reference
from iopl.plots.scale import Scale, log_ticks, round_ticks
from iopl.plots.style import LIGHT

Limits = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Axis:
    title: str = ""
    limits: Limits | None = None
    """By default, a little more than the marks need."""
    ticks: Mapping[float, str] | None = None
    """By default, round numbers."""
    log: bool = False
    categories: Sequence[str] = ()
    """Names for the positions 0, 1 and so on. On the upright axis they are rows, read from the top."""

    def limits_for(self, values: Sequence[Numbers]) -> Limits:
        if self.categories:
            return -0.5, len(self.categories) - 0.5
        if self.limits and self.limits[0] < self.limits[1]:
            return self.limits
        every = np.concatenate([[], *values])
        every = every[np.isfinite(every)]
        if self.log:
            around = Scale.around(np.log10(every[every > 0]).tolist(), 0, 1)
            return 10**around.low, 10**around.high
        around = Scale.around(every.tolist(), 0, 1)
        return around.low, around.high

    def fixed_ticks(self, limits: Limits) -> Mapping[float, str] | None:
        """None for plain round numbers, which are chosen afresh after a zoom."""
        if self.categories:
            return dict(enumerate(self.categories))
        if self.ticks is None and self.log:
            return log_ticks(*limits)
        return self.ticks

    def ticks_within(self, limits: Limits) -> Mapping[float, str]:
        return self.fixed_ticks(limits) or round_ticks(*limits, 6)

    def straightened(self, value: float) -> float:
        """The value on a scale along which equal steps are equally long."""
        return math.log10(max(value, 1e-300)) if self.log else value


@dataclass(frozen=True, eq=False)
class TextRow:
    """Text beneath the horizontal axis, such as an arm's numbers at risk."""

    x: Numbers
    texts: Sequence[str]
    color: str = LIGHT.ink
    arm: int | None = None
    """Whose shape begins the row."""
    heading: str = ""
    """Stands on a line of its own above the row."""


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    """With `description`, the text alternative. Neither is drawn."""
    description: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    """In the order they are painted."""
    rows: Sequence[TextRow] = ()
    height: int = 240
    """Of the plot alone, in pixels."""
    compare: bool = False
    """Whether hovering gives every series at that place across, and not only the nearest point."""
    patients: int = 0
    """How many single patients it draws. The still picture records this, so that a report can be checked."""

    @cached_property
    def x_limits(self) -> Limits:
        return self.x.limits_for([mark.extent()[0] for mark in self.marks])

    @cached_property
    def y_limits(self) -> Limits:
        return self.y.limits_for([mark.extent()[1] for mark in self.marks])

    @cached_property
    def legend(self) -> dict[str, Mark]:
        """For each name, the mark that stands for it: its line if it has one, or else its points."""
        entries: dict[str, Mark] = {}
        for mark in self.marks:
            if mark.name and (mark.name not in entries or _rank(mark) > _rank(entries[mark.name])):
                entries[mark.name] = mark
        return entries

    @property
    def colour_keys(self) -> list[HeatMap]:
        return [mark for mark in self.marks if isinstance(mark, HeatMap) and mark.key]

    def simplified(self, mark: Mark) -> Mark:
        """Intervals and references as the lines that they are, so that no renderer need know them."""
        if isinstance(mark, Intervals):
            return mark.as_line()
        if not isinstance(mark, Reference):
            return mark
        x, y = (mark.value, mark.value), self.y_limits
        if mark.axis == "y":
            x, y = self.x_limits, (mark.value, mark.value)
        return Line(x, y, mark.dash, mark.width, color=mark.color, opacity=mark.opacity, name=mark.name)

    def corners(self, rectangle: Rectangle) -> tuple[float, float, float, float]:
        """x0, x1, y0 and y1, within the plot."""
        x0, x1 = np.clip(rectangle.x, *self.x_limits).tolist()
        y0, y1 = np.clip(rectangle.y, *self.y_limits).tolist()
        return x0, x1, y0, y1


def _rank(mark: Mark) -> int:
    return {Line: 2, Points: 1}.get(type(mark), 0)
