"""A policy as an if / else if / else flowchart, read from top to bottom."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from iopl.plots.patient_path import PatientPath, trace_patient
from iopl.plots.style import count, other, percent, theme
from iopl.plots.svg import Canvas, Line, leading, text_width, wrap
from iopl.policy import Policy
from iopl.policy.policy import Side

MARGIN = 12
PADDING = 12
GAP = 32
"""Between one branch and the next, for the "no" arrow."""
ARROW = 50
GUTTER = 108
"""Left of the conditions, for the rule's number and the keywords."""
SIZE = 14.5
LINE = leading(SIZE)
SPINE = MARGIN + 26


def flowchart_svg(
    policy: Policy,
    *,
    patient: Mapping[str, Any] | None = None,
    dark: bool = False,
    counts: bool = True,
    width: int = 760,
    caption: bool = False,
) -> str:
    """With `patient`, their path is lit and each condition is marked as met, not met or unknown.

    `caption` adds the question and the verdict, for a picture that travels alone. `width` may go down to 520.
    """
    chart = _Flowchart(policy, trace_patient(policy, patient) if patient is not None else None, counts, width)
    return chart.draw(range(len(policy.rules) + 1), dark, caption)


def flowchart_pages(policy: Policy, first_height: float, later_height: float) -> list[str]:
    """The flowchart cut between branches, so that a long one is printed over pages instead of shrunk."""
    chart = _Flowchart(policy, None, True, 760)
    starts, used = [0], 0.0
    for i, branch in enumerate(chart.branches):
        used += branch.height + GAP
        if used > (later_height if starts[-1] else first_height) - 2 * GAP and i > starts[-1]:
            starts.append(i)
            used = branch.height + GAP
    ends = [*starts[1:], len(chart.branches)]
    return [chart.draw(range(start, end), False, False) for start, end in zip(starts, ends, strict=True)]


@dataclass(frozen=True)
class _Branch:
    conditions: list[list[Line]]
    side: Side
    arm: list[Line]
    patients: int | None

    @property
    def text_height(self) -> float:
        return sum(len(lines) * LINE + 3 for lines in self.conditions) - 3

    @property
    def arm_height(self) -> float:
        return len(self.arm) * LINE + 2 * PADDING + (0 if self.patients is None else 24)

    @property
    def height(self) -> float:
        return max(self.text_height + 2 * PADDING, self.arm_height)


