"""Our rules at each size, as rectangles over the true boundary between the arms."""

from collections.abc import Iterator

import numpy as np

from iopl.datasets.scenarios import SCENARIOS, Scenario
from iopl.experiments.simulation.design import SimulationFindings
from iopl.experiments.simulation.wording import regret_words
from iopl.learners.comparators.methods import OURS
from iopl.phrases import counted
from iopl.plots.parts import EDGE, WIDTH, legend
from iopl.plots.scale import Scale
from iopl.plots.style import theme
from iopl.plots.svg import Canvas, wrap
from iopl.policy import Interval, Policy

LEFT, GAP, LEAST_PANEL = 30, 18, 128
CELLS = 49
SLICE = 0.5
"""The value of any covariate beyond the two that are drawn."""


def boxes_svg(findings: SimulationFindings, width: int = WIDTH) -> str:
    """From the first simulated trial."""
    scenario, ours = SCENARIOS[findings.design.scenario], findings.of(OURS)
    canvas, room = Canvas(width, theme()), width - LEFT - EDGE + GAP
    colors, across = canvas.theme, min(room // (LEAST_PANEL + GAP), 4)
    panel = room / across - GAP
    fixed = " = ".join(scenario.names[2:])
    title = scenario.title + (f" (where {fixed} = {SLICE})" if fixed else "")
    first_top = canvas.lines(EDGE, 4, wrap(title, width - 2 * EDGE, 15, bold=True), 15) + 28
    segments = list(boundary(scenario))
    for k, (result, policy) in enumerate(zip(ours, findings.policies, strict=True)):
        left, top = LEFT + k % across * (panel + GAP), first_top + k // across * (panel + 76)
        x, y = Scale(-1, 1, left, left + panel), Scale(-1, 1, top + panel, top)
        canvas.text(left, top - 11, f"M = {result.rules}", bold=True)
        canvas.text(left + panel, top - 11, counted(len(policy.rules), "rule"), 12, colors.muted, "end")
        _rules(canvas, policy, scenario, x, y)
        path = "".join(f"M{x(a):.1f} {y(b):.1f}L{x(c):.1f} {y(d):.1f}" for (a, b), (c, d) in segments)
        canvas.shape("path", d=path, stroke=colors.ink, stroke_width=1.8, stroke_linecap="round")
        _frame(canvas, x, y, first=k % across == 0)
        canvas.text(x(0), y(-1) + 32, f"regret {regret_words(result.by_seed[0])}", 12.5, anchor="middle")
    keys = [
        ("Given treatment", "square", colors.arm(1).color, False),
        ("Given control", "square", colors.arm(0).color, False),
        ("True boundary of the best policy", "solid", colors.ink, False),
    ]
    return canvas.svg(legend(canvas, y(-1) + 50, keys) + 6, f"Rules over the true boundary. {title}")


def rectangles(policy: Policy, scenario: Scenario) -> Iterator[list[tuple[float, float]]]:
    """The ends of each rule on the first two covariates, for the rules that reach the slice."""
    for rule in policy.rules:
        ends, reaches = dict.fromkeys(scenario.names[:2], (-1.0, 1.0)), True
        for condition in rule.conditions:
            assert isinstance(condition, Interval)
            if condition.column in ends:
                low, high = condition.low, condition.high
                ends[condition.column] = (-1.0 if low is None else low, 1.0 if high is None else high)
            else:
                reaches &= bool(condition.admits(np.array([SLICE]), policy.used[condition.column])[0])
        if reaches:
            yield list(ends.values())


def boundary(scenario: Scenario) -> Iterator[tuple[tuple[float, float], tuple[float, float]]]:
    """Short lines along which the true gain is zero, by marching squares."""
    # An odd number of cells keeps the axes, where some gains are exactly zero, off the grid's lines.
    steps = np.linspace(-1, 1, CELLS + 1)
    plane = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1)
    points = np.pad(plane.reshape(-1, 2), ((0, 0), (0, scenario.dimensions - 2)), constant_values=SLICE)
    gain = scenario.gain(points).reshape(plane.shape[:2])
    for i, j in np.ndindex(CELLS, CELLS):
        corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        crossings = [
            tuple(plane[a] + (plane[b] - plane[a]) * gain[a] / (gain[a] - gain[b]))
            for a, b in zip(corners, corners[1:] + corners[:1], strict=True)
            if (gain[a] > 0) != (gain[b] > 0)
        ]
        yield from zip(crossings[: len(crossings) // 2], crossings[len(crossings) // 2 :], strict=True)


def _rules(canvas: Canvas, policy: Policy, scenario: Scenario, x: Scale, y: Scale) -> None:
    """With two arms, every rule leads to the arm that is not the default."""
    inner = canvas.theme.arm(1 - policy.default)
    canvas.rect(x(-1), y(1), x(1) - x(-1), y(-1) - y(1), canvas.theme.arm(policy.default).tint)
    boxes = [(x(a), y(d), x(b) - x(a), y(c) - y(d)) for (a, b), (c, d) in rectangles(policy, scenario)]
    for box in boxes:
        canvas.rect(*box, inner.tint)
    for box in boxes:
        canvas.rect(*box, inner.color, fill_opacity=0.12, stroke=inner.color, stroke_width=1.2)


def _frame(canvas: Canvas, x: Scale, y: Scale, first: bool) -> None:
    muted = canvas.theme.muted
    canvas.rect(x(-1), y(1), x(1) - x(-1), y(-1) - y(1), "none", stroke=canvas.theme.line)
    for value, across, up in ((-0.94, "−1", "−1"), (0, "x0", "x1"), (0.94, "1", "1")):
        canvas.text(x(value), y(-1) + 11, across, 12, muted, "middle")
        if first:
            canvas.text(x(-1) - 6, y(value), up, 12, muted, "end")
