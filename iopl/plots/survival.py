"""Kaplan–Meier curves by arm, with numbers at risk."""

from collections.abc import Mapping

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence.survival_curves import KaplanMeier
from iopl.plots.intervals import outcome_unit
from iopl.plots.parts import EDGE, WIDTH, Key, legend, x_axis, y_axis, y_title
from iopl.plots.scale import Scale, round_ticks
from iopl.plots.style import LIGHT, percent, shorten
from iopl.plots.svg import Canvas, text_width

_HEIGHT = 220
_TICK_STEPS = {0: 25, 40: 20, 60: 10, 80: 5}
"""For each percentage at which the axis can start, the step between its ticks."""


def survival_svg(curves: Mapping[int, KaplanMeier], cohort: Cohort, title: str, *, width: int = WIDTH) -> str:
    """`curves` is by the arm's position."""
    canvas, keys = Canvas(width), []
    for arm, curve in curves.items():
        end = "" if curve.at_horizon is None else f": {percent(curve.at_horizon)} at the end"
        style = LIGHT.arm(arm)
        keys.append(
            Key(shorten(cohort.arms[arm].title, 80) + end, style.dash, style.color, marker=style.symbol)
        )
    top = legend(canvas, y_title(canvas, 0, title) - 6, keys) + 10
    # With few events the curves would all hug the top of a full axis.
    floor = max(low for low in _TICK_STEPS if low <= 100 * min(c.survival[-1] for c in curves.values()))
    horizon = max(curve.horizon for curve in curves.values())
    across, up = Scale(0, horizon, 58, width - EDGE - 22), Scale(floor, 100, top + _HEIGHT, top)
    y_axis(canvas, up, across, {share: f"{share}%" for share in range(floor, 101, _TICK_STEPS[floor])})
    for arm, curve in curves.items():
        style, points = LIGHT.arm(arm), _steps(curve, across, up)
        with canvas.group(data_arm=arm):
            canvas.line(points, style.color, 2.2, style.dash)
            canvas.marker(*points[-1], style.symbol, style.color, 4.5)
    widest = max(
        text_width(f"{number:,.0f}", 12) for c in curves.values() for number in (c.followed[0], horizon)
    )
    ticks = round_ticks(0, horizon, int(min(7, max(2, (across.end - across.start) // (widest + 16)))))
    ticks = {time: label for time, label in ticks.items() if across.end - across(time) > widest + 12}
    ticks[horizon] = f"{horizon:,.6g}"
    y = x_axis(canvas, across, up.start, f"Time{outcome_unit(cohort.outcome)}", ticks) + 10
    canvas.text(EDGE, y, "Number at risk", 12, bold=True)
    for arm, curve in curves.items():
        style, y = LIGHT.arm(arm), y + 19
        canvas.marker(EDGE + 7, y, style.symbol, style.color, 4.5)
        with canvas.group(data_at_risk=arm):
            for time, patients in zip(ticks, curve.at_risk(list(ticks)), strict=True):
                canvas.text(across(time), y, f"{patients:,}", 12, style.color, "middle")
    return canvas.svg(y + 14, title, ". ".join(key.label for key in keys))


def _steps(curve: KaplanMeier, across: Scale, up: Scale) -> list[tuple[float, float]]:
    """The last step in each pixel is enough, however many patients there are."""
    xs = np.round(np.interp(curve.times, (across.low, across.high), (across.start, across.end)))
    last = np.append(xs[1:] != xs[:-1], True)
    points = [(across.start, up(100))]
    for x, share in zip(xs[last], curve.survival[last], strict=True):
        points += [(x, points[-1][1]), (x, up(100 * share))]
    return points
