"""How the rules vary over resamples."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.evidence.findings import Stability
from iopl.plots.bars import SHARE_TICKS, LabelledBar, bars_chart
from iopl.plots.chart import Axis, Bars, Chart, Line, Mark
from iopl.plots.scale import Scale, round_ticks
from iopl.plots.style import LIGHT, count, percent, shorten
from iopl.policy import Column, Interval, Policy

_BANDS = {"90% or more": 0.9, "75% to 89%": 0.75, "50% to 74%": 0.5, "Under 50%": 0.0}


def usage_chart(stability: Stability, columns: Sequence[Column], policy: Policy) -> Chart:
    usage, used = stability.usage, policy.used
    bars = [LabelledBar(c.title, usage[c.name], percent(usage[c.name]), c.name in used) for c in columns]
    title = "Share of resamples whose rules use the characteristic"
    return bars_chart(bars, title, names=("In this policy", "Not in it"), ticks=SHARE_TICKS)


def agreement_chart(agreement: NDArray[np.float64]) -> Chart:
    at_least = [int((agreement >= floor - 1e-9).sum()) for floor in _BANDS.values()]
    bars = [
        LabelledBar(f"{band} of resamples", patients / len(agreement), count(patients))
        for band, patients in zip(_BANDS, np.diff(at_least, prepend=0).tolist(), strict=True)
    ]
    return bars_chart(bars, "Share of patients", ticks=SHARE_TICKS)


def cut_offs_chart(stability: Stability, column: Column, policy: Policy) -> Chart:
    """A histogram of the resamples' cut-offs over the trial's range."""
    found, own = stability.cut_offs[column.name], _own_cut_offs(policy, column.name)
    limits = [end for end in (column.low, column.high) if end is not None]
    span = Scale.around([*found, *own, *limits], 0, 1)
    heights, edges = np.histogram(found, 48, (span.low, span.high))
    bins, step, top = np.flatnonzero(heights), edges[1] - edges[0], 1.15 * max(1, heights.max())
    hover = [f"{edges[k]:,.4g} to {edges[k + 1]:,.4g}: {count(heights[k], 'cut-off')}" for k in bins]
    marks: list[Mark] = [
        Bars(
            edges[bins] + step / 2,
            heights[bins],
            thickness=0.9 * step,
            color=LIGHT.line,
            name="Cut-offs in the resamples",
            hover=hover,
        )
    ]
    for cut in own:
        hover = [f"Cut-off in this policy: {cut:,.10g}"] * 3
        marks.append(
            Line([cut] * 3, (0, top / 2, top), width=2.5, name="Cut-off in this policy", hover=hover)
        )
    name = shorten(column.title, 80)
    if column.unit:
        name += f" ({column.unit})"
    description = f"{count(len(found), 'cut-off')}"
    if len(found):
        description += f", from {min(found):,.6g} to {max(found):,.6g}"
    whole = {value: f"{value:.0f}" for value in round_ticks(0, top, 3) if value.is_integer()}
    return Chart(
        f"Where the cut-offs of {name} fall over resamples",
        f"{description}.",
        Axis(name, (span.low, span.high)),
        Axis("", (0, top), whole),
        marks,
        height=70,
    )


def _own_cut_offs(policy: Policy, name: str) -> list[float]:
    conditions = [c for rule in policy.rules for c in rule.conditions if c.column == name]
    return [end for c in conditions if isinstance(c, Interval) for end in (c.low, c.high) if end is not None]
