"""Our rules at each size, as rectangles over the true boundary between the arms."""

from collections.abc import Iterator

import numpy as np

from iopl.datasets.scenarios import SCENARIOS, Scenario
from iopl.experiments.simulation.design import SimulationFindings
from iopl.experiments.simulation.wording import regret_words
from iopl.learners.comparators.methods import OURS
from iopl.phrases import counted
from iopl.plots.chart import Axis, Band, Chart, Line, Mark, Points, Rectangle
from iopl.plots.style import LIGHT
from iopl.policy import Interval, Policy

_ARMS = ("Given control", "Given treatment")
CELLS = 49
SLICE = 0.5
"""The value of any covariate beyond the two that are drawn."""


def boxes_charts(findings: SimulationFindings) -> list[Chart]:
    """One for each size, from the first simulated trial."""
    scenario, charts = SCENARIOS[findings.design.scenario], []
    fixed = " = ".join(scenario.names[2:])
    title = scenario.title + (f" (where {fixed} = {SLICE})" if fixed else "")
    corners = [point for segment in boundary(scenario) for point in (*segment, (np.nan, np.nan))]
    x, y = np.reshape(corners, (-1, 2)).T
    truth = Line(x, y, width=1.8, color=LIGHT.ink, name="True boundary of the best policy")
    across, up = scenario.names[:2]
    for result, policy in zip(findings.of(OURS), findings.policies, strict=True):
        regret = regret_words(result.by_seed[0])
        size = f"M = {result.rules}: {counted(len(policy.rules), 'rule')}, regret {regret}"
        charts.append(
            Chart(
                f"Rules over the true boundary. {title}",
                f"{size}.",
                Axis(f"{across} across, {up} up" + (f", {fixed} = {SLICE}" if fixed else ""), (-1, 1)),
                Axis(size, (-1, 1)),
                [*_rules(policy, scenario), truth],
            )
        )
    return charts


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


def _rules(policy: Policy, scenario: Scenario) -> list[Mark]:
    """With two arms, every rule leads to the arm that is not the default."""
    default, inner, name = LIGHT.arm(policy.default), LIGHT.arm(1 - policy.default), _ARMS[1 - policy.default]
    boxes, (across, up) = list(rectangles(policy, scenario)), scenario.names[:2]
    marks: list[Mark] = [Band((-1, 1), (-1, -1), (1, 1), color=default.color, name=_ARMS[policy.default])]
    marks += [Band(x, [y[0]] * 2, [y[1]] * 2, color=inner.tint, opacity=1, name=name) for x, y in boxes]
    marks += [Rectangle(x, y, fill=0.12, color=inner.color, name=name) for x, y in boxes]
    for x, y in boxes:
        hover = [f"{name}\n{across}: {x[0]:.3g} to {x[1]:.3g}\n{up}: {y[0]:.3g} to {y[1]:.3g}"]
        marks.append(Points([sum(x) / 2], [sum(y) / 2], inner.symbol, 2.5, color=inner.color, hover=hover))
    return marks
