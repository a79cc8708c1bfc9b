"""Benefit kept against the share of patients treated."""

from collections.abc import Sequence

from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.evidence.benefit_curve import CurvePoint
from iopl.evidence.subgroups import Contrast
from iopl.plots.intervals import outcome_unit
from iopl.plots.parts import EDGE, WIDTH, Key, label_room, legend, x_axis, y_axis, y_title
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, percent, shorten
from iopl.plots.svg import Canvas

_HEIGHT = 210


def benefit_curve_svg(
    points: Sequence[CurvePoint],
    chosen: CurvePoint | None,
    cohort: Cohort,
    contrast: Contrast,
    *,
    label: str,
    width: int = WIDTH,
) -> str:
    """`label` names the `chosen` point in the legend."""
    canvas, outcome, style = Canvas(width), cohort.outcome, LIGHT.arm(contrast[0])
    arm, reference = (shorten(cohort.arms[k].title, 60) for k in contrast)
    title = f"Benefit kept, against giving everyone {reference}{outcome_unit(outcome)}"
    keys = [
        Key("Those predicted to gain most come first (95% band)", "solid", style.color),
        Key("Chosen at random", "dash", LIGHT.muted),
        *([Key(label, style.symbol, style.color)] if chosen else []),
    ]
    top, factor = legend(canvas, y_title(canvas, 0, title) - 6, keys) + 10, outcome.factor
    points = sorted([*points, *filter(None, [chosen])], key=lambda point: point.share)
    up = Scale.around([factor * end for p in points for end in (p.kept.low, p.kept.high)], top + _HEIGHT, top)
    across = Scale(0, 1, label_room(up.ticks()), width - EDGE - 12)

    def place(share: float, benefit: float) -> tuple[float, float]:
        return across(share), up(factor * benefit)

    y_axis(canvas, up, across)
    band = [place(p.share, p.kept.low) for p in points] + [place(p.share, p.kept.high) for p in points[::-1]]
    canvas.shape(
        "polygon", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in band), fill=style.color, opacity=0.13
    )
    canvas.line([place(0, 0), place(1, 0)], LIGHT.line)
    canvas.line([place(0, 0), place(1, points[-1].kept.estimate)], LIGHT.muted, 1.6, "dash")
    canvas.line([place(p.share, p.kept.estimate) for p in points], style.color, 2.6)
    if chosen:
        x, y = place(chosen.share, chosen.kept.estimate)
        canvas.line([(x, y), (x, up.start)], style.color, 1.2, "dot")
        canvas.marker(x, y, style.symbol, style.color, 7)
    ticks = {k / 4: f"{25 * k}%" for k in range(5)}
    bottom = x_axis(canvas, across, up.start, f"Share of patients given {arm}", ticks)
    spoken = (
        f"{percent(p.share)} treated: {wording.with_span(p.kept, outcome, signed=True)}."
        for p in points
        if p.share in ticks and p.share
    )
    return canvas.svg(bottom + 6, title, " ".join(spoken))
