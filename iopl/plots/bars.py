"""Horizontal bars from zero, each with its value in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from iopl.plots.parts import EDGE, WIDTH, Key, LabelledRows, legend, x_axis
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT
from iopl.plots.svg import Canvas, text_width


@dataclass(frozen=True)
class LabelledBar:
    label: str
    length: float
    words: str
    solid: bool = True


def bars_svg(
    bars: Sequence[LabelledBar],
    title: str,
    *,
    width: int = WIDTH,
    keys: Sequence[Key] = (),
    ticks: Mapping[float, str] | None = None,
) -> str:
    """The axis ends at the last of `ticks`, or else at the longest bar."""
    canvas = Canvas(width)
    layout, top = LabelledRows(canvas), legend(canvas, 4, keys)
    right = width - EDGE - 8 - max(text_width(bar.words, 12.5) for bar in bars)
    scale = Scale(0, max(ticks or [bar.length for bar in bars]) or 1, layout.left, right)
    for bar in bars:
        y, top = layout.row(top, bar.label, pad=5)
        edge, end = LIGHT.accent if bar.solid else LIGHT.line, scale(bar.length)
        canvas.rect(scale.start, y - 8, end - scale.start, 16, edge if bar.solid else LIGHT.card, stroke=edge)
        canvas.text(end + 8, y, bar.words, 12.5)
    bottom = x_axis(canvas, scale, top + 4, title, ticks)
    return canvas.svg(bottom + 6, title, " ".join(f"{bar.label}: {bar.words}." for bar in bars))
