"""How the rules vary over resamples."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.evidence.findings import Stability
from iopl.plots.bars import LabelledBar, bars_svg
from iopl.plots.parts import EDGE, WIDTH, Key, LabelledRows, legend, x_axis
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, count, percent
from iopl.plots.svg import Canvas
from iopl.policy import Column, Interval, Policy

_BANDS = {"90% or more": 0.9, "75% to 89%": 0.75, "50% to 74%": 0.5, "Under 50%": 0.0}
_SHARES = {k / 4: f"{25 * k}%" for k in range(5)}


def usage_svg(stability: Stability, columns: Sequence[Column], policy: Policy, *, width: int = WIDTH) -> str:
    usage, used = stability.usage, policy.used
    bars = [LabelledBar(c.title, usage[c.name], percent(usage[c.name]), c.name in used) for c in columns]
    keys = [
        Key("In this policy", "square", LIGHT.accent),
        Key("Not in it", "square", LIGHT.line, hollow=True),
    ]
    title = "Share of resamples whose rules use the characteristic"
    return bars_svg(bars, title, width=width, keys=keys, ticks=_SHARES)


def agreement_svg(agreement: NDArray[np.float64], *, width: int = WIDTH) -> str:
    at_least = [int((agreement >= floor - 1e-9).sum()) for floor in _BANDS.values()]
    bars = [
        LabelledBar(f"{band} of resamples", patients / len(agreement), count(patients))
        for band, patients in zip(_BANDS, np.diff(at_least, prepend=0).tolist(), strict=True)
    ]
    return bars_svg(bars, "Share of patients", width=width, ticks=_SHARES)


def cut_offs_svg(
    stability: Stability, columns: Sequence[Column], policy: Policy, *, width: int = WIDTH
) -> str:
    """For each covariate, a histogram of the resamples' cut-offs over the trial's range."""
    canvas = Canvas(width)
    keys = [
        Key("Cut-offs in the resamples", "square", LIGHT.line),
        Key("Cut-off in this policy", "solid", LIGHT.accent),
    ]
    layout, top = LabelledRows(canvas), legend(canvas, 6, keys)
    for column in columns:
        found, own = stability.cut_offs[column.name], _own_cut_offs(policy, column.name)
        limits = [end for end in (column.low, column.high) if end is not None]
        y, label_end = layout.row(top + (0 if layout.stacked else 14), column.title, column.unit)
        scale = Scale.around([*found, *own, *limits], layout.left, width - 2 * EDGE)
        base = y + 42 if layout.stacked else top + 56
        heights, edges = np.histogram(found, 48, (scale.low, scale.high))
        for height, left, right in zip(44 * heights / max(1, heights.max()), edges, edges[1:], strict=False):
            if height:
                canvas.rect(scale(left), base - height, scale(right) - scale(left) - 1, height, LIGHT.line)
        for cut in own:
            canvas.line([(scale(cut), base), (scale(cut), base - 50)], LIGHT.accent, 2.5)
        top = max(label_end, x_axis(canvas, scale, base))
    return canvas.svg(top + 6, "Where the cut-offs fall over resamples")


def _own_cut_offs(policy: Policy, name: str) -> list[float]:
    conditions = [c for rule in policy.rules for c in rule.conditions if c.column == name]
    return [end for c in conditions if isinstance(c, Interval) for end in (c.low, c.high) if end is not None]
