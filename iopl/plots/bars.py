"""Horizontal bars from zero, each with its value in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from iopl.plots.chart import Axis, Bars, Chart, Mark
from iopl.plots.rows import BAR, Rows
from iopl.plots.style import LIGHT

SHARE_TICKS = {k / 4: f"{25 * k}%" for k in range(5)}
ROOM_FOR_TICK = 1.04
"""How far an axis runs past its last tick, whose label Plotly would hide at the very edge."""


@dataclass(frozen=True)
class LabelledBar:
    label: str
    length: float
    words: str
    solid: bool = True


def bars_chart(
    bars: Sequence[LabelledBar],
    title: str,
    *,
    names: tuple[str, str] = ("", ""),
    ticks: Mapping[float, str] | None = None,
) -> Chart:
    """`names` are the legend's for solid and pale bars."""
    layout = Rows((0, ROOM_FOR_TICK * max(ticks or [bar.length for bar in bars]) or 1))
    places = [layout.add(bar.label, figures=bar.words) for bar in bars]
    marks: list[Mark] = []
    for solid, name, color in zip((True, False), names, (LIGHT.accent, LIGHT.line), strict=True):
        own = [k for k, bar in enumerate(bars) if bar.solid == solid]
        if own:
            at, lengths = [places[k] for k in own], [bars[k].length for k in own]
            hover = [f"{bars[k].label}\n{bars[k].words}" for k in own]
            marks.append(Bars(at, lengths, True, BAR, color=color, name=name, hover=hover))
    description = " ".join(f"{bar.label}: {bar.words}." for bar in bars)
    return layout.chart(title, description, Axis(title, ticks=ticks), marks)
