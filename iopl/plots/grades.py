"""The stacked bars of an ordered scale, one for each arm."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.baseline_table import display_order
from iopl.cohort.cohort import Cohort
from iopl.plots.bars import ROOM_FOR_TICK, SHARE_TICKS
from iopl.plots.chart import Axis, Bars, Chart, Label, Mark
from iopl.plots.rows import Rows
from iopl.plots.style import LIGHT, count, percent, shorten

_THICKNESS = 24
_LEAST_LABELLED = 0.055
"""A narrower piece has no room for its number."""


def grades_chart(cohort: Cohort, names: Sequence[str], shares: NDArray[np.float64]) -> Chart:
    """`shares` has a row for each arm and a column for each grade. A worse grade has a stronger shade."""
    order, layout, places = display_order(len(cohort.arms)), Rows((0, ROOM_FOR_TICK)), []
    titles = [shorten(cohort.arms[k].title, 80) for k in order]
    for k, title in zip(order, titles, strict=True):
        layout.add(f"{LIGHT.arm(k).glyph} {title}", figures=count(cohort.arm_sizes[k]))
        places.append(layout.deepen(8) + 4)
    shares = shares[list(order)]
    starts, shades = shares.cumsum(axis=1) - shares, np.linspace(0.08, 1, len(names))
    if cohort.outcome.sign > 0:
        shades = shades[::-1]
    marks: list[Mark] = []
    for name, lengths, base, shade in zip(names, shares.T, starts.T, shades.tolist(), strict=True):
        hover = [f"{title}\n{name}: {share:.1%}" for title, share in zip(titles, lengths, strict=True)]
        marks.append(
            Bars(places, lengths, True, _THICKNESS, base, opacity=shade, name=shorten(name, 40), hover=hover)
        )
        ink = LIGHT.paper if shade > 0.6 else LIGHT.ink
        marks += [
            Label(start + share / 2, place, f"{100 * share:.0f}", color=ink)
            for place, start, share in zip(places, base, lengths, strict=True)
            if share >= _LEAST_LABELLED
        ]
    spoken = [
        f"{title}: {', '.join(f'{percent(part)} in {name}' for name, part in zip(names, own, strict=True))}."
        for title, own in zip(titles, shares, strict=True)
    ]
    title = f"Share of patients in each grade of {cohort.outcome.label}; {cohort.outcome.better} is better"
    return layout.chart(title, " ".join(spoken), Axis(title, ticks=SHARE_TICKS), marks)
