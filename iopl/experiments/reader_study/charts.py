"""A study's figures: each participant as a dot, with the mean and its interval."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from iopl.plots.parts import EDGE, WIDTH, row_label, x_axis
from iopl.plots.scale import Scale
from iopl.plots.style import count, theme
from iopl.plots.svg import Canvas

Mean = tuple[int, float, float, float]
"""The number of participants, their mean, and the ends of its interval. NaN where there is none."""

_LEFT, _RIGHT = 236, 620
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


def in_words(mean: Mean, digits: int, signed: bool = False) -> tuple[str, str]:
    """The mean, and its interval or why it has none."""
    participants, *numbers = mean
    rounded = (round(number, digits) + 0.0 for number in numbers)
    middle, low, high = (f"{n:{'+' if signed and n else ''}.{digits}f}".replace("-", "−") for n in rounded)
    if not participants:
        return "–", "no answers yet"
    if math.isnan(numbers[1]):
        return middle, "all the same" if participants > 1 else "one participant"
    return middle, f"{low} to {high}"


def by_system_svg(table: pd.DataFrame, means: Mapping[str, Mean], measure: Measure, dark: bool) -> str:
    """`table` has a row for each participant and a column for each system."""
    dots = {system: table[system].dropna().tolist() for system in means}
    if measure.most:
        scale = Scale(0, measure.most, _LEFT, _RIGHT)
    else:
        scale = Scale.around([0, 1, *_ends(means), *(v for row in dots.values() for v in row)], _LEFT, _RIGHT)
    return _chart(means, dots, scale, measure.axis, measure.digits, dark)


def differences_svg(differences: Mapping[str, Mean], measure: Measure, dark: bool) -> str:
    reach = max([1, *map(abs, _ends(differences))])
    scale = Scale.around([-reach, reach], _LEFT, _RIGHT)
    return _chart(differences, None, scale, measure.difference, measure.digits, dark)


def _ends(means: Mapping[str, Mean]) -> list[float]:
    return [number for _, *numbers in means.values() for number in numbers if not math.isnan(number)]


def _chart(
    means: Mapping[str, Mean],
    dots: Mapping[str, list[float]] | None,
    scale: Scale,
    title: str,
    digits: int,
    dark: bool,
) -> str:
    """Without `dots`, the means are differences."""
    colors = theme(dark)
    canvas, top, spoken = Canvas(WIDTH, colors), 22.0, []
    canvas.text(WIDTH - EDGE, 10, "Mean, and 95% interval", 11.5, colors.muted, "end")
    for label, mean in means.items():
        canvas.line([(EDGE, top), (WIDTH - EDGE, top)], colors.grid)
        bottom = row_label(canvas, top, _LEFT - 2 * EDGE, label, count(mean[0], "participant"))
        y = (top + bottom) / 2 if dots is None else _stack(canvas, top + 12, scale, dots[label]) + 14
        _mean(canvas, y, scale, mean)
        middle, interval = in_words(mean, digits, signed=dots is None)
        canvas.text(WIDTH - EDGE, top + 19, middle, 14, anchor="end", bold=True)
        canvas.text(WIDTH - EDGE, top + 37, interval, 12, colors.muted, "end")
        spoken.append(f"{label}: {middle} ({interval}).")
        top = max(bottom, y + 16)
    if dots is None:
        canvas.line([(scale(0), 22), (scale(0), top)], colors.line, 1.2)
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


def _mean(canvas: Canvas, y: float, scale: Scale, mean: Mean) -> None:
    participants, middle, low, high = mean
    if not math.isnan(low):
        canvas.line([(scale(low), y), (scale(high), y)], canvas.theme.accent, 2)
    if participants:
        canvas.marker(scale(middle), y, "square", canvas.theme.accent, 5.5)
