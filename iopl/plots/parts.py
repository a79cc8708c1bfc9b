"""What the charts share: their width, row labels, axes and legends."""

from collections.abc import Iterable, Mapping

from iopl.plots.scale import Scale
from iopl.plots.svg import DASHES, Canvas, leading, text_width, wrap

WIDTH = 760
NARROW = 320
"""What fits on a phone. Every chart can be drawn at any width from this one up."""
EDGE = 12


def row_label(
    canvas: Canvas, top: float, width: float, label: str, note: str = "", bold: bool = False, pad: float = 9
) -> float:
    """A wrapped label with a smaller note beneath it. Returns the bottom of its row."""
    y = canvas.lines(EDGE, top + pad, wrap(label, width, 13.5, bold), 13.5)
    if note:
        y = canvas.lines(EDGE, y, wrap(note, width, 12), 12, color=canvas.theme.muted)
    return y + pad


def x_axis(
    canvas: Canvas, scale: Scale, y: float, title: str = "", ticks: Mapping[float, str] | None = None
) -> float:
    """Returns the bottom of its labels."""
    colors = canvas.theme
    canvas.line([(scale.start, y), (scale.end, y)], colors.line)
    for value, label in (ticks or scale.ticks()).items():
        canvas.line([(scale(value), y), (scale(value), y + 4)], colors.line)
        canvas.text(scale(value), y + 14, label, 12, colors.muted, "middle")
    if not title:
        return y + 22
    middle = (scale.start + scale.end) / 2
    room = 2 * (min(middle, canvas.width - middle) - EDGE)
    return canvas.lines(middle, y + 26, wrap(title, room, 12.5), 12.5, anchor="middle")


def y_axis(canvas: Canvas, scale: Scale, across: Scale, ticks: Mapping[float, str] | None = None) -> None:
    """Labels, each with a grid line over the plot."""
    for value, label in (ticks or scale.ticks()).items():
        canvas.line([(across.start, scale(value)), (across.end, scale(value))], canvas.theme.grid)
        canvas.text(across.start - 7, scale(value), label, 12, canvas.theme.muted, "end")


def legend(canvas: Canvas, top: float, entries: Iterable[tuple[str, str, str, bool]]) -> float:
    """Entries of (label, symbol or line dash, colour, hollow), flowing over lines. Returns the bottom."""
    x: float = EDGE
    bottom = top
    for label, symbol, color, hollow in entries:
        is_line = symbol in DASHES
        indent = 34 if is_line else 20
        needed = indent + text_width(label, 12.5)
        if x > EDGE and x + needed > canvas.width - EDGE:
            x, top = EDGE, bottom
        y = top + leading(12.5) / 2
        if is_line:
            canvas.line([(x, y), (x + 27, y)], color, 2.2, symbol)
        else:
            canvas.marker(x + 7, y, symbol, color, 5, hollow)
        bottom = canvas.lines(x + indent, top, wrap(label, canvas.width - EDGE - x - indent, 12.5), 12.5) + 3
        x += needed + 20
    return bottom
