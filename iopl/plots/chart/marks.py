"""What can be drawn in a chart. Positions are in the axes' units, and all text is plain text.

A category's position is its index. A value that is NaN is left out, and breaks a line or a band.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from iopl.plots.style import LIGHT

Numbers = Sequence[float] | NDArray[np.float64]


@dataclass(frozen=True, eq=False, kw_only=True)
class Mark:
    color: str = LIGHT.accent
    """One of the light theme's, so that the dark theme has a match for it."""
    opacity: float = 1
    name: str = ""
    """Its entry in the legend. Marks of one name share an entry, and are hidden together."""
    hover: Sequence[str] = ()
    """For each point, its exact values in words, on one line or several. With none, nothing pops up."""

    def extent(self) -> tuple[Numbers, Numbers]:
        """The values across, and the values up, that the axes must take in."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Line(Mark):
    x: Numbers
    y: Numbers
    dash: str = "solid"
    width: float = 2.2
    steps: bool = False
    """Whether each value holds until the next, as in a survival curve."""

    def extent(self) -> tuple[Numbers, Numbers]:
        return self.x, self.y


@dataclass(frozen=True, eq=False)
class Band(Mark):
    """A pale area between two curves."""

    x: Numbers
    low: Numbers
    high: Numbers
    opacity: float = field(default=0.13, kw_only=True)

    def extent(self) -> tuple[Numbers, Numbers]:
        return self.x, [*self.low, *self.high]

    def outlines(self) -> list[tuple[list[float], list[float]]]:
        """The corners of each unbroken stretch."""
        x, low, high = (np.asarray(values, dtype=float) for values in (self.x, self.low, self.high))
        return [([*x[run], *x[run][::-1]], [*low[run], *high[run][::-1]]) for run in unbroken(x, low, high)]


@dataclass(frozen=True, eq=False)
class Points(Mark):
    x: Numbers
    y: Numbers
    symbol: str = "square"
    """An arm's, or "square" for what belongs to no arm."""
    radius: float = 5
    hollow: bool = False
    ids: Sequence[str] = ()
    """For each point, what a click on it hands back."""
    details: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """In place of `hover`, for many points: by name, a value for each point. A name is sent only once."""

    def extent(self) -> tuple[Numbers, Numbers]:
        return self.x, self.y


@dataclass(frozen=True, eq=False)
class Intervals(Mark):
    """A stroke from `low` to `high` at each position. The estimates are `Points`, and carry the hover."""

    at: Numbers
    low: Numbers
    high: Numbers
    horizontal: bool = False

    def extent(self) -> tuple[Numbers, Numbers]:
        return _turned(self.at, [*self.low, *self.high], self.horizontal)

    def as_line(self) -> Line:
        gaps = np.full(len(self.at), np.nan)
        at = np.column_stack([self.at, self.at, gaps]).ravel()
        ends = np.column_stack([self.low, self.high, gaps]).ravel()
        x, y = _turned(at, ends, self.horizontal)
        return Line(x, y, width=1.6, color=self.color, opacity=self.opacity, name=self.name)


@dataclass(frozen=True, eq=False)
class Bars(Mark):
    at: Numbers
    length: Numbers
    horizontal: bool = False
    thickness: float = 0.6
    """In the units of `at`."""
    base: Numbers | None = None
    """Where each bar starts, if not at zero."""

    def starts(self) -> NDArray[np.float64]:
        return np.zeros(len(self.at)) if self.base is None else np.asarray(self.base, dtype=float)

    def extent(self) -> tuple[Numbers, Numbers]:
        """The first corner of every bar, and then the opposite corner of every bar."""
        at, half, starts = np.asarray(self.at, dtype=float), self.thickness / 2, self.starts()
        ends = starts + np.asarray(self.length)
        return _turned([*(at - half), *(at + half)], [*starts, *ends], self.horizontal)


@dataclass(frozen=True, eq=False)
class Reference(Mark):
    """A line right across the plot, at one value of an axis."""

    axis: Literal["x", "y"]
    value: float
    dash: str = "solid"
    width: float = 1.4

    def extent(self) -> tuple[Numbers, Numbers]:
        return _turned([self.value], [], self.axis == "y")


@dataclass(frozen=True, eq=False)
class Rectangle(Mark):
    """An outline. An infinite end reaches the edge of the plot."""

    x: tuple[float, float]
    y: tuple[float, float]
    dash: str = "solid"
    fill: float = 0
    """The opacity of its inside."""
    id: str = ""
    """With one, its edges can be dragged on a page that listens for that."""

    def extent(self) -> tuple[Numbers, Numbers]:
        return self.x, self.y


@dataclass(frozen=True, eq=False)
class HeatMap(Mark):
    """Cells between the edges `x` and `y`, stronger for a larger value. `hover` runs row by row."""

    x: Numbers
    y: Numbers
    values: NDArray[np.float64]
    """A row for each cell up, and a column for each cell across. Zero is clear."""
    negative_color: str = LIGHT.muted
    full: float = 0
    """The value that gets the whole colour. By default, the largest."""
    key_title: str = ""
    key: Mapping[float, str] = field(default_factory=dict)
    """Values whose shades are shown beneath the chart, with their labels."""

    def extent(self) -> tuple[Numbers, Numbers]:
        return self.x, self.y

    @property
    def strongest(self) -> float:
        return self.full or float(np.abs(np.nan_to_num(self.values)).max()) or 1.0

    def shade(self, value: float) -> tuple[str, float]:
        """A value's colour, and its share of the mark's opacity."""
        return self.color if value > 0 else self.negative_color, min(1.0, abs(value) / self.strongest)


@dataclass(frozen=True, eq=False)
class Label(Mark):
    x: float
    y: float
    text: str
    anchor: Literal["start", "middle", "end"] = "middle"
    boxed: bool = False
    """Whether it is written on a tab of its colour."""

    def extent(self) -> tuple[Numbers, Numbers]:
        return [self.x], [self.y]


def unbroken(*series: Numbers) -> list[NDArray[np.intp]]:
    """The runs of positions at which every series has a value."""
    known = np.flatnonzero(np.isfinite(np.array(series, dtype=float)).all(axis=0))
    return [run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run)]


def _turned(at: Numbers, values: Numbers, horizontal: bool) -> tuple[Numbers, Numbers]:
    return (values, at) if horizontal else (at, values)
