"""A few outcomes as bars from zero, so that a small difference looks small."""

from collections.abc import Sequence
from typing import NamedTuple

from iopl.cohort.cohort import Outcome
from iopl.evidence.wording import amount
from iopl.plots.scale import Scale
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, text_width, wrap
from iopl.policy.policy import Side

SIZE = 13.5


class Bar(NamedTuple):
    label: str
    value: float
    side: Side | None = None
    """None for a policy, which belongs to neither arm."""
    bold: bool = False


def bars_svg(bars: Sequence[Bar], outcome: Outcome, *, dark: bool = False, width: int = 480) -> str:
    canvas = Canvas(width, theme(dark))
    colors, values = canvas.theme, [bar.value for bar in bars]
    low, high = min(0, *values), max(1 if outcome.kind == "binary" else 0, *values)
    scale = Scale(low, high if high > low else 1, 2, width - 2)
    title = f"{outcome.label} ({outcome.better} is better)"
    y = canvas.lines(2, 0, wrap(title, width - 4, 12.5), 12.5, color=colors.muted)
    for label, value, side, bold in bars:
        style, figure = colors.arm(side) if side else None, amount(value, outcome)
        color = style.color if style else colors.accent if bold else colors.line
        canvas.marker(8, y + 17.5, style.symbol if style else "square", color, 5)
        canvas.text(width - 2, y + 17.5, figure, SIZE, anchor="end", bold=True)
        room = max(width - 36 - text_width(figure, SIZE, bold=True), 120)
        y = canvas.lines(21, y + 8, wrap(label, room, SIZE, bold), SIZE) + 3
        start, end = sorted((scale(0), scale(value)))
        canvas.rect(2, y, width - 4, 10, colors.grid, rx=3)
        canvas.rect(start, y, end - start, 10, color, rx=3)
        canvas.line([(scale(0), y - 2), (scale(0), y + 12)], colors.ink)
        y += 10
    return canvas.svg(y + 6, title, in_words(bars, outcome))


def in_words(bars: Sequence[Bar], outcome: Outcome) -> str:
    return " ".join(f"{bar.label}: {amount(bar.value, outcome)}." for bar in bars)
