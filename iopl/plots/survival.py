"""Kaplan–Meier or cumulative incidence curves by arm, with numbers at risk."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.survival_curves import KaplanMeier
from iopl.plots.chart import Axis, Chart, Line, Mark, Points, TextRow
from iopl.plots.intervals import outcome_unit
from iopl.plots.parts import NARROW
from iopl.plots.scale import round_ticks
from iopl.plots.style import LIGHT, percent, shorten
from iopl.plots.svg import text_width

_TICK_STEPS = {0: 25, 40: 20, 60: 10, 80: 5}
"""For each percentage at which the axis can start, the step between its ticks."""
_MOST_STEPS = 500
_LEAST_PLOT = NARROW - 90


def survival_chart(curves: Mapping[int, KaplanMeier], cohort: Cohort, title: str) -> Chart:
    """`curves` is by the arm's position. With a competing event they rise, as cumulative incidences."""
    rises = cohort.competing is not None
    horizon = max(curve.horizon for curve in curves.values())
    times, ticks = _shared_times(curves, horizon), _time_ticks(curves, horizon)
    marks: list[Mark] = []
    names, rows = [], list[TextRow]()
    for arm, curve in curves.items():
        style, label = LIGHT.arm(arm), shorten(cohort.arms[arm].title, 80)
        name = label
        if curve.at_horizon is not None:
            name += f": {percent(1 - curve.at_horizon if rises else curve.at_horizon)} at the end"
        x = np.append(times[times < curve.times[-1]], curve.times[-1])
        y = 100 * np.append(1, curve.survival)[np.searchsorted(curve.times, x, side="right")]
        if rises:
            y = 100 - y
        at_risk = curve.at_risk(x.tolist())
        hover = [f"{label}: {share:.1f}%, {left:,} at risk" for share, left in zip(y, at_risk, strict=True)]
        marks += [
            Line(x, y, style.dash, steps=True, color=style.color, name=name, hover=hover),
            Points(x[-1:], y[-1:], style.symbol, 4.5, color=style.color, name=name),
        ]
        texts = [f"{patients:,}" for patients in curve.at_risk(list(ticks))]
        rows.append(TextRow(list(ticks), texts, style.color, arm, "" if rows else "Number at risk"))
        names.append(name)
    across = Axis(f"Time{outcome_unit(cohort.outcome)}", (0, 1.02 * horizon), ticks)
    up = _share_axis(title, min(curve.survival[-1] for curve in curves.values()), rises)
    return Chart(title, ". ".join(names), across, up, marks, rows, height=220, compare=True)


def _share_axis(title: str, least_free: float, rises: bool) -> Axis:
    # With few events the curves would all hug one edge of a full axis.
    floor = max((low for low in _TICK_STEPS if low <= 100 * least_free), default=0)
    low, high = (0, 100 - floor) if rises else (floor, 100)
    ticks: dict[float, str] = {share: f"{share}%" for share in range(low, high + 1, _TICK_STEPS[floor])}
    return Axis(title, (low, high + 0.02 * (high - low)), ticks)


def _shared_times(curves: Mapping[int, KaplanMeier], horizon: float) -> NDArray[np.float64]:
    """When any curve steps. Of steps too close to tell apart, the last is enough."""
    times = np.unique(np.concatenate([curve.times for curve in curves.values()]))
    slots = np.round(_MOST_STEPS * times / horizon)
    return np.union1d([0.0], times[np.append(slots[1:] != slots[:-1], True)])


def _time_ticks(curves: Mapping[int, KaplanMeier], horizon: float) -> dict[float, str]:
    """Far enough apart for the numbers at risk to fit on a phone. The last is the horizon."""
    widest = max(text_width(f"{n:,.0f}", 12) for c in curves.values() for n in (c.followed[0], horizon))
    ticks = round_ticks(0, horizon, int(min(7, max(2, _LEAST_PLOT // (widest + 8)))))
    latest = horizon * (1 - (widest + 8) / _LEAST_PLOT)
    return {time: label for time, label in ticks.items() if time < latest} | {horizon: f"{horizon:,.6g}"}
