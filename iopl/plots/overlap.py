"""For observational data: whether like patients are found on both arms."""

from collections.abc import Sequence

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import Balance, Overlap
from iopl.plots.parts import WIDTH, legend, row_label, x_axis, y_axis
from iopl.plots.scale import Scale, round_ticks
from iopl.plots.style import SIDES, Theme, count
from iopl.plots.svg import Canvas

BALANCED = 0.1
"""The usual limit for a standardised difference that does not matter."""


def propensity_svg(overlap: Overlap, cohort: Cohort, colors: Theme) -> str:
    """Two histograms back to back, each as a share of its arm, so that unequal arms can be compared."""
    canvas, masks = Canvas(WIDTH, colors), (cohort.is_treated, ~cohort.is_treated)
    styles = [colors.arm(side) for side in SIDES]
    names = [
        f"{where}: received {arm.title} ({count(int(mask.sum()))})"
        for where, arm, mask in zip(("Above", "Below"), (cohort.treated, cohort.control), masks, strict=True)
    ]
    top = legend(canvas, 6, [(n, s.symbol, s.color, False) for n, s in zip(names, styles, strict=True)]) + 30
    shares = [100 * np.histogram(overlap.propensity[mask, 1], 40, (0, 1))[0] / mask.sum() for mask in masks]
    most = 1.1 * np.max(shares)
    across, up = Scale(0, 100, 56, WIDTH - 30), Scale(-most, most, top + 240, top)
    for start in (0, 95):
        canvas.rect(across(start), top, across(5) - across(0), 240, colors.caution, opacity=0.12)
    canvas.text(across(0), top - 10, "Shaded: one arm was almost never given", 12, colors.caution)
    y_axis(canvas, up, across, {v: f"{text.lstrip('−')}%" for v, text in round_ticks(-most, most).items()})
    for style, heights, direction in zip(styles, shares, (1, -1), strict=True):
        for k in np.flatnonzero(heights):
            y0, y1 = sorted((up(0), up(direction * heights[k])))
            canvas.rect(across(2.5 * k) + 0.5, y0, across(2.5) - across(0) - 1, y1 - y0, style.color)
    title = f"Estimated chance of receiving {cohort.treated.title}"
    bottom = x_axis(canvas, across, up.start, title, {k: f"{k}%" for k in range(0, 101, 25)})
    return canvas.svg(bottom + 6, title)


def balance_svg(balance: Sequence[Balance], colors: Theme) -> str:
    canvas = Canvas(WIDTH, colors)
    key = [("As observed", "square", colors.muted, True), ("After weighting", "square", colors.accent, False)]
    first = top = legend(canvas, 6, [*key, (f"Usual limit, {BALANCED}", "dash", colors.caution, False)])
    largest = max([2 * BALANCED, *(abs(value) for each in balance for value in (each.before, each.after))])
    scale = Scale(0, 1.08 * largest, 276, WIDTH - 30)
    for each in balance:
        bottom = row_label(canvas, top, 250, each.label, pad=4)
        y, before, after = (top + bottom) / 2, scale(abs(each.before)), scale(abs(each.after))
        canvas.line([(scale.start, y), (scale.end, y)], colors.grid)
        canvas.line([(before, y), (after, y)], colors.line, 1.5)
        canvas.marker(before, y, "square", colors.muted, 4, hollow=True)
        canvas.marker(after, y, "square", colors.accent, 4.5)
        top = bottom
    canvas.line([(scale(BALANCED), first), (scale(BALANCED), top + 4)], colors.caution, 1.5, "dash")
    title = "Difference between the arms, in standard deviations"
    spoken = " ".join(f"{b.label}: {abs(b.before):.2f}, then {abs(b.after):.2f}." for b in balance)
    return canvas.svg(x_axis(canvas, scale, top + 4, title) + 6, title, spoken)
