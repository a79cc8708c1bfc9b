"""What the charts share: their width, rows, axes and legends."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from iopl.plots.scale import Scale
from iopl.plots.svg import DASHES, Canvas, leading, text_width, wrap

WIDTH = 760
NARROW = 320
"""What fits on a phone. Every chart can be drawn at any width from this one up."""
EDGE = 12
STACKED_BELOW = 560
"""In a narrower chart, a row's label goes above its marks instead of beside them."""


class Key(NamedTuple):
    """An entry of a legend."""

    label: str
    symbol: str
    """A marker's shape, or a line's dash."""
    color: str
    hollow: bool = False
    opacity: float | None = None


def row_label(
    canvas: Canvas, top: float, width: float, label: str, note: str = "", bold: bool = False, pad: float = 9
) -> float:
    """A wrapped label with a smaller note beneath it. Returns the bottom of its row."""
    y = canvas.lines(EDGE, top + pad, wrap(label, width, 13.5, bold), 13.5)
    if note:
        y = canvas.lines(EDGE, y, wrap(note, width, 12), 12, color=canvas.theme.muted)
    return y + pad


class LabelledRows:
    """Labelled rows with marks from `left` on: beside the labels if there is room, and otherwise beneath."""

    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.stacked = canvas, canvas.width < STACKED_BELOW
        self.left = EDGE + 14 if self.stacked else 0.33 * canvas.width

    def row(
        self, top: float, label: str, note: str = "", *, bold: bool = False, pad: float = 6, spare: float = 0
    ) -> tuple[float, float]:
        """Draws the label, and returns the middle of the row's marks and its bottom.

        When stacked, `spare` is kept free to the right of the label.
        """
        room = self.canvas.width - 2 * EDGE - spare if self.stacked else self.left - 2 * EDGE
        bottom = row_label(self.canvas, top, room, label, note, bold, pad)
        return (bottom - pad + 12, bottom + 20) if self.stacked else ((top + bottom) / 2, bottom)


def x_axis(
    canvas: Canvas, scale: Scale, y: float, title: str = "", ticks: Mapping[float, str] | None = None
) -> float:
    """Returns the bottom of its labels. A label that would run into the one before it is left out."""
    colors, taken = canvas.theme, -4.0
    canvas.line([(scale.start, y), (scale.end, y)], colors.line)
    for value, label in (ticks or scale.ticks()).items():
        half = text_width(label, 12) / 2
        x = min(max(scale(value), half), canvas.width - half)
        canvas.line([(scale(value), y), (scale(value), y + 4)], colors.line)
        if x - half >= taken + 4:
            canvas.text(x, y + 14, label, 12, colors.muted, "middle")
            taken = x + half
    if not title:
        return y + 22
    middle = canvas.width / 2 if canvas.width < STACKED_BELOW else (scale.start + scale.end) / 2
    room = 2 * (min(middle, canvas.width - middle) - EDGE)
    return canvas.lines(middle, y + 26, wrap(title, room, 12.5), 12.5, anchor="middle")


def y_axis(canvas: Canvas, scale: Scale, across: Scale, ticks: Mapping[float, str] | None = None) -> None:
    """Labels, each with a grid line over the plot. A label that would run into the last is left out."""
    last = None
    for value, label in (ticks or scale.ticks()).items():
        if last is None or abs(scale(value) - last) >= 14:
            last = scale(value)
            canvas.line([(across.start, last), (across.end, last)], canvas.theme.grid)
            canvas.text(across.start - 7, last, label, 12, canvas.theme.muted, "end")


def y_title(canvas: Canvas, top: float, title: str) -> float:
    """Above the plot, where it can be read without turning the head. Returns the top of the plot."""
    return canvas.lines(EDGE, top + 6, wrap(title, canvas.width - 2 * EDGE, 12.5), 12.5) + 12


def label_room(ticks: Mapping[float, str]) -> float:
    """Where a plot can start, to the right of these labels."""
    return EDGE + 8 + max((text_width(label, 12) for label in ticks.values()), default=0)


def legend(canvas: Canvas, top: float, keys: Iterable[Key | tuple[str, str, str, bool]]) -> float:
    """Entries flow over as many lines as they need. Returns the bottom."""
    x: float = EDGE
    bottom = top
    for key in (Key(*each) for each in keys):
        is_line = key.symbol in DASHES
        indent = 34 if is_line else 20
        needed = indent + text_width(key.label, 12.5)
        if x > EDGE and x + needed > canvas.width - EDGE:
            x, top = EDGE, bottom
        y = top + leading(12.5) / 2
        with canvas.group(opacity=key.opacity):
            if is_line:
                canvas.line([(x, y), (x + 27, y)], key.color, 2.2, key.symbol)
            else:
                canvas.marker(x + 7, y, key.symbol, key.color, 5, key.hollow)
        lines = wrap(key.label, canvas.width - EDGE - x - indent, 12.5)
        bottom = canvas.lines(x + indent, top, lines, 12.5) + 3
        x += needed + 20
    return bottom
