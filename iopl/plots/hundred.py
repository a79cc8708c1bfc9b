"""A yes/no outcome as a hundred patients."""

from collections.abc import Sequence

from iopl.plots.parts import EDGE, WIDTH, legend
from iopl.plots.style import Theme
from iopl.plots.svg import Canvas, wrap
from iopl.policy.policy import Side

_STEP = 17


def in_hundred(share: float) -> int:
    """A doubly robust estimate can stray just outside 0 to 1."""
    return min(100, max(0, round(100 * share)))


def hundred_svg(groups: Sequence[tuple[str, float, Side | None]], event: str, colors: Theme) -> str:
    """One square of a hundred for each (label, share with the event, arm)."""
    canvas, pitch, bottom = Canvas(WIDTH, colors), (WIDTH - 2 * EDGE) / 3, 0.0
    for place, (label, share, side) in enumerate(groups):
        left, events = EDGE + place * pitch, in_hundred(share)
        color, symbol = (
            (colors.arm(side).color, colors.arm(side).symbol) if side else (colors.accent, "square")
        )
        canvas.text(left, 18, f"{events} in 100", 19, bold=True)
        with canvas.group(data_events=events):
            for k in range(100):
                x, y, has_event = left + 7 + k % 10 * _STEP, 46 + k // 10 * _STEP, k < events
                canvas.marker(x, y, symbol, color if has_event else colors.line, 6 if has_event else 2.2)
        bottom = max(bottom, canvas.lines(left, 44 + 10 * _STEP, wrap(label, pitch - 30, 13), 13))
    key = [(f"Each large mark is a patient with the outcome: {event}", "square", colors.accent, False)]
    spoken = " ".join(f"{label}: {in_hundred(share)} in 100." for label, share, _ in groups)
    return canvas.svg(legend(canvas, bottom + 12, key) + 4, f"{event}, in 100 patients", spoken)
