"""The best training value against time, while a fit runs."""

from collections.abc import Sequence
from itertools import pairwise

from iopl.plots.scale import Scale
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, text_width

_WIDTH, _HEIGHT = 380, 250
_TOP, _BOTTOM = 30, 205


def training_curve_svg(curve: Sequence[tuple[float, float]], now: float, better: str, dark: bool) -> str:
    """`curve` holds the seconds at which the best policy changed, and its value."""
    canvas, colors = Canvas(_WIDTH, theme(dark)), theme(dark)
    now = max(now, curve[-1][0])
    y = Scale.around([value for _, value in curve], _BOTTOM, _TOP)
    left = 10 + max(text_width(label, 12) for label in y.ticks().values())
    x = Scale(0, max(10, 1.05 * now), left, _WIDTH - 14)
    canvas.text(0, 10, f"Training value ({better} is better)", 12, colors.muted)
    for value, label in y.ticks().items():
        canvas.line([(x.start, y(value)), (x.end, y(value))], colors.grid)
        canvas.text(left - 6, y(value), label, 12, colors.muted, "end")
    canvas.line([(x.start, _BOTTOM), (x.end, _BOTTOM)], colors.line)
    for seconds, label in x.ticks().items():
        canvas.text(x(seconds), _BOTTOM + 14, label, 12, colors.muted, "middle")
    canvas.text((x.start + x.end) / 2, _BOTTOM + 34, "Seconds", 12, colors.muted, "middle")
    steps = pairwise([*curve, (now, 0.0)])
    corners = [(x(at), y(value)) for (start, value), (end, _) in steps for at in (start, end)]
    canvas.line(corners, colors.accent, 2)
    for corner in corners[::2]:
        canvas.marker(*corner, "square", colors.accent, 3.5)
    return canvas.svg(_HEIGHT, "The best training value so far, second by second")
