"""The share of each group that is recommended each arm."""

from collections.abc import Sequence

from iopl.evidence.findings import GroupShare
from iopl.plots.parts import EDGE, WIDTH, legend, row_label
from iopl.plots.style import SIDES, Theme, count, percent, shorten
from iopl.plots.svg import Canvas
from iopl.policy import Policy

_LEFT, _RIGHT = 290, WIDTH - EDGE - 62


def shares_svg(groups: Sequence[GroupShare], policy: Policy, title: str, colors: Theme) -> str:
    canvas, treated, control = Canvas(WIDTH, colors), *map(colors.arm, SIDES)
    arms = ((policy.treated, treated), (policy.control, control))
    top = legend(
        canvas, 6, [(f"Recommended {a.title}", style.symbol, style.color, False) for a, style in arms]
    )
    for group in groups:
        label = shorten(group.group, 120)
        bottom = row_label(canvas, top, _LEFT - 80, label, count(group.patients), group is groups[0], pad=6)
        y, cut = (top + bottom) / 2, _LEFT + group.treated * (_RIGHT - _LEFT)
        canvas.rect(_LEFT, y - 10, _RIGHT - _LEFT, 20, control.tint, stroke=control.color)
        canvas.rect(_LEFT, y - 10.5, cut - _LEFT, 21, treated.color)
        canvas.marker(_LEFT - 56, y, treated.symbol, treated.color, 4.5)
        canvas.text(_LEFT - 8, y, percent(group.treated), 13, anchor="end")
        canvas.text(_RIGHT + 8, y, percent(1 - group.treated), 13)
        canvas.marker(_RIGHT + 56, y, control.symbol, control.color, 4.5)
        top = bottom
    spoken = " ".join(f"{group.group}: {percent(group.treated)} {policy.treated.title}." for group in groups)
    return canvas.svg(top + 4, title, spoken)
