"""Regret against the size M, with a 95% band for each method."""

from collections.abc import Sequence
from typing import NamedTuple

from iopl.datasets.scenarios import SCENARIOS
from iopl.experiments.simulation.design import Regret, SimulationFindings
from iopl.experiments.simulation.wording import regret_words
from iopl.learners.comparators.methods import METHODS, OURS
from iopl.plots.chart import Axis, Band, Chart, Line, Mark, Points
from iopl.plots.style import LIGHT

FLOOR = 1e-4
"""A logarithmic axis has no zero, so anything smaller is drawn here."""


class LineStyle(NamedTuple):
    color: str
    dash: str
    symbol: str = ""


# The colours of the first two arms are left out, since the chart beside this one uses them for the arms.
_STYLES = {
    OURS: LineStyle(LIGHT.accent, "solid", "square"),
    "linear_score": LineStyle(LIGHT.caution, "longdash"),
    "decision_list": LineStyle(LIGHT.arm(4).color, "dashdot", "diamond"),
    "policy_tree": LineStyle(LIGHT.arm(2).color, "longdashdot", "triangle-up"),
    "optimal_tree": LineStyle(LIGHT.arm(3).color, "dash", "circle"),
    "network": LineStyle(LIGHT.muted, "dot"),
}


def regret_chart(findings: SimulationFindings) -> Chart:
    sizes, title = sorted(set(findings.design.rules)), SCENARIOS[findings.design.scenario].title
    # A band that reaches zero runs to the foot of the chart, and does not stretch it.
    ends = [max(end, FLOOR) for r in findings.results for end in (r.regret, r.high, max(r.low, r.regret / 2))]
    low, high = min(ends) / 1.4, 2.5 * max(ends)
    # Ours is painted last, so that nothing hides it.
    methods = sorted((best.method for best in findings.ranking()), key=lambda method: method == OURS)
    marks = [mark for method in methods for mark in _series(findings.of(method), sizes, low)]
    spoken = (f"{METHODS[r.method].label(r.rules)}: {regret_words(r.regret)}." for r in findings.results)
    return Chart(
        f"Regret against size. {title}",
        " ".join(spoken),
        Axis("Size M: the most rules, clauses or levels", categories=[str(size) for size in sizes]),
        Axis(f"{title}. Regret, log scale (lower is better)", (low, high), _log_ticks(low, high), log=True),
        marks,
        height=290,
    )


def _log_ticks(low: float, high: float) -> dict[float, str]:
    steps = (1, 2, 5) if high / low < 300 else (1, 3)
    values = (step * 10.0**power for power in range(-4, 2) for step in steps)
    return {value: _tick_label(value) for value in values if low <= value <= high}


def _tick_label(regret: float) -> str:
    return f"≤{regret:.1g}" if regret <= FLOOR else f"{regret:.1g}"


def _series(results: Sequence[Regret], sizes: list[int], foot: float) -> list[Mark]:
    """A method without a size is a level line."""
    first = results[0]
    (color, dash, symbol), name = _STYLES[first.method], METHODS[first.method].title
    points: list[tuple[float, Regret]] = [(sizes.index(r.rules), r) for r in results if r.rules]
    points = points or [(x, first) for x in (-0.5, *range(len(sizes)), len(sizes) - 0.5)]
    band = points if len(points) > 1 else [(points[0][0] + shift, first) for shift in (-0.05, 0.05)]
    lows, highs = [max(r.low, foot) for _, r in band], [max(r.high, FLOOR) for _, r in band]
    x, y = [x for x, _ in points], [max(r.regret, FLOOR) for _, r in points]
    hover = [_in_words(result) for _, result in points]
    marks: list[Mark] = [
        Band([x for x, _ in band], lows, highs, color=color, name=name),
        Line(x, y, dash, 3 if first.method == OURS else 1.8, color=color, name=name, hover=hover),
    ]
    if symbol:
        marks.append(Points(x, y, symbol, 4.5, color=color, name=name, hover=hover))
    return marks


def _in_words(result: Regret) -> str:
    words = f"{METHODS[result.method].label(result.rules)}\nRegret: {regret_words(result.regret)}"
    if result.low < result.high:
        words += f" ({regret_words(result.low)} to {regret_words(result.high)})"
    return words