class _Flowchart:
    def __init__(self, policy: Policy, path: PatientPath | None, counts: bool, width: int) -> None:
        self.policy, self.path, self.width = policy, path, width
        self.total = sum(policy.counts) if counts else 0
        longest = max(text_width(arm.title, SIZE, bold=True) for arm in (policy.treated, policy.control))
        self.arm_width = max(0.22 * width, 146 if self.total else 0, min(longest + 52, 0.3 * width))
        self.arm_left = width - MARGIN - self.arm_width
        self.card_right = self.arm_left - ARROW
        self.branches = [self._measure(i) for i in range(len(policy.rules) + 1)]

    def _measure(self, i: int) -> _Branch:
        policy = self.policy
        room = self.card_right - MARGIN - GUTTER - PADDING - (24 if self.path else 0)
        if i == len(policy.rules):
            side, arm = other(policy.inner), policy.outside
            conditions = [wrap("everyone else" if i else "every patient", room, SIZE)]
        else:
            side, arm, columns = policy.inner, policy.inside, policy.used
            conditions = [
                wrap(
                    [(f"{columns[c.column].title} is", False), (f" {c.phrase(columns[c.column])}", True)],
                    room,
                    SIZE,
                )
                for c in policy.rules[i].conditions
            ] or [wrap("any patient", room, SIZE)]
        name = wrap(arm.title, self.arm_width - 46, SIZE, bold=True)
        return _Branch(conditions, side, name, policy.counts[i] if self.total else None)

    def draw(self, part: range, dark: bool, caption: bool) -> str:
        canvas = Canvas(self.width, theme(dark))
        provenance, room = self.policy.provenance, self.width - 2 * MARGIN
        y: float = MARGIN
        if caption and provenance.question:
            y = canvas.lines(MARGIN, y, wrap(provenance.question, room, 15, bold=True), 15) + 14
        if not self.policy.rules:
            y = self._everyone(canvas, y)
        else:
            y = self._start(canvas, y, part.start)
            for i in part:
                with canvas.group(data_branch=i + 1 if i < len(self.policy.rules) else "else"):
                    y = self._branch(canvas, y, i)
        if self.path and self.policy.rules:
            y = _key(canvas, y + 22)
        if caption:
            note = f"{provenance.origin} {provenance.sentence}".strip()
            y = canvas.lines(MARGIN, y + 16, wrap(note, room, 12), 12, color=canvas.theme.muted)
        return canvas.svg(y + MARGIN, "Flowchart of the policy", str(self.policy))

    def _start(self, canvas: Canvas, top: float, first: int) -> float:
        words = f"All {count(self.total)}" if self.total else "Each patient"
        words = "Continued" if first else "This patient" if self.path else words
        canvas.rect(MARGIN, top, text_width(words, 13, True) + 30, 30, canvas.theme.accent, rx=15)
        canvas.text(MARGIN + 16, top + 15, words, 13, canvas.theme.paper, bold=True)
        return top + 30

    def _branch(self, canvas: Canvas, previous: float, i: int) -> float:
        branch, colors, path = self.branches[i], canvas.theme, self.path
        top = previous + (GAP if i else GAP - 8)
        middle, is_rule = top + branch.height / 2, i < len(self.policy.rules)
        reached, taken = (path.reaches(i), path.takes(i)) if path else (False, False)
        arm_color = colors.arm(branch.side).color
        _connect(canvas, [(SPINE, previous), (SPINE, top)], reached, colors.accent)
        if i:
            passed = "not known" if path and reached is not False and path.rules[i - 1] is None else "no"
            canvas.text(SPINE + 11, previous + GAP / 2 - 1, passed, 12, colors.muted)
        _connect(canvas, [(self.card_right, middle), (self.arm_left, middle)], taken, arm_color)
        if is_rule:
            canvas.text(self.card_right + ARROW / 2 - 3, middle - 12, "yes", 12, colors.muted, "middle")
        if path and is_rule and path.rules[i] and not taken:
            canvas.text(self.card_right, top - 10, "also applies", 12, arm_color, "end", bold=True)
        edge = {"stroke": arm_color, "stroke_width": 2.5} if taken else {"stroke": colors.line}
        canvas.rect(MARGIN, top, self.card_right - MARGIN, branch.height, colors.card, rx=9, **edge)
        self._conditions(canvas, middle - branch.text_height / 2, i)
        self._arm(canvas, middle - branch.arm_height / 2, branch, taken if path else None)
        return top + branch.height

    def _conditions(self, canvas: Canvas, top: float, i: int) -> None:
        colors, left = canvas.theme, MARGIN + GUTTER
        keyword = "ELSE"
        met: tuple[bool | None, ...] = ()
        if i < len(self.policy.rules):
            keyword = "ELSE IF" if i else "IF"
            met = self.path.conditions[i] if self.path else ()
            canvas.marker(SPINE, top + LINE / 2, "circle", colors.accent, 12)
            canvas.text(SPINE, top + LINE / 2, str(i + 1), 12.5, colors.paper, "middle", bold=True)
        for k, lines in enumerate(self.branches[i].conditions):
            y = top + LINE / 2
            canvas.text(left - 10, y + 0.8, "AND" if k else keyword, 11.5, colors.muted, "end", bold=not k)
            with canvas.group(data_condition=k + 1):
                top = canvas.lines(left, top, lines, SIZE) + 3
            if met:
                _mark(canvas, self.card_right - 21, y, met[k])

    def _arm(self, canvas: Canvas, top: float, branch: _Branch, taken: bool | None) -> None:
        colors, style, left = canvas.theme, canvas.theme.arm(branch.side), self.arm_left
        # The patient's own arm is solid, those they cannot reach are empty, and the rest are tinted.
        fill, ink, edge = {
            True: (style.color, colors.paper, style.color),
            False: (colors.paper, colors.muted, colors.line),
            None: (style.tint, colors.ink, style.color),
        }[taken]
        mark = ink if taken else style.color
        with canvas.group(data_arm=branch.side, data_taken="yes" if taken else None):
            canvas.rect(left, top, self.arm_width, branch.arm_height, fill, rx=9, stroke=edge)
            canvas.marker(left + 20, top + PADDING + LINE / 2, style.symbol, mark, 6)
            y = canvas.lines(left + 35, top + PADDING, branch.arm, SIZE, color=ink)
            if branch.patients is not None:
                share, room = branch.patients / self.total, self.arm_width - 28
                canvas.text(left + 14, y + 9, count(branch.patients), 12, ink)
                canvas.text(left + 14 + room, y + 9, percent(share), 12, ink, "end")
                canvas.rect(left + 14, y + 20, room, 4, mark, rx=2, opacity=0.2)
                canvas.rect(left + 14, y + 20, room * share, 4, mark, rx=2)

    def _everyone(self, canvas: Canvas, top: float) -> float:
        """With no rule there is no question to ask, so the arm itself is the picture."""
        colors, style = canvas.theme, canvas.theme.arm(other(self.policy.inner))
        left, room = MARGIN + 190, self.width - 2 * MARGIN - 210
        name = wrap(f"Give everyone {self.policy.outside.title}", room, 22, bold=True)
        who = f"All {count(self.total)} get" if self.total else "Every patient gets"
        note = wrap(f"{who} the same arm, whatever their characteristics.", room, 13.5)
        text_height = 22 + len(name) * leading(22) + len(note) * leading(13.5)
        height = max(text_height, 96) + 48
        with canvas.group(data_branch="else", data_arm=other(self.policy.inner)):
            canvas.rect(MARGIN, top, self.width - 2 * MARGIN, height, style.tint, rx=12, stroke=style.color)
            for k in range(24):
                x, y = MARGIN + 38 + k % 6 * 23, top + height / 2 + (k // 6 - 1.5) * 23
                canvas.marker(x, y, style.symbol, style.color, 7)
            y = top + (height - text_height) / 2
            canvas.text(left, y + 8, "NO RULE", 11.5, colors.muted, bold=True)
            canvas.lines(left, canvas.lines(left, y + 18, name, 22) + 4, note, 13.5, color=colors.muted)
        return top + height


def _connect(canvas: Canvas, points: list[tuple[float, float]], followed: bool | None, color: str) -> None:
    if followed is False:
        canvas.arrow(points, canvas.theme.line)
    else:
        canvas.arrow(points, color, 3.5 if followed else 2, "solid" if followed else "dot")


def _mark(canvas: Canvas, x: float, y: float, met: bool | None) -> None:
    """Drawn rather than typed, since not every font has a tick."""
    colors = canvas.theme
    with canvas.group(data_met={True: "yes", False: "no", None: "unknown"}[met]):
        if met is None:
            canvas.marker(x, y, "circle", colors.caution, 8.5, hollow=True)
            canvas.text(x, y, "?", 12, colors.caution, "middle", bold=True)
        elif met:
            canvas.marker(x, y, "circle", colors.accent, 9)
            canvas.line([(x - 4.5, y), (x - 1.3, y + 3.4), (x + 4.5, y - 3.6)], colors.paper, 2)
        else:
            for slope in (4.5, -4.5):
                canvas.line([(x - 4.5, y - slope), (x + 4.5, y + slope)], colors.muted, 2)


def _key(canvas: Canvas, y: float) -> float:
    x: float = MARGIN + 10
    for met, words in ((True, "condition met"), (False, "not met"), (None, "value not known")):
        _mark(canvas, x, y, met)
        canvas.text(x + 15, y, words, 12, canvas.theme.muted)
        x += text_width(words, 12) + 42
    return y + 8
