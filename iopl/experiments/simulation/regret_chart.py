"""Regret against the size M, with a 95% band for each method."""

import math
from collections.abc import Callable, Sequence

from iopl.datasets.scenarios import SCENARIOS
from iopl.experiments.simulation.design import Findings, Regret
from iopl.experiments.simulation.wording import regret_words
from iopl.learners.comparators.methods import METHODS, OURS
from iopl.plots.scale import Scale
from iopl.plots.style import Theme, theme
from iopl.plots.svg import Canvas

WIDTH, HEIGHT = 720, 400
LEFT, RIGHT, TOP, BOTTOM = 76, 556, 44, 348
FLOOR = 1e-4
"""A logarithmic axis has no zero, so anything smaller is drawn here."""
LABEL_GAP = 17

# Colour in light and in dark, dash, marker. Blue and orange are the arms'.
_LOOKS = {
    "linear_score": ("#7d5700", "#ecd06f", "dash", ""),
    "decision_list": ("#b0306c", "#f48fbb", "solid", "diamond"),
    "policy_tree": ("#1b7a45", "#6fd49a", "solid", "circle"),
    "optimal_tree": ("#6b46c1", "#b9a2f5", "dash", "circle"),
    "network": ("#586474", "#a5b0bf", "dot", ""),
}


def regret_svg(findings: Findings, dark: bool = False) -> str:
    canvas, sizes = Canvas(WIDTH, theme(dark)), sorted(set(findings.design.rules))
    # A band that reaches zero runs to the foot of the chart, and does not stretch it.
    ends = [end for r in findings.results for end in (r.regret, r.high, max(r.low, r.regret / 2))]
    scale = Scale.around(map(_log, [*ends, 2 * max(ends)]), BOTTOM, TOP)
    across = {size: LEFT + (RIGHT - LEFT) * (k + 0.5) / len(sizes) for k, size in enumerate(sizes)}
    title = SCENARIOS[findings.design.scenario].title
    canvas.text(LEFT, 20, title, 15, bold=True)
    _axes(canvas, scale, across)
    series = [findings.of(best.method) for best in findings.ranking()]
    for results in sorted(series, key=lambda results: results[0].method == OURS):
        _series(canvas, results, across, lambda value: scale(_log(value)), dark)
    _labels(canvas, [(scale(_log(results[-1].regret)), results[0].method) for results in series], dark)
    spoken = (f"{METHODS[r.method].label(r.rules)}: {regret_words(r.regret)}." for r in findings.results)
    return canvas.svg(HEIGHT, f"Regret against size. {title}", " ".join(spoken))


def _log(value: float) -> float:
    return math.log10(max(value, FLOOR))


def _look(method: str, colors: Theme, dark: bool) -> tuple[str, str, str]:
    if method == OURS:
        return colors.accent, "solid", "square"
    return _LOOKS[method][dark], *_LOOKS[method][2:]


def _axes(canvas: Canvas, scale: Scale, across: dict[int, float]) -> None:
    colors = canvas.theme
    steps = (1, 2, 5) if scale.high - scale.low < 2.5 else (1, 3)
    for value in (step * 10.0**power for power in range(-4, 2) for step in steps):
        if scale.low <= _log(value) <= scale.high:
            y = scale(_log(value))
            canvas.line([(LEFT, y), (RIGHT, y)], colors.grid)
            canvas.text(LEFT - 8, y, f"{'≤' * (value <= FLOOR)}{value:.1g}", 12, colors.muted, "end")
    canvas.line([(LEFT, BOTTOM), (RIGHT, BOTTOM)], colors.line)
    for size, x in across.items():
        canvas.text(x, BOTTOM + 14, str(size), 12, colors.muted, "middle")
    canvas.text((LEFT + RIGHT) / 2, BOTTOM + 36, "Size M: the most rules, clauses or levels", anchor="middle")
    with canvas.group(transform=f"translate(12 {(TOP + BOTTOM) / 2}) rotate(-90)"):
        canvas.text(0, 0, "Regret, log scale (lower is better)", anchor="middle")


def _series(
    canvas: Canvas,
    results: Sequence[Regret],
    across: dict[int, float],
    up: Callable[[float], float],
    dark: bool,
) -> None:
    method = results[0].method
    color, dash, symbol = _look(method, canvas.theme, dark)
    points = [(across[r.rules], r) for r in results if r.rules] or [(LEFT, results[0]), (RIGHT, results[0])]
    band = points if len(points) > 1 else [(points[0][0] + shift, results[0]) for shift in (-8, 8)]
    outline = [(x, up(r.high)) for x, r in band] + [(x, up(r.low)) for x, r in reversed(band)]
    with canvas.group(data_method=method):
        canvas.shape(
            "polygon", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in outline), fill=color, opacity=0.14
        )
        canvas.line([(x, up(r.regret)) for x, r in points], color, 3 if method == OURS else 1.8, dash)
        for x, result in points if symbol else ():
            canvas.marker(x, up(result.regret), symbol, color, 4.5, hollow=dash != "solid")


def _labels(canvas: Canvas, heights: list[tuple[float, str]], dark: bool) -> None:
    """A key in the order in which the lines end, each entry as near its own line as the others allow."""
    y = -math.inf
    for k, (wanted, method) in enumerate(sorted(heights)):
        y = min(max(wanted, y + LABEL_GAP), BOTTOM - LABEL_GAP * (len(heights) - 1 - k))
        color, dash, symbol = _look(method, canvas.theme, dark)
        canvas.line([(RIGHT + 10, y), (RIGHT + 38, y)], color, 2, dash)
        if symbol:
            canvas.marker(RIGHT + 24, y, symbol, color, 4, hollow=dash != "solid")
        canvas.text(RIGHT + 44, y, METHODS[method].title, 13, color, bold=method == OURS)
