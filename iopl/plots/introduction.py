"""What IOPL does, in one picture. It is a sketch: no data lies behind it."""

import numpy as np

from iopl.plots.style import theme
from iopl.plots.svg import Canvas, wrap

_PANEL, _GAP, _HEIGHT, _CAPTION = 262, 44, 204, 84
SIDE_BY_SIDE = 3 * _PANEL + 2 * _GAP + 2
"""The least width at which the three steps stand in a row."""
_STEPS = (
    ("Your trial", "Its arms, an outcome, and what was known of each patient."),
    ("A few rules", "Who should get which arm, short enough to follow by hand."),
    ("An honest check", "Do the rules beat one arm for all, in patients they never saw?"),
)
_ARMS = ("Usual care", "New drug")


def introduction_svg(width: int = SIDE_BY_SIDE) -> str:
    """With less room than `SIDE_BY_SIDE`, the steps stand beneath one another."""
    canvas, in_row = Canvas(width, theme()), width >= SIDE_BY_SIDE
    colors, beside = canvas.theme, 2 * _PANEL <= width < SIDE_BY_SIDE
    if beside:
        height = _HEIGHT + 14
    elif in_row:
        height = _HEIGHT + _CAPTION
    else:
        height = _HEIGHT + _CAPTION + 20
    for k, (draw, (title, text)) in enumerate(zip((_trial, _rules, _check), _STEPS, strict=True)):
        left, top = (k * (_PANEL + _GAP), 0) if in_row else (0, k * height)
        x, y = (_PANEL + 20, _HEIGHT / 2 - 24) if beside else (2, _HEIGHT + 24)
        with canvas.group(transform=f"translate({1 + left} {1 + top})"):
            canvas.rect(0, 0, _PANEL, _HEIGHT, colors.card, rx=12, stroke=colors.grid)
            draw(canvas)
            canvas.text(x, y, f"{k + 1}. {title}", 17, bold=True)
            canvas.lines(x, y + 14, wrap(text, min(_PANEL, width - x), 14), 14, color=colors.muted)
            if k and in_row:
                canvas.arrow([(8 - _GAP, _HEIGHT / 2), (-8, _HEIGHT / 2)], colors.line, 2.5)
    spoken = " ".join(f"{title}: {text}" for title, text in _STEPS)
    return canvas.svg(height * (1 if in_row else len(_STEPS)), "What IOPL does", spoken)


def _trial(canvas: Canvas) -> None:
    colors = canvas.theme
    for k, arm in enumerate(np.random.default_rng(1).permutation(30 * [1, 0]).tolist()):
        canvas.marker(
            30 + k % 10 * 22.5, 30 + k // 10 * 23, colors.arm(arm).symbol, colors.arm(arm).color, 6.5
        )
    for x, arm in ((30, 1), (134, 0)):
        canvas.marker(x, 180, colors.arm(arm).symbol, colors.arm(arm).color, 5)
        canvas.text(x + 13, 180, _ARMS[arm], 13)


def _rules(canvas: Canvas) -> None:
    colors = canvas.theme
    branches = (("IF", " age above 60", 1), ("ELSE IF", " diabetes", 1), ("ELSE", "", 0))
    for k, (keyword, words, arm) in enumerate(branches):
        top, style = 20 + 62 * k, colors.arm(arm)
        canvas.rect(12, top, 122, 40, colors.paper, rx=7, stroke=colors.line)
        canvas.text(20, top + 20, [(keyword, True), (words, False)], 12.5)
        canvas.arrow([(134, top + 20), (154, top + 20)], colors.line)
        canvas.rect(154, top, 98, 40, style.tint, rx=7, stroke=style.color)
        canvas.marker(167, top + 20, style.symbol, style.color, 4.5)
        canvas.text(178, top + 20, _ARMS[arm], 12.5, bold=True)
        if k:
            canvas.arrow([(32, top - 22), (32, top)], colors.line)


def _check(canvas: Canvas) -> None:
    colors = canvas.theme
    rows = (
        ("The rules, on held-out patients", 190, "square", colors.accent),
        ("New drug for all", 104, colors.arm(1).symbol, colors.arm(1).color),
        ("Usual care for all", 76, colors.arm(0).symbol, colors.arm(0).color),
    )
    for k, (label, x, symbol, color) in enumerate(rows):
        y = 26 + 49 * k
        canvas.text(18, y, label, 13, bold=not k)
        canvas.line([(x - 32, y + 21), (x + 32, y + 21)], color, 2.5)
        canvas.marker(x, y + 21, symbol, color, 6)
    canvas.arrow([(18, 168), (244, 168)], colors.line)
    canvas.text(244, 184, "better outcome", 12, colors.muted, "end")
