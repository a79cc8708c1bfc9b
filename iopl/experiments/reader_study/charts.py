"""A study's figures: each participant as a dot, with the mean and its interval."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from iopl.experiments.reader_study.statistics import ParticipantMean
from iopl.phrases import counted
from iopl.plots.parts import EDGE, WIDTH, row_label, x_axis
from iopl.plots.scale import Scale
from iopl.plots.style import theme
from iopl.plots.svg import Canvas

_LABELS, _NUMBERS = 236, 140
"""The room left and right of the plot. In a chart too narrow for both, they go above it."""
_LEAST_PLOT = 300
_DOT = 9
"""The room that one dot takes."""
_TALLEST_STACK = 54


@dataclass(frozen=True)
class Measure:
    title: str
    axis: str
    difference: str
    digits: int
    most: float | None


MEASURES = {
    "rating": Measure(
        "Rating (0 to 10)",
        "Rating, from 0 (black box) to 10 (fully transparent)",
        "Difference in rating",
        1,
        10,
    ),
    "accuracy": Measure(
        "Correct (%)", "Simulated patients assigned correctly (%)", "Difference in percentage points", 0, 100
    ),
    "seconds": Measure("Seconds a patient", "Seconds a patient", "Difference in seconds", 1, None),
}


def in_words(mean: ParticipantMean, digits: int, signed: bool = False) -> tuple[str, str]:
    """The mean, and its interval or why it has none."""
    participants, *numbers = mean
    rounded = (round(number, digits) + 0.0 for number in numbers)
    middle, low, high = (f"{n:{'+' if signed and n else ''}.{digits}f}".replace("-", "−") for n in rounded)
    if not participants:
        return "–", "no answers yet"
    if math.isnan(numbers[1]):
        return middle, "all the same" if participants > 1 else "one participant"
    return middle, f"{low} to {high}"


def by_system_svg(
    table: pd.DataFrame, means: Mapping[str, ParticipantMean], measure: Measure, width: int = WIDTH
) -> str:
    """`table` has a row for each participant and a column for each system."""
    dots = {system: table[system].dropna().tolist() for system in means}
    if measure.most:
        scale = Scale(0, measure.most, *_plot_edges(width))
    else:
        scale = Scale.around(
            [0, 1, *_ends(means), *(v for row in dots.values() for v in row)], *_plot_edges(width)
        )
    return _chart(means, dots, scale, measure.axis, measure.digits, width)


def differences_svg(differences: Mapping[str, ParticipantMean], measure: Measure, width: int = WIDTH) -> str:
    reach = max([1, *map(abs, _ends(differences))])
    scale = Scale.around([-reach, reach], *_plot_edges(width))
    return _chart(differences, None, scale, measure.difference, measure.digits, width)


def _is_stacked(width: int) -> bool:
    return width < _LABELS + _LEAST_PLOT + _NUMBERS


def _plot_edges(width: int) -> tuple[float, float]:
    return (2 * EDGE, width - 2 * EDGE) if _is_stacked(width) else (_LABELS, width - _NUMBERS)


def _ends(means: Mapping[str, ParticipantMean]) -> list[float]:
    return [number for _, *numbers in means.values() for number in numbers if not math.isnan(number)]


def _chart(
    means: Mapping[str, ParticipantMean],
    dots: Mapping[str, list[float]] | None,
    scale: Scale,
    title: str,
    digits: int,
    width: int,
) -> str:
    """Without `dots`, the means are differences."""
    colors, right = theme(), width - EDGE
    canvas, top, spoken = Canvas(width, colors), 22.0, []
    canvas.text(right, 10, "Mean, and 95% interval", 12, colors.muted, "end")
    for label, mean in means.items():
        canvas.line([(EDGE, top), (right, top)], colors.grid)
        room = min(_LABELS - 2 * EDGE, width - _NUMBERS)
        bottom = row_label(canvas, top, room, label, counted(mean.participants, "participant"))
        plot_top = bottom - 6 if _is_stacked(width) else top
        if dots is None:
            y = max((top + bottom) / 2, plot_top + 14)
            canvas.line([(scale(0), plot_top), (scale(0), max(bottom, y + 16))], colors.line, 1.2)
        else:
            y = _stack(canvas, plot_top + 12, scale, dots[label]) + 14
        _mean(canvas, y, scale, mean)
        middle, interval = in_words(mean, digits, signed=dots is None)
        canvas.text(right, top + 19, middle, 14, anchor="end", bold=True)
        canvas.text(right, top + 37, interval, 12, colors.muted, "end")
        spoken.append(f"{label}: {middle} ({interval}).")
        top = max(bottom, y + 16)
    return canvas.svg(x_axis(canvas, scale, top, title) + 8, title, f"{title}. {' '.join(spoken)}")


def _stack(canvas: Canvas, top: float, scale: Scale, values: list[float]) -> float:
    """Dots that would overlap stand on one another. Returns the level of the lowest."""
    stacks: Counter[float] = Counter()
    x = -math.inf
    for place in sorted(map(scale, values)):
        x = x if place - x < _DOT else place
        stacks[x] += 1
    tallest = max(stacks.values(), default=1)
    step = min(_DOT, _TALLEST_STACK / tallest)
    base = top + max(step * (tallest - 1), _DOT)
    for x, size in stacks.items():
        for k in range(size):
            canvas.marker(x, base - k * step, "circle", canvas.theme.line, 3.6)
    return base


def _mean(canvas: Canvas, y: float, scale: Scale, mean: ParticipantMean) -> None:
    participants, middle, low, high = mean
    if not math.isnan(low):
        canvas.line([(scale(low), y), (scale(high), y)], canvas.theme.accent, 2)
    if participants:
        canvas.marker(scale(middle), y, "square", canvas.theme.accent, 5.5)
