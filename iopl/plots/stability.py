"""How the rules vary over resamples."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.evidence.findings import Stability
from iopl.plots.parts import EDGE, WIDTH, legend, row_label, x_axis
from iopl.plots.scale import Scale
from iopl.plots.style import Theme, count, percent
from iopl.plots.svg import Canvas
from iopl.policy import Column, Interval, Policy

_LEFT = 256
_BANDS = {"90% or more": 0.9, "75% to 89%": 0.75, "50% to 74%": 0.5, "Under 50%": 0.0}


def usage_svg(stability: Stability, columns: Sequence[Column], policy: Policy, colors: Theme) -> str:
    used = policy.used
    rows = [
        (c.title, stability.usage[c.name], percent(stability.usage[c.name]), c.name in used) for c in columns
    ]
    canvas = Canvas(WIDTH, colors)
    key = [("In this policy", "square", colors.accent, False), ("Not in it", "square", colors.line, True)]
    return _bars(canvas, legend(canvas, 6, key), rows, "Share of resamples whose rules use the covariate")


def agreement_svg(agreement: NDArray[np.float64], colors: Theme) -> str:
    at_least = [int((agreement >= floor - 1e-9).sum()) for floor in _BANDS.values()]
    rows = [
        (f"{band} of resamples", n / len(agreement), count(n), True)
        for band, n in zip(_BANDS, np.diff(at_least, prepend=0).tolist(), strict=True)
    ]
    return _bars(Canvas(WIDTH, colors), 4, rows, "Share of patients")


def _bars(canvas: Canvas, top: float, rows: Sequence[tuple[str, float, str, bool]], title: str) -> str:
    colors, scale = canvas.theme, Scale(0, 1, _LEFT, WIDTH - 120)
    for label, share, words, solid in rows:
        bottom = row_label(canvas, top, _LEFT - 24, label, pad=5)
        y, edge = (top + bottom) / 2, colors.accent if solid else colors.line
        canvas.rect(_LEFT, y - 8, scale(share) - _LEFT, 16, edge if solid else colors.card, stroke=edge)
        canvas.text(scale(share) + 8, y, words, 12.5)
        top = bottom
    bottom = x_axis(canvas, scale, top + 4, title, {k / 4: f"{25 * k}%" for k in range(5)})
    return canvas.svg(bottom + 6, title, " ".join(f"{label}: {words}." for label, _, words, _ in rows))


def cut_offs_svg(stability: Stability, columns: Sequence[Column], policy: Policy, colors: Theme) -> str:
    """For each covariate, a histogram of the resamples' cut-offs over the trial's range."""
    canvas = Canvas(WIDTH, colors)
    key = [("Cut-offs in the resamples", "square", colors.line, False)]
    top = legend(canvas, 6, [*key, ("Cut-off in this policy", "solid", colors.accent, False)])
    for column in columns:
        found, own = stability.cut_offs[column.name], _own_cut_offs(policy, column.name)
        limits = [end for end in (column.low, column.high) if end is not None]
        scale, base = Scale.around([*found, *own, *limits], _LEFT, WIDTH - 2 * EDGE), top + 56
        heights, edges = np.histogram(found, 48, (scale.low, scale.high))
        for height, left, right in zip(44 * heights / heights.max(), edges, edges[1:], strict=False):
            if height:
                canvas.rect(scale(left), base - height, scale(right) - scale(left) - 1, height, colors.line)
        for cut in own:
            canvas.line([(scale(cut), base), (scale(cut), base - 50)], colors.accent, 2.5)
        label_end = row_label(canvas, top + 16, _LEFT - 30, column.title, column.unit)
        top = max(label_end, x_axis(canvas, scale, base))
    return canvas.svg(top + 6, "Where the cut-offs fall over resamples")


def _own_cut_offs(policy: Policy, name: str) -> list[float]:
    conditions = [c for rule in policy.rules for c in rule.conditions if c.column == name]
    return [end for c in conditions if isinstance(c, Interval) for end in (c.low, c.high) if end is not None]
