"""The search's progress while a fit runs: the best training value, and the bound on it, against time."""

from collections.abc import Sequence

from iopl.plots.chart import Axis, Chart, Line, Mark, Points
from iopl.plots.style import LIGHT

Steps = Sequence[tuple[float, float]]
"""The seconds at which a value changed, and what it became."""


def training_curve_chart(best: Steps, bounds: Steps, now: float) -> Chart:
    now = max(now, *(seconds for seconds, _ in (*best, *bounds)))
    title, lines = "The best training value so far", [("Best rules so far", "solid", LIGHT.accent, best)]
    if bounds:
        title += ", and its limit"
        lines.append(("Bound for rules of this size", "dash", LIGHT.muted, bounds))
    marks: list[Mark] = []
    for name, dash, color, steps in lines:
        x, y = zip(*steps, (now, steps[-1][1]), strict=True)
        hover = [
            f"{name}\nAfter {seconds:.1f} seconds: {value:,.5g}" for seconds, value in zip(x, y, strict=True)
        ]
        marks += [
            Line(x, y, dash, 2, steps=True, color=color, name=name, hover=hover),
            Points(x[-1:], y[-1:], radius=3.5, hollow=dash != "solid", color=color, name=name),
        ]
    # The axis grows in jumps, so that it holds still, and a zoom lasts, from one poll to the next.
    end = 10
    while end < 1.05 * now:
        end *= 2
    description = " ".join(f"{name}: {steps[-1][1]:,.5g}." for name, _, _, steps in lines)
    return Chart(title, description, Axis("Seconds", (0, end)), Axis(), marks, height=170)
