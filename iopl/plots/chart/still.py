"""A chart as a still SVG, for the report and for downloads."""

from collections.abc import Iterable

import numpy as np

from iopl.plots.chart.definition import Chart
from iopl.plots.chart.marks import (
    Band,
    Bars,
    HeatMap,
    Label,
    Line,
    Mark,
    Numbers,
    Points,
    Rectangle,
    Reference,
    unbroken,
)
from iopl.plots.parts import EDGE, WIDTH, Key, label_room, legend, x_axis, y_axis, y_title
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, shorten
from iopl.plots.svg import Canvas, text_width, wrap

_CROWD = 200
"""More points than this are drawn as one path."""
_ROW = 19


def chart_svg(chart: Chart, width: int = WIDTH) -> str:
    canvas, top = Canvas(width), 4.0
    if chart.y.title:
        top = y_title(canvas, 0, chart.y.title) - 6
    top = legend(canvas, top, [_key(name, mark) for name, mark in chart.legend.items()]) + 10
    plot = _Plot(chart, canvas, top)
    with canvas.group(data_patients=chart.patients or None):
        for mark in chart.marks:
            with canvas.group(opacity=mark.opacity, data_mark=type(mark).__name__.lower()):
                plot.draw(chart.simplified(mark))
    bottom = plot.text_rows(plot.horizontal_axis())
    for cells in chart.colour_keys:
        bottom = _colour_key(canvas, cells, bottom)
    return canvas.svg(bottom + 6, chart.title, chart.description)


def _colour_key(canvas: Canvas, cells: HeatMap, top: float) -> float:
    """Returns its bottom."""
    top = canvas.lines(EDGE, top + 4, wrap(cells.key_title, canvas.width - 2 * EDGE, 12), 12)
    keys = []
    for value, label in cells.key.items():
        color, strength = cells.shade(value)
        keys.append(Key(label, "square", color, opacity=cells.opacity * strength))
    return legend(canvas, top, keys)


def _key(name: str, mark: Mark) -> Key:
    if isinstance(mark, Line | Reference | Rectangle):
        return Key(name, mark.dash, mark.color, opacity=mark.opacity)
    if isinstance(mark, Points):
        return Key(name, mark.symbol, mark.color, mark.hollow, mark.opacity)
    return Key(name, "square", mark.color, opacity=mark.opacity)


