"""A study's figures: each participant as a dot, with the mean and its interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from iopl.experiments.reader_study.statistics import ParticipantMean
from iopl.phrases import counted
from iopl.plots.chart import Axis, Chart, Intervals, Line, Mark, Points
from iopl.plots.rows import Rows
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT

_DOT = 9
"""The height that one dot takes."""
_DOTS_ACROSS = 50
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


def by_system_chart(table: pd.DataFrame, means: Mapping[str, ParticipantMean], measure: Measure) -> Chart:
    """`table` has a row for each participant and a column for each system."""
    dots = {system: table[system].dropna().tolist() for system in means}
    values = [0, measure.most or 1, *(value for row in dots.values() for value in row)]
    if not measure.most:
        values += _ends(means)
    return _chart(means, dots, Scale.around(values, 0, 1), measure.axis, measure.digits)


def differences_chart(differences: Mapping[str, ParticipantMean], measure: Measure) -> Chart:
    reach = max([1, *map(abs, _ends(differences))])
    return _chart(differences, None, Scale.around([-reach, reach], 0, 1), measure.difference, measure.digits)


def _ends(means: Mapping[str, ParticipantMean]) -> list[float]:
    return [number for _, *numbers in means.values() for number in numbers if not math.isnan(number)]


def _chart(
    means: Mapping[str, ParticipantMean],
    dots: Mapping[str, list[float]] | None,
    span: Scale,
    title: str,
    digits: int,
) -> Chart:
    """Without `dots`, the means are differences."""
    layout, spoken = Rows((span.low, span.high)), []
    marks: list[Mark] = []
    name = "Mean, and 95% interval"
    for label, mean in means.items():
        participants, middle, low, high = mean
        figures = "{} ({})".format(*in_words(mean, digits, signed=dots is None))
        y = layout.add(label, counted(participants, "participant"), figures)
        if dots is None:
            marks.append(Line((0, 0), (y - 12, y + 9), width=1.2, color=LIGHT.line))
        elif dots[label]:
            marks.append(_stacks(layout, sorted(dots[label]), span, digits))
            y = layout.deepen(14)
        if participants:
            marks += [
                Intervals([y], [low], [high], horizontal=True, name=name),
                Points([middle], [y], radius=5.5, name=name, hover=[f"{label}\n{figures}"]),
            ]
        spoken.append(f"{label}: {figures}.")
    return layout.chart(title, f"{title}. {' '.join(spoken)}", Axis(title), marks)


def _stacks(layout: Rows, values: list[float], span: Scale, digits: int) -> Points:
    """Dots that would overlap stand on one another. `values` are in order."""
    levels, foot = list[int](), -math.inf
    for value in values:
        if span(value) - foot < 1 / _DOTS_ACROSS:
            levels.append(levels[-1] + 1)
        else:
            levels.append(0)
            foot = span(value)
    step = min(_DOT, _TALLEST_STACK / (max(levels) + 1))
    base = layout.deepen(step * max(levels))
    heights, hover = [base + step * level for level in levels], [f"{value:.{digits}f}" for value in values]
    return Points(values, heights, "circle", 3.6, color=LIGHT.line, name="A participant", hover=hover)
