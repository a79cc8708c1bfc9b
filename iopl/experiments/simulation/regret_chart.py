"""Regret against the size M, with a 95% band for each method."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from iopl.datasets.scenarios import SCENARIOS
from iopl.experiments.simulation.design import Regret, SimulationFindings
from iopl.experiments.simulation.wording import regret_words
from iopl.learners.comparators.methods import METHODS, OURS
from iopl.plots.parts import EDGE, WIDTH, legend, x_axis, y_axis
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT
from iopl.plots.svg import Canvas

LEFT, PLOT_HEIGHT = 64, 290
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


def regret_svg(findings: SimulationFindings, width: int = WIDTH) -> str:
    canvas, sizes = Canvas(width, LIGHT), sorted(set(findings.design.rules))
    title, methods = SCENARIOS[findings.design.scenario].title, [best.method for best in findings.ranking()]
    canvas.text(EDGE, 14, title, 15, bold=True)
    keys = [(METHODS[method].title, _STYLES[method].dash, _STYLES[method].color, False) for method in methods]
    top = legend(canvas, 30, keys) + 30
    canvas.text(EDGE, top - 16, "Regret, log scale (lower is better)", 12, LIGHT.muted)
    # A band that reaches zero runs to the foot of the chart, and does not stretch it.
    ends = [end for r in findings.results for end in (r.regret, r.high, max(r.low, r.regret / 2))]
    up = Scale.around(map(_log, [*ends, 2 * max(ends)]), top + PLOT_HEIGHT, top)
    across = Scale(-0.5, len(sizes) - 0.5, LEFT, width - EDGE)
    y_axis(canvas, up, across, _log_ticks(up))
    for method in sorted(methods, key=lambda method: method == OURS):
        _series(canvas, findings.of(method), sizes, across, up)
    ticks = {float(k): str(size) for k, size in enumerate(sizes)}
    bottom = x_axis(canvas, across, up.start, "Size M: the most rules, clauses or levels", ticks)
    spoken = (f"{METHODS[r.method].label(r.rules)}: {regret_words(r.regret)}." for r in findings.results)
    return canvas.svg(bottom + 8, f"Regret against size. {title}", " ".join(spoken))


def _log(value: float) -> float:
    return math.log10(max(value, FLOOR))


def _log_ticks(scale: Scale) -> dict[float, str]:
    steps = (1, 2, 5) if scale.high - scale.low < 2.5 else (1, 3)
    values = (step * 10.0**power for power in range(-4, 2) for step in steps)
    return {_log(v): _tick_label(v) for v in values if scale.low <= _log(v) <= scale.high}


def _tick_label(regret: float) -> str:
    return f"≤{regret:.1g}" if regret <= FLOOR else f"{regret:.1g}"


def _series(canvas: Canvas, results: Sequence[Regret], sizes: list[int], across: Scale, up: Scale) -> None:
    """A method without a size is a level line."""
    first = results[0]
    color, dash, symbol = _STYLES[first.method]
    points = [(across(sizes.index(r.rules)), r) for r in results if r.rules]
    points = points or [(across.start, first), (across.end, first)]
    band = points if len(points) > 1 else [(points[0][0] + shift, first) for shift in (-8, 8)]
    outline = [(x, r.high) for x, r in band] + [(x, r.low) for x, r in reversed(band)]
    corners = " ".join(f"{x:.1f},{min(up(_log(value)), up.start):.1f}" for x, value in outline)
    with canvas.group(tooltip=METHODS[first.method].title, data_method=first.method):
        canvas.shape("polygon", points=corners, fill=color, opacity=0.14)
        canvas.line(
            [(x, up(_log(r.regret))) for x, r in points], color, 3 if first.method == OURS else 1.8, dash
        )
        for x, result in points if symbol else ():
            canvas.marker(x, up(_log(result.regret)), symbol, color, 4.5)
