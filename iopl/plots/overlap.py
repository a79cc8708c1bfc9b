"""For observational data: whether like patients are found on every arm."""

from collections.abc import Sequence

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Balance, Overlap
from iopl.plots.parts import EDGE, WIDTH, Key, LabelledRows, arm_key, legend, x_axis, y_axis
from iopl.plots.scale import Scale, round_ticks
from iopl.plots.style import LIGHT, count, shorten
from iopl.plots.svg import Canvas

BALANCED = 0.1
"""The usual limit for a standardised difference that does not matter."""


def propensity_svg(overlap: Overlap, cohort: Cohort, arm: int, *, width: int = WIDTH) -> str:
    """The chance of one arm among those who got it and, back to back, among those who did not.

    Each histogram is in shares of its own patients, so that unequal arms can be compared.
    """
    canvas, got, name = Canvas(width), cohort.arm == arm, shorten(cohort.arms[arm].title, 80)
    size = cohort.arm_sizes[arm]
    keys = [arm_key(f"Above: received {name} ({count(size)})", arm)]
    if len(cohort.arms) == 2:
        other = shorten(cohort.arms[1 - arm].title, 80)
        keys.append(arm_key(f"Below: received {other} ({count(cohort.patients - size)})", 1 - arm))
    else:
        keys.append(
            Key(f"Below: received another arm ({count(cohort.patients - size)})", "square", LIGHT.line)
        )
    shading = Key("Shaded: an arm was almost never given", "square", LIGHT.caution, opacity=0.25)
    top = legend(canvas, 6, [*keys, shading]) + 10
    shares = [
        100 * np.histogram(overlap.propensity[rows, arm], 40, (0, 1))[0] / rows.sum() for rows in (got, ~got)
    ]
    most = 1.1 * np.max(shares)
    across, up = Scale(0, 100, 56, width - 30), Scale(-most, most, top + 220, top)
    for start in (0, 95):
        canvas.rect(across(start), top, across(5) - across(0), 220, LIGHT.caution, opacity=0.12)
    y_axis(canvas, up, across, {v: f"{text.lstrip('−')}%" for v, text in round_ticks(-most, most).items()})
    for key, heights, direction in zip(keys, shares, (1, -1), strict=True):
        for k in np.flatnonzero(heights):
            y0, y1 = sorted((up(0), up(direction * heights[k])))
            canvas.rect(across(2.5 * k) + 0.5, y0, across(2.5) - across(0) - 1, y1 - y0, key.color)
    title = f"Estimated chance of receiving {name}"
    bottom = x_axis(canvas, across, up.start, title, {k: f"{k}%" for k in range(0, 101, 25)})
    return canvas.svg(bottom + 6, title)


def balance_svg(balance: Sequence[Balance], *, width: int = WIDTH) -> str:
    canvas = Canvas(width)
    keys = [
        Key("As observed", "square", LIGHT.muted, hollow=True),
        Key("After weighting", "square", LIGHT.accent),
        Key(f"Usual limit, {BALANCED}", "dash", LIGHT.caution),
    ]
    layout, top = LabelledRows(canvas), legend(canvas, 6, keys)
    largest = max([2 * BALANCED, *(abs(value) for each in balance for value in (each.before, each.after))])
    scale = Scale(0, 1.08 * largest, layout.left, width - EDGE - 14)
    for each in balance:
        y, top = layout.row(top, each.label, pad=4)
        before, after = scale(abs(each.before)), scale(abs(each.after))
        canvas.line([(scale.start, y), (scale.end, y)], LIGHT.grid)
        canvas.line([(scale(BALANCED), y - 11), (scale(BALANCED), y + 11)], LIGHT.caution, 1.5, "dash")
        canvas.line([(before, y), (after, y)], LIGHT.line, 1.5)
        canvas.marker(before, y, "square", LIGHT.muted, 4, hollow=True)
        canvas.marker(after, y, "square", LIGHT.accent, 4.5)
    title = "Difference between the arms, in standard deviations"
    spoken = " ".join(f"{b.label}: {abs(b.before):.2f}, then {abs(b.after):.2f}." for b in balance)
    return canvas.svg(x_axis(canvas, scale, top + 4, title) + 6, title, spoken)
