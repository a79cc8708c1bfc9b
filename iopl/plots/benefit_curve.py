"""Benefit kept against the share of patients treated."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.evidence.benefit_curve import CurvePoint
from iopl.evidence.subgroups import Contrast
from iopl.plots.bars import ROOM_FOR_TICK, SHARE_TICKS
from iopl.plots.chart import Axis, Band, Chart, Line, Mark, Points, Reference
from iopl.plots.intervals import outcome_unit
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, percent, shorten


def benefit_curve_chart(
    points: Sequence[CurvePoint], chosen: CurvePoint | None, cohort: Cohort, contrast: Contrast, *, label: str
) -> Chart:
    """`label` names the `chosen` point in the legend."""
    outcome, style = cohort.outcome, LIGHT.arm(contrast[0])
    arm, reference = (shorten(cohort.arms[k].title, 60) for k in contrast)
    title = f"Benefit kept, against giving everyone {reference}{outcome_unit(outcome)}"

    def in_words(point: CurvePoint) -> str:
        return f"{percent(point.share)} treated: {wording.with_span(point.kept, outcome, signed=True)}"

    points = sorted([*points, *filter(None, [chosen])], key=lambda point: point.share)
    shares = [point.share for point in points]
    kept, low, high = outcome.factor * np.array([astuple(point.kept) for point in points]).T
    up = Scale.around([*low, *high], 0, 1)
    name = "Those predicted to gain most come first (95% band)"
    marks: list[Mark] = [
        Band(shares, low, high, color=style.color, name=name),
        Reference("y", 0, width=1, color=LIGHT.line),
        Line((0, 1), (0, kept[-1]), "dash", 1.6, color=LIGHT.muted, name="Chosen at random"),
        Line(shares, kept, width=2.6, color=style.color, name=name, hover=list(map(in_words, points))),
    ]
    if chosen:
        x, y = chosen.share, outcome.factor * chosen.kept.estimate
        marks += [
            Points([x], [y], style.symbol, 7, color=style.color, name=label, hover=[in_words(chosen)]),
            Line((x, x), (y, up.low), "dot", 1.2, color=style.color),
        ]
    description = " ".join(f"{in_words(p)}." for p in points if p.share in SHARE_TICKS and p.share)
    across = Axis(f"Share of patients given {arm}", (0, ROOM_FOR_TICK), SHARE_TICKS)
    return Chart(title, description, across, Axis(title, (up.low, up.high)), marks, height=210)
