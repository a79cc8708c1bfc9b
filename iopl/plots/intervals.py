"""Estimates with their intervals, one to a row: the policy values, and the forest plot."""

from collections.abc import Sequence
from dataclasses import dataclass

from iopl.cohort.cohort import Outcome
from iopl.evidence.findings import Estimate
from iopl.evidence.wording import amount, decimals, span
from iopl.plots.parts import EDGE, WIDTH, row_label, x_axis
from iopl.plots.scale import Scale
from iopl.plots.style import Theme
from iopl.plots.svg import Canvas, leading, wrap
from iopl.policy.policy import Side

_LABELS = 232
_LEFT, _RIGHT = 256, 574


@dataclass(frozen=True)
class Row:
    label: str
    note: str
    value: Estimate | float | str
    """Text says why there is no number."""
    side: Side | None = None
    flattered: bool = False
    leads: bool = False


def intervals_svg(
    rows: Sequence[Row], outcome: Outcome, title: str, colors: Theme, sides: tuple[str, str] | None = None
) -> str:
    """With `sides`, the values are differences, and those words say what lies left and right of zero."""
    canvas, factor = Canvas(WIDTH, colors), outcome_factor(outcome)
    ends = [end * factor for row in rows for end in _ends(row.value)]
    scale = Scale.around([*ends, 0.0] if sides else ends, _LEFT, _RIGHT)
    canvas.text(WIDTH - EDGE, 10, "Estimate, and 95% interval", 11.5, colors.muted, "end")
    digits = decimals((row.value for row in rows if isinstance(row.value, Estimate)), outcome)
    words = [_words(row, outcome, bool(sides), digits) for row in rows]
    top = 22.0
    for row, said in zip(rows, words, strict=True):
        canvas.line([(EDGE, top), (WIDTH - EDGE, top)], colors.grid)
        bottom = row_label(canvas, top, _LABELS, row.label, row.note, row.leads, 9 if row.note else 17)
        if isinstance(row.value, str):
            canvas.text(WIDTH - EDGE, (top + bottom) / 2, row.value, 12.5, colors.muted, "end")
        else:
            bottom = max(bottom, _numbers(canvas, top, row, said))
            _estimate(canvas, (top + bottom) / 2, row, [scale(end * factor) for end in _ends(row.value)])
        top = bottom
    bottom = x_axis(canvas, scale, top, title)
    if sides:
        zero = scale(0)
        canvas.line([(zero, 22), (zero, top)], colors.line, 1.2)
        left, right = wrap(f"← {sides[0]}", zero - 24, 12), wrap(f"{sides[1]} →", WIDTH - zero - 24, 12)
        bottom = max(
            canvas.lines(zero - 10, bottom + 3, left, 12, color=colors.muted, anchor="end"),
            canvas.lines(zero + 10, bottom + 3, right, 12, color=colors.muted),
        )
    spoken = " ".join(f"{row.label}: {', '.join(said)}." for row, said in zip(rows, words, strict=True))
    return canvas.svg(bottom + 8, title, spoken)


def outcome_factor(outcome: Outcome) -> int:
    """A yes/no outcome is drawn as a count in 100."""
    return 100 if outcome.kind == "binary" else 1


def outcome_unit(outcome: Outcome) -> str:
    """To follow an axis title."""
    unit = "patients in 100" if outcome.kind == "binary" else outcome.unit
    return f" ({unit})" if unit else ""


def _ends(value: Estimate | float | str) -> list[float]:
    if isinstance(value, Estimate):
        return [value.estimate, value.low, value.high]
    return [] if isinstance(value, str) else [value]


def _words(row: Row, outcome: Outcome, signed: bool, digits: int) -> list[str]:
    if isinstance(row.value, Estimate):
        return [amount(row.value.estimate, outcome, signed, digits), span(row.value, outcome, signed, digits)]
    return [row.value if isinstance(row.value, str) else amount(row.value, outcome, signed, digits)]


def _numbers(canvas: Canvas, top: float, row: Row, said: list[str]) -> float:
    value, *interval = said
    colors, x, room = canvas.theme, WIDTH - EDGE, WIDTH - EDGE - _RIGHT - 8
    size = 16 if row.leads else 13.5
    y = top + 9 - (leading(size) - leading(13.5)) / 2
    ink = colors.muted if row.flattered and not interval else colors.ink
    y = canvas.lines(x, y, wrap(value, room, size, row.leads), size, anchor="end", color=ink)
    for words in interval:
        y = canvas.lines(x, y, wrap(words, room, 12), 12, anchor="end", color=colors.muted)
    return y + 9


def _estimate(canvas: Canvas, y: float, row: Row, places: list[float]) -> None:
    colors = canvas.theme
    color, symbol = colors.accent, "square"
    if row.side:
        color, symbol = colors.arm(row.side).color, colors.arm(row.side).symbol
    if ends := places[1:]:
        canvas.line(
            [(x, y) for x in ends], color, 3 if row.leads else 2, "dash" if row.flattered else "solid"
        )
        for x in ends:
            canvas.line([(x, y - 4), (x, y + 4)], color, 1.5)
    canvas.marker(places[0], y, symbol, color, 6.5 if row.leads else 5.5, hollow=row.flattered)
