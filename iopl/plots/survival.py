"""Kaplan–Meier curves by arm, inside and outside the rules."""

from collections.abc import Sequence

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import SurvivalCurve
from iopl.plots.intervals import outcome_unit
from iopl.plots.parts import EDGE, WIDTH, legend, x_axis, y_axis
from iopl.plots.scale import Scale
from iopl.plots.style import SIDES, Theme, count
from iopl.plots.svg import Canvas

_HEIGHT = 220


def survival_svg(curves: Sequence[SurvivalCurve], cohort: Cohort, colors: Theme) -> str:
    canvas = Canvas(WIDTH, colors)
    arms = zip((cohort.treated, cohort.control), map(colors.arm, SIDES), strict=True)
    top = legend(
        canvas, 6, [(f"Received {arm.title}", style.dash, style.color, False) for arm, style in arms]
    )
    panels = [[curve for curve in curves if curve.inside == inside] for inside in (True, False)]
    panels = [panel for panel in panels if panel]
    latest = cohort.outcome.horizon or max(curve.times[-1] for curve in curves)
    # With few events the curves would all hug the top of a full axis.
    floor = max(low for low in (0, 60, 80) if low <= 100 * min(curve.survival[-1] for curve in curves))
    up, pitch, bottom = Scale(floor, 100, top + 52 + _HEIGHT, top + 52), (WIDTH - EDGE) / len(panels), 0.0
    for place, panel in enumerate(panels):
        across = Scale(0, latest, place * pitch + 52, (place + 1) * pitch - 12)
        name = "Inside the rules" if panel[0].inside else "Outside the rules"
        patients = count(sum(curve.patients for curve in panel))
        heading = [("All" if len(panels) == 1 else name, True), (f" · {patients}", False)]
        canvas.text(across.start, top + 16, heading, 13.5)
        canvas.text(across.start, top + 35, "Share still free of the event", 12, colors.muted)
        y_axis(canvas, up, across, {share: f"{share}%" for share in range(floor, 101, (100 - floor) // 4)})
        bottom = max(bottom, x_axis(canvas, across, up.start, f"Time{outcome_unit(cohort.outcome)}"))
        for curve in panel:
            style = colors.arm("treated" if curve.treated else "control")
            canvas.line(_steps(curve, across, up), style.color, 2.2, style.dash)
    return canvas.svg(bottom + 6, "Kaplan–Meier curves by arm")


def _steps(curve: SurvivalCurve, across: Scale, up: Scale) -> list[tuple[float, float]]:
    """The last step in each pixel is enough, however many patients there are."""
    xs = np.round([across(time) for time in curve.times])
    last = np.append(xs[1:] != xs[:-1], True)
    points = [(across.start, up(100))]
    for x, share in zip(xs[last], curve.survival[last], strict=True):
        points += [(x, points[-1][1]), (x, up(100 * share))]
    return points
