"""For observational data: whether like patients are found on every arm."""

from collections.abc import Sequence

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Balance, Overlap
from iopl.plots.bars import ROOM_FOR_TICK
from iopl.plots.chart import Axis, Band, Bars, Chart, Intervals, Line, Mark, Points
from iopl.plots.rows import Rows
from iopl.plots.scale import round_ticks
from iopl.plots.style import LIGHT, count, shorten

BALANCED = 0.1
"""The usual limit for a standardised difference that does not matter."""
_BIN = 2.5


def propensity_chart(overlap: Overlap, cohort: Cohort, arm: int) -> Chart:
    """The chance of one arm among those who got it and, back to back, among those who did not.

    Each histogram is in shares of its own patients, so that unequal arms can be compared.
    """
    got, name, size = cohort.arm == arm, shorten(cohort.arms[arm].title, 80), cohort.arm_sizes[arm]
    other, other_color = "another arm", LIGHT.line
    if len(cohort.arms) == 2:
        other, other_color = shorten(cohort.arms[1 - arm].title, 80), LIGHT.arm(1 - arm).color
    halves = [
        (got, 1, name, f"Above: received {name} ({count(size)})", LIGHT.arm(arm).color),
        (~got, -1, other, f"Below: received {other} ({count(cohort.patients - size)})", other_color),
    ]
    marks: list[Mark] = []
    most, spoken = 0.0, []
    for rows, direction, received, key, color in halves:
        chances = 100 * overlap.propensity[rows, arm]
        shares = 100 * np.histogram(chances, round(100 / _BIN), (0, 100))[0] / rows.sum()
        bins = np.flatnonzero(shares)
        hover = [
            f"A chance of {_BIN * k:g}% to {_BIN * (k + 1):g}%\n"
            f"{shares[k]:.1f}% of those who received {received}"
            for k in bins
        ]
        middles, heights = _BIN * (bins + 0.5), direction * shares[bins]
        marks.append(Bars(middles, heights, thickness=0.9 * _BIN, color=color, name=key, hover=hover))
        most = max(most, 1.1 * shares.max())
        spoken.append(f"Among those who received {received}: {chances.min():.0f}% to {chances.max():.0f}%.")
    shading = Band(
        (0, 5, np.nan, 95, 100),
        [-most] * 5,
        [most] * 5,
        color=LIGHT.caution,
        name="Shaded: an arm was almost never given",
    )
    title = f"Estimated chance of receiving {name}"
    across = Axis(title, (0, 100 * ROOM_FOR_TICK), {k: f"{k}%" for k in range(0, 101, 25)})
    ticks = {value: f"{text.lstrip('−')}%" for value, text in round_ticks(-most, most).items()}
    return Chart(
        title, " ".join(spoken), across, Axis("", (-most, most), ticks), [*marks, shading], height=220
    )


def balance_chart(balance: Sequence[Balance]) -> Chart:
    before, after = [abs(each.before) for each in balance], [abs(each.after) for each in balance]
    largest = max([2 * BALANCED, *before, *after])
    layout = Rows((-0.03 * largest, 1.08 * largest))
    places = [layout.add(each.label) for each in balance]
    hover = [
        f"{each.label}\nAs observed: {abs(each.before):.3f}\nAfter weighting: {abs(each.after):.3f}"
        for each in balance
    ]
    # The limit is broken between rows, so that it crosses no name.
    limit = [y + step for y in places for step in (-11, 9, np.nan)]
    marks: list[Mark] = [
        Intervals(places, before, after, horizontal=True, color=LIGHT.line),
        Points(before, places, radius=4, hollow=True, color=LIGHT.muted, name="As observed", hover=hover),
        Points(after, places, radius=4.5, name="After weighting", hover=hover),
        Line(
            [BALANCED] * len(limit), limit, "dash", 1.5, color=LIGHT.caution, name=f"Usual limit, {BALANCED}"
        ),
    ]
    title = "Difference between the arms, in standard deviations"
    description = " ".join(f"{b.label}: {abs(b.before):.2f}, then {abs(b.after):.2f}." for b in balance)
    return layout.chart(title, description, Axis(title), marks)
