"""The share of each group that a policy gives each arm."""

from collections.abc import Sequence
from dataclasses import dataclass

from iopl.plots.bars import ROOM_FOR_TICK, SHARE_TICKS
from iopl.plots.chart import Axis, Bars, Chart, Mark
from iopl.plots.rows import BAR, Rows
from iopl.plots.style import LIGHT, count, percent, shorten
from iopl.policy import Arm


@dataclass(frozen=True)
class GroupShares:
    name: str
    patients: int
    by_arm: tuple[float, ...]


def shares_chart(groups: Sequence[GroupShares], arms: Sequence[Arm], title: str) -> Chart:
    """The first group is all patients."""
    layout, given = Rows((0, ROOM_FOR_TICK)), [k for k in range(len(arms)) if groups[0].by_arm[k]]
    places, spoken = [], []
    for group in groups:
        own = [k for k in given if group.by_arm[k]]
        figures = "  ".join(f"{LIGHT.arm(k).glyph} {percent(group.by_arm[k])}" for k in own)
        places.append(layout.add(shorten(group.name, 120), count(group.patients), figures))
        parts = (f"{percent(group.by_arm[k])} {arms[k].title}" for k in own)
        spoken.append(f"{group.name}: {', '.join(parts)}.")
    marks: list[Mark] = []
    for k in given:
        style, shares = LIGHT.arm(k), [group.by_arm[k] for group in groups]
        starts = [sum(group.by_arm[:k]) for group in groups]
        hover = [f"{g.name} ({count(g.patients)})\n{g.by_arm[k]:.1%} {arms[k].title}" for g in groups]
        name = f"{style.glyph} {shorten(arms[k].title, 80)}"
        marks.append(Bars(places, shares, True, BAR, starts, color=style.color, name=name, hover=hover))
    return layout.chart(title, " ".join(spoken), Axis("Share of the group", ticks=SHARE_TICKS), marks)
