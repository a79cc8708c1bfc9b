"""A strip for each covariate, showing where along it one patient's arm changes."""

from collections.abc import Sequence
from itertools import pairwise

from iopl.lookup.whatif import Stretch, Strip, WhatIf
from iopl.lookup.wording import number_words, value_words
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, shorten
from iopl.plots.svg import Canvas, leading, text_width, wrap
from iopl.policy import Arm, Categories, Interval, Policy

MARGIN = 12
BAR = 26
SMALL = 12
_APART = 96
"""The room for "not recorded", beside a number line."""
_NARROWEST_CELL = 110
_MOST_CELLS = 12
_UNDECIDED = "depends on another value"


def strips_svg(what_if: WhatIf, width: int = 560) -> str:
    canvas, policy = Canvas(width, LIGHT), what_if.policy
    strips = what_if.strips
    y = _key(canvas, policy, {stretch.arm for strip in strips for stretch in strip.stretches})
    for strip in strips:
        title = [(strip.column.title, True), (f": {value_words(strip.column, what_if.patient)}", False)]
        y = canvas.lines(MARGIN, y + 12, wrap(title, width - 2 * MARGIN, 13.5), 13.5) + 10
        y = (_number_line if strip.column.kind == "number" else _cells)(canvas, policy, strip, y)
    return canvas.svg(y + MARGIN, "Where the answer changes", " ".join(map(_in_words, strips)))


def _in_words(strip: Strip) -> str:
    parts = [
        f"{to.phrase(strip.column)}: {arm.title if arm else _UNDECIDED}" for to, arm, _ in strip.stretches
    ]
    return f"{strip.column.title} {'; '.join(parts)}."


def _key(canvas: Canvas, policy: Policy, shown: set[Arm | None]) -> float:
    x, y = float(MARGIN), float(MARGIN)
    for arm in (arm for arm in (*policy.arms[1:], policy.arms[0], None) if arm in shown):
        words = shorten(arm.title, int(canvas.width / 10)) if arm else _UNDECIDED
        room = text_width(words, SMALL) + 48
        if x > MARGIN and x + room > canvas.width:
            x, y = MARGIN, y + BAR + 4
        _block(canvas, policy, arm, x, x + BAR, y)
        canvas.text(x + BAR + 6, y + BAR / 2, words, SMALL)
        x += room
    return y + BAR


def _block(
    canvas: Canvas, policy: Policy, arm: Arm | None, left: float, right: float, top: float, words: str = ""
) -> float:
    """Marked with the arm's shape if there is room, and with `words` if they fit. Returns its bottom."""
    style = LIGHT.arm(policy.arms.index(arm)) if arm else None
    fill, edge = (style.tint, style.color) if style else (LIGHT.card, LIGHT.line)
    canvas.rect(left, top, max(right - left, 1.5), BAR, fill, stroke=edge, rx=3)
    room = text_width(words, SMALL) + 12 if words else 0
    room *= room + 20 < right - left
    x, y = (left + right - room) / 2, top + BAR / 2
    if right - left > 14 and style:
        canvas.marker(x, y, style.symbol, style.color, 4.5)
    elif right - left > 14:
        canvas.text(x, y, "?", SMALL, LIGHT.muted, "middle", bold=True)
    if room:
        canvas.text(x + 12, y, words, SMALL)
    return top + BAR


def _pointer(canvas: Canvas, x: float, top: float) -> None:
    corners = f"{x - 6:.1f},{top - 9:.1f} {x + 6:.1f},{top - 9:.1f} {x:.1f},{top + 3:.1f}"
    canvas.shape("polygon", points=corners, fill=LIGHT.ink)


def _number_line(canvas: Canvas, policy: Policy, strip: Strip, top: float) -> float:
    column, stretches, right = strip.column, list(strip.stretches), canvas.width - MARGIN
    if column.optional:
        _cell(canvas, policy, stretches.pop(), "not recorded", right - _APART, right, top)
        right -= _APART + 8
    cuts = [c.high for c, _, _ in stretches if isinstance(c, Interval) and c.high is not None]
    known = [value for value in (column.low, column.high, strip.value) if value is not None]
    scale = Scale.around([*cuts, *known], MARGIN, right)
    edges = pairwise([MARGIN, *map(scale, cuts), right])
    for (start, end), stretch in zip(edges, stretches, strict=True):
        _block(canvas, policy, stretch.arm, start, end, top, stretch.arm.title if stretch.arm else "")
    if strip.value is not None:
        _pointer(canvas, scale(strip.value), top)
    if not cuts:
        canvas.text(MARGIN, top + BAR + 11, "The same at every value", SMALL, LIGHT.muted)
    return _cut_labels(canvas, scale, list(dict.fromkeys(cuts)), top + BAR)


def _cut_labels(canvas: Canvas, scale: Scale, cuts: Sequence[float], top: float) -> float:
    """A label that would touch its neighbour drops to a lower row."""
    rows = [0.0]
    for cut in cuts:
        words = number_words(cut)
        half = text_width(words, SMALL, bold=True) / 2
        x = min(max(scale(cut), half + 2), canvas.width - half - 2)
        row = next((k for k, used in enumerate(rows) if used <= x - half), len(rows))
        rows[row : row + 1] = [x + half + 6]
        y = top + 13 + row * leading(SMALL)
        canvas.line([(scale(cut), top - BAR), (scale(cut), y - 8)], LIGHT.ink, 1.5)
        canvas.text(x, y, words, SMALL, anchor="middle", bold=True)
    return top + 4 + len(rows) * leading(SMALL)


def _cells(canvas: Canvas, policy: Policy, strip: Strip, top: float) -> float:
    stretches = _by_arm(strip) if len(strip.stretches) > _MOST_CELLS else strip.stretches
    room = canvas.width - 2 * MARGIN + 4
    across = min(len(stretches), int(room // _NARROWEST_CELL))
    bottom = top - 10
    for k, stretch in enumerate(stretches):
        top = top if k % across else bottom + 10
        left = MARGIN + k % across * room / across
        words = stretch.condition.phrase(strip.column)
        bottom = max(bottom, _cell(canvas, policy, stretch, words, left, left + room / across - 4, top))
    return bottom


def _cell(
    canvas: Canvas, policy: Policy, stretch: Stretch, words: str, left: float, right: float, top: float
) -> float:
    bottom = _block(canvas, policy, stretch.arm, left, right, top, stretch.arm.title if stretch.arm else "")
    if stretch.here:
        _pointer(canvas, (left + right) / 2, top)
    lines = wrap(words, right - left, SMALL, stretch.here)
    return canvas.lines((left + right) / 2, bottom + 3, lines, SMALL, anchor="middle")


def _by_arm(strip: Strip) -> list[Stretch]:
    merged = []
    for arm in dict.fromkeys(stretch.arm for stretch in strip.stretches):
        parts = [s for s in strip.stretches if s.arm == arm]
        sets = [s.condition for s in parts if isinstance(s.condition, Categories)]
        values = tuple(value for c in sets for value in c.values)
        condition = Categories(strip.column.name, values, any(c.missing for c in sets))
        merged.append(Stretch(condition, arm, any(s.here for s in parts)))
    return merged
