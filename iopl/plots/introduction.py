"""What IOPL does, in one picture. It is a sketch: no data lies behind it."""

import numpy as np

from iopl.plots.style import SIDES, theme
from iopl.plots.svg import Canvas, wrap

_PANEL, _GAP, _HEIGHT = 262, 44, 204
_STEPS = (
    ("Your trial", "Two arms, an outcome, and what was known of each patient."),
    ("A few rules", "Who should get which arm, short enough to follow by hand."),
    ("An honest check", "Do the rules beat one arm for all, in patients they never saw?"),
)


def introduction_svg(dark: bool = False) -> str:
    canvas = Canvas(3 * _PANEL + 2 * _GAP + 2, theme(dark))
    colors = canvas.theme
    for k, (draw, (title, text)) in enumerate(zip((_trial, _rules, _check), _STEPS, strict=True)):
        with canvas.group(transform=f"translate({1 + k * (_PANEL + _GAP)} 1)"):
            canvas.rect(0, 0, _PANEL, _HEIGHT, colors.card, rx=12, stroke=colors.grid)
            draw(canvas)
            canvas.text(2, _HEIGHT + 24, f"{k + 1}. {title}", 17, bold=True)
            canvas.lines(2, _HEIGHT + 38, wrap(text, _PANEL, 14), 14, color=colors.muted)
            if k:
                canvas.arrow([(8 - _GAP, _HEIGHT / 2), (-8, _HEIGHT / 2)], colors.line, 2.5)
    spoken = " ".join(f"{title}: {text}" for title, text in _STEPS)
    return canvas.svg(_HEIGHT + 84, "What IOPL does", spoken)


def _trial(canvas: Canvas) -> None:
    colors = canvas.theme
    for k, side in enumerate(np.random.default_rng(1).permutation(30 * [0, 1])):
        style = colors.arm(SIDES[side])
        canvas.marker(30 + k % 10 * 22.5, 30 + k // 10 * 23, style.symbol, style.color, 6.5)
    for x, side, name in zip((30, 134), SIDES, ("New drug", "Usual care"), strict=True):
        canvas.marker(x, 180, colors.arm(side).symbol, colors.arm(side).color, 5)
        canvas.text(x + 13, 180, name, 13)


def _rules(canvas: Canvas) -> None:
    colors = canvas.theme
    branches = (
        ("IF", " age above 60", "treated", "New drug"),
        ("ELSE IF", " diabetes", "treated", "New drug"),
        ("ELSE", "", "control", "Usual care"),
    )
    for k, (keyword, words, side, name) in enumerate(branches):
        top, style = 20 + 62 * k, colors.treated if side == "treated" else colors.control
        canvas.rect(12, top, 122, 40, colors.paper, rx=7, stroke=colors.line)
        canvas.text(20, top + 20, [(keyword, True), (words, False)], 12.5)
        canvas.arrow([(134, top + 20), (154, top + 20)], colors.line)
        canvas.rect(154, top, 98, 40, style.tint, rx=7, stroke=style.color)
        canvas.marker(167, top + 20, style.symbol, style.color, 4.5)
        canvas.text(178, top + 20, name, 12.5, bold=True)
        if k:
            canvas.arrow([(32, top - 22), (32, top)], colors.line)


def _check(canvas: Canvas) -> None:
    colors = canvas.theme
    rows = (
        ("The rules, on held-out patients", 190, "square", colors.accent),
        ("New drug for all", 104, colors.treated.symbol, colors.treated.color),
        ("Usual care for all", 76, colors.control.symbol, colors.control.color),
    )
    for k, (label, x, symbol, color) in enumerate(rows):
        y = 26 + 49 * k
        canvas.text(18, y, label, 13, bold=not k)
        canvas.line([(x - 32, y + 21), (x + 32, y + 21)], color, 2.5)
        canvas.marker(x, y + 21, symbol, color, 6)
    canvas.arrow([(18, 168), (244, 168)], colors.line)
    canvas.text(244, 184, "better outcome", 12, colors.muted, "end")