class _Plot:
    """The area between the axes. Making one draws the upright axis and its grid."""

    def __init__(self, chart: Chart, canvas: Canvas, top: float) -> None:
        self.chart, self.canvas = chart, canvas
        letters = max(12, int(canvas.width // 22))
        ticks = {
            chart.y.straightened(value): shorten(label, letters)
            for value, label in chart.y.ticks_within(chart.y_limits).items()
        }
        left, right = min(label_room(ticks), canvas.width / 2), canvas.width - EDGE - 6
        if chart.rows:
            # The first and last texts of a row are centred on the ends of the axis.
            left, right = max(left, 58), right - 16
        x_low, x_high = map(chart.x.straightened, chart.x_limits)
        y_low, y_high = map(chart.y.straightened, chart.y_limits)
        self.bottom = top + chart.height
        self.across = Scale(x_low, x_high, left, right)
        self.up = Scale(y_low, y_high, self.bottom, top)
        if chart.y.categories:
            self.up = Scale(y_low, y_high, top, self.bottom)
        y_axis(canvas, self.up, self.across, ticks)

    def place(self, x: float, y: float) -> tuple[float, float]:
        return self.across(self.chart.x.straightened(x)), self.up(self.chart.y.straightened(y))

    def places(self, x: Iterable[float], y: Iterable[float]) -> list[tuple[float, float]]:
        return [self.place(*point) for point in zip(x, y, strict=True)]

    def draw(self, mark: Mark) -> None:
        match mark:
            case Line():
                self._line(mark)
            case Band():
                for outline in mark.outlines():
                    corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in self.places(*outline))
                    self.canvas.shape("polygon", points=corners, fill=mark.color)
            case Points():
                self._points(mark)
            case Bars():
                (x, y), bars = mark.extent(), len(mark.at)
                for k in range(bars):
                    self._box((x[k], x[bars + k]), (y[k], y[bars + k]), mark.color)
            case Rectangle():
                x0, x1, y0, y1 = self.chart.corners(mark)
                if mark.fill:
                    self._box((x0, x1), (y0, y1), mark.color, mark.fill)
                self.canvas.line(
                    self.places((x0, x1, x1, x0, x0), (y0, y0, y1, y1, y0)), mark.color, 2, mark.dash
                )
            case HeatMap():
                self._heat_map(mark)
            case Label():
                self._label(mark)
            case _:
                raise TypeError(f"Cannot draw a {type(mark).__name__}.")

    def horizontal_axis(self) -> float:
        """Returns its bottom."""
        axis, canvas, across = self.chart.x, self.canvas, self.across
        if not axis.categories:
            ticks = {axis.straightened(x): text for x, text in axis.ticks_within(self.chart.x_limits).items()}
            return x_axis(canvas, across, self.bottom, axis.title, ticks)
        # A category cannot be guessed from its neighbours, so its name is wrapped and never left out.
        canvas.line([(across.start, self.bottom), (across.end, self.bottom)], LIGHT.line)
        room, bottom = (across.end - across.start) / len(axis.categories) - 4, self.bottom
        for k, name in enumerate(axis.categories):
            lines = wrap(shorten(name, 40), room, 12)
            end = canvas.lines(across(k), self.bottom + 5, lines, 12, color=LIGHT.muted, anchor="middle")
            bottom = max(bottom, end)
        title = wrap(axis.title, canvas.width - 2 * EDGE, 12.5)
        return canvas.lines(canvas.width / 2, bottom + 4, title, 12.5, anchor="middle")

    def text_rows(self, top: float) -> float:
        """Returns their bottom."""
        for row in self.chart.rows:
            if row.heading:
                self.canvas.text(EDGE, top + _ROW / 2, row.heading, 12, bold=True)
                top += _ROW
            middle = top + _ROW / 2
            if row.arm is not None:
                self.canvas.marker(EDGE + 7, middle, LIGHT.arm(row.arm).symbol, row.color, 4.5)
            for x, text in zip(row.x, row.texts, strict=True):
                self.canvas.text(self.place(x, 1)[0], middle, text, 12, row.color, "middle")
            top += _ROW
        return top

    def _line(self, line: Line) -> None:
        for run in unbroken(line.x, line.y):
            x, y = np.asarray(line.x)[run], np.asarray(line.y)[run]
            if line.steps:
                x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
            self.canvas.line(self.places(x, y), line.color, line.width, line.dash)

    def _points(self, points: Points) -> None:
        x, y = np.asarray(points.x, dtype=float), np.asarray(points.y, dtype=float)
        (left, right), (low, high) = self.chart.x_limits, self.chart.y_limits
        inside = (left <= x) & (x <= right) & (low <= y) & (y <= high)
        places = self.places(x[inside].tolist(), y[inside].tolist())
        with self.canvas.group(data_points=len(places)):
            if len(places) > _CROWD and not points.hollow and points.symbol != "square":
                self.canvas.cloud(places, points.symbol, points.color, points.radius)
                return
            for place in places:
                self.canvas.marker(*place, points.symbol, points.color, points.radius, points.hollow)

    def _box(self, x: Numbers, y: Numbers, color: str, opacity: float | None = None) -> None:
        if np.isnan([*x, *y]).any():
            return
        (x0, y0), (x1, y1) = self.places(x, y)
        self.canvas.rect(min(x0, x1), min(y0, y1), abs(x1 - x0), abs(y1 - y0), color, fill_opacity=opacity)

    def _heat_map(self, cells: HeatMap) -> None:
        for i, j in np.argwhere(np.nan_to_num(cells.values)).tolist():
            color, strength = cells.shade(float(cells.values[i, j]))
            self._box(cells.x[j : j + 2], cells.y[i : i + 2], color, round(strength, 3))

    def _label(self, label: Label) -> None:
        x, y = self.place(label.x, label.y)
        width = text_width(label.text, 12, label.boxed) + 10
        left = x - width * {"start": 0, "middle": 0.5, "end": 1}[label.anchor]
        left = max(0, min(left, self.canvas.width - width))
        color = label.color
        if label.boxed:
            self.canvas.rect(left, y - 10, width, 20, label.color, rx=3)
            color = LIGHT.paper
        if label.anchor == "start" and not label.boxed:
            # The width is only estimated, so centring would leave names in a column ragged.
            self.canvas.text(left + 5, y, label.text, 12, color, "start")
            return
        self.canvas.text(left + width / 2, y, label.text, 12, color, "middle", label.boxed)
