"""The share of each group that a policy gives each arm."""

from collections.abc import Sequence
from dataclasses import dataclass

from iopl.plots.parts import EDGE, WIDTH, LabelledRows, arm_key, legend
from iopl.plots.style import LIGHT, count, percent, shorten
from iopl.plots.svg import Canvas
from iopl.policy import Arm


@dataclass(frozen=True)
class GroupShares:
    name: str
    patients: int
    by_arm: tuple[float, ...]


def shares_svg(groups: Sequence[GroupShares], arms: Sequence[Arm], title: str, *, width: int = WIDTH) -> str:
    """The first group is all patients."""
    canvas = Canvas(width)
    layout, given = LabelledRows(canvas), [k for k in range(len(arms)) if groups[0].by_arm[k]]
    top = legend(canvas, 6, [arm_key(shorten(arms[k].title, 80), k) for k in given])
    start, spoken = EDGE if layout.stacked else layout.left, []
    for group in groups:
        y, top = layout.row(top, shorten(group.name, 120), count(group.patients), bold=group is groups[0])
        x, parts = start, []
        for k in (k for k in given if group.by_arm[k]):
            style, length = LIGHT.arm(k), group.by_arm[k] * (width - EDGE - start)
            parts.append(f"{percent(group.by_arm[k])} {arms[k].title}")
            with canvas.group(tooltip=parts[-1]):
                canvas.rect(x, y - 10, length, 21, style.tint, stroke=style.color)
                if length > 20:
                    canvas.marker(x + 11, y, style.symbol, style.color, 4.5)
                if length > 56:
                    canvas.text(x + 21, y, percent(group.by_arm[k]), 12.5)
            x += length
        spoken.append(f"{group.name}: {', '.join(parts)}.")
    return canvas.svg(top + 4, title, " ".join(spoken))
