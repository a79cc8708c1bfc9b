"""The search's progress while a fit runs: the best training value, and the bound on it, against time."""

from collections.abc import Sequence
from itertools import pairwise

from iopl.plots.parts import EDGE, NARROW, legend, x_axis, y_axis
from iopl.plots.scale import Scale
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, text_width

Steps = Sequence[tuple[float, float]]
"""The seconds at which a value changed, and what it became."""

_PLOT_HEIGHT = 170


def training_curve_svg(best: Steps, bounds: Steps, now: float, width: int = NARROW) -> str:
    canvas, colors = Canvas(width, theme()), theme()
    now = max(now, *(seconds for seconds, _ in (*best, *bounds)))
    lines = [("Best rules so far", "solid", colors.accent, best)]
    if bounds:
        lines.append(("Bound for rules of this size", "dash", colors.muted, bounds))
    top = 10 + legend(canvas, 0, [(label, dash, color, False) for label, dash, color, _ in lines])
    y = Scale.around([value for _, value in (*best, *bounds)], top + _PLOT_HEIGHT, top)
    left = EDGE + max(text_width(label, 12) for label in y.ticks().values())
    x = Scale(0, max(10, 1.05 * now), left, width - EDGE)
    y_axis(canvas, y, x)
    for _, dash, color, steps in lines:
        spans = pairwise([*steps, (now, 0.0)])
        corners = [(x(at), y(value)) for (start, value), (end, _) in spans for at in (start, end)]
        canvas.line(corners, color, 2, dash)
        canvas.marker(*corners[-1], "square", color, 3.5, hollow=dash != "solid")
    bottom = x_axis(canvas, x, y.start, "Seconds")
    title = "The best training value so far"
    if bounds:
        title += ", and its limit"
    return canvas.svg(bottom + 4, title)
