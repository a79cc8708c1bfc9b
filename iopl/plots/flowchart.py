"""A policy as an if / else if / else flowchart, read from top to bottom."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from iopl.plots.no_rule import draw_no_rule
from iopl.plots.parts import WIDTH
from iopl.plots.patient_path import PatientPath, trace_patient
from iopl.plots.style import count, percent, theme
from iopl.plots.svg import DASHES, Canvas, Line, leading, text_width, wrap
from iopl.policy import Policy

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
_STACKED_BELOW = 500
"""In a narrower chart each arm goes under its conditions instead of beside them."""
_COMPACT_BELOW = 300
"""A narrower chart has less padding and shorter keywords, to leave room for the conditions."""


def flowchart_svg(
    policy: Policy,
    *,
    patient: Mapping[str, Any] | None = None,
    dark: bool = False,
    counts: bool = True,
    width: int = WIDTH,
    caption: bool = False,
    evidence: bool = True,
) -> str:
    """With `patient`, their path is lit and each condition is marked as met, not met or unknown.

    Rules that were not shown to help are labelled so, and their arms are drawn in outline. Turn `evidence`
    off where only the logic matters. `caption` adds the question and the answer, for a chart that travels.
    """
    path = trace_patient(policy, patient) if patient is not None else None
    chart = _Flowchart(policy, path, counts=counts, width=width, evidence=evidence)
    return chart.draw(range(len(policy.rules) + 1), dark=dark, caption=caption)


def clickable_flowchart_svg(policy: Policy, width: int, lit: int | None) -> str:
    """Each branch has its position as `data-pick`. The one at `lit` is outlined."""
    chart = _Flowchart(policy, None, counts=True, width=width, evidence=True, clickable=True, lit=lit)
    return chart.draw(range(len(policy.rules) + 1))


def flowchart_pages(policy: Policy, first_height: float, later_height: float) -> list[str]:
    """The flowchart cut between branches, so that a long one is printed over pages instead of shrunk."""
    chart = _Flowchart(policy, None, counts=True, width=WIDTH, evidence=True)
    starts, used = [0], 0.0
    for i, branch in enumerate(chart.branches):
        used += branch.height + GAP
        if used > (later_height if starts[-1] else first_height) - 2 * GAP and i > starts[-1]:
            starts.append(i)
            used = branch.height + GAP
    ends = [*starts[1:], len(chart.branches)]
    return [chart.draw(range(start, end)) for start, end in zip(starts, ends, strict=True)]


@dataclass(frozen=True)
class _Branch:
    conditions: list[list[Line]]
    arm: int
    name: list[Line]
    patients: int | None
    stacked: bool
    padding: float

    @property
    def text_height(self) -> float:
        return sum(len(lines) * LINE + 3 for lines in self.conditions) - 3

    @property
    def arm_height(self) -> float:
        return len(self.name) * LINE + 2 * self.padding + (0 if self.patients is None else 24)

    @property
    def card_height(self) -> float:
        return max(self.text_height + 2 * self.padding, 0 if self.stacked else self.arm_height)

    @property
    def height(self) -> float:
        return self.card_height + (10 + self.arm_height if self.stacked else 0)


class _Flowchart:
    def __init__(
        self,
        policy: Policy,
        path: PatientPath | None,
        *,
        counts: bool,
        width: int,
        evidence: bool,
        clickable: bool = False,
        lit: int | None = None,
    ) -> None:
        self.clickable, self.lit = clickable, lit
        self.policy, self.path, self.width, self.evidence = policy, path, width, evidence
        self.warning = policy.provenance.finding.words.stamp if evidence else ""
        self.total = sum(policy.counts) if counts else 0
        self.stacked, self.compact = width < _STACKED_BELOW, width < _COMPACT_BELOW
        self.padding, self.gutter = (6, 80) if self.compact else (PADDING, GUTTER)
        longest = max(text_width(arm.title, SIZE, bold=True) for arm in policy.arms)
        self.arm_width = max(0.22 * width, 146 if self.total else 0, min(longest + 52, 0.3 * width))
        if self.stacked:
            self.arm_width = width - 2 * MARGIN - max(self.gutter, 90)
        self.arm_left = width - MARGIN - self.arm_width
        self.card_right = width - MARGIN if self.stacked else self.arm_left - ARROW
        self.branches = [self._measure(i) for i in range(len(policy.rules) + 1)]

    def _measure(self, i: int) -> _Branch:
        policy, columns = self.policy, self.policy.used
        room = self.card_right - MARGIN - self.gutter - self.padding - (24 if self.path else 0)
        if i == len(policy.rules):
            arm, conditions = policy.default, [wrap("everyone else", room, SIZE)]
        else:
            arm = policy.rules[i].arm
            conditions = [
                wrap(
                    [(f"{columns[c.column].title} is", False), (f" {c.phrase(columns[c.column])}", True)],
                    room,
                    SIZE,
                )
                for c in policy.rules[i].conditions
            ] or [wrap("any patient", room, SIZE)]
        name = wrap(policy.arms[arm].title, self.arm_width - 46, SIZE, bold=True)
        return _Branch(
            conditions, arm, name, policy.counts[i] if self.total else None, self.stacked, self.padding
        )

    def draw(self, part: range, *, dark: bool = False, caption: bool = False) -> str:
        canvas = Canvas(self.width, theme(dark))
        provenance, room = self.policy.provenance, self.width - 2 * MARGIN
        y: float = MARGIN
        if caption and provenance.question:
            y = canvas.lines(MARGIN, y, wrap(provenance.question, room, 15, bold=True), 15) + 14
        if not self.policy.rules:
            y, description = draw_no_rule(canvas, y, self.policy, self.evidence)
        else:
            description = f"{self.warning}\n{self.policy}".strip()
            y = self._start(canvas, y, part.start)
            for i in part:
                name = i + 1 if i < len(self.policy.rules) else "else"
                with canvas.group(data_branch=name, data_pick=i if self.clickable else None):
                    y = self._branch(canvas, y, i)
            if self.path:
                y = _key(canvas, y + 22)
        if caption:
            headline = f"{provenance.headline}." if provenance.headline else ""
            note = " ".join(filter(None, (headline, provenance.sentence, provenance.origin)))
            y = canvas.lines(MARGIN, y + 16, wrap(note, room, 12), 12, color=canvas.theme.muted)
        return canvas.svg(y + MARGIN, "Flowchart of the policy", description)

    def _start(self, canvas: Canvas, top: float, first: int) -> float:
        colors = canvas.theme
        if first:
            words = "Continued"
        elif self.path:
            words = "This patient"
        elif self.total:
            words = f"All {count(self.total)}"
            if self.policy.provenance.population:
                words = f"The {count(self.total)} analysed"
        else:
            words = "Each patient"
        pill = text_width(words, 13, True) + 30
        if self.warning:
            beside = pill + 16 + text_width(self.warning, 13.5, True) <= self.width - 2 * MARGIN
            lines = wrap(self.warning, self.width - 2 * MARGIN, 13.5, bold=True)
            if beside:
                canvas.text(self.width - MARGIN, top + 15, lines[0], 13.5, colors.caution, "end")
            else:
                top = canvas.lines(MARGIN, top, lines, 13.5, color=colors.caution) + 8
        canvas.rect(MARGIN, top, pill, 30, colors.accent, rx=15)
        canvas.text(MARGIN + pill / 2, top + 15, words, 13, colors.paper, "middle", bold=True)
        return top + 30

    def _branch(self, canvas: Canvas, previous: float, i: int) -> float:
        branch, colors, path = self.branches[i], canvas.theme, self.path
        top = previous + (GAP if i and not self.stacked else GAP - 8)
        middle, is_rule = top + branch.card_height / 2, i < len(self.policy.rules)
        reached, taken = (path.reaches(i), path.takes(i)) if path else (False, False)
        arm_color = colors.arm(branch.arm).color
        before = self.branches[i - 1]
        leaves = previous - (before.height - before.card_height if i else 0)
        _connect(canvas, [(SPINE, leaves), (SPINE, top)], reached, colors.accent)
        if i:
            passed = "not known" if path and reached is not False and path.rules[i - 1] is None else "no"
            canvas.text(SPINE + 11, (previous + top) / 2 - 2, passed, 12, colors.muted)
        if self.stacked:
            arm_top, elbow = top + branch.card_height + 10, self.arm_left - 44
            y = arm_top + self.padding + LINE / 2
            arrow, label = (
                [(elbow, arm_top - 10), (elbow, y), (self.arm_left, y)],
                (elbow + 19, y - 11 if self.compact else y - 13),
            )
        else:
            arm_top = middle - branch.arm_height / 2
            arrow = [(self.card_right, middle), (self.arm_left, middle)]
            label = (self.card_right + ARROW / 2 - 3, middle - 12)
        _connect(canvas, arrow, taken, arm_color)
        if is_rule:
            canvas.text(*label, "yes", 12, colors.muted, "middle")
        if path and is_rule and path.rules[i] and taken is False:
            canvas.text(self.card_right, top - 10, "also applies", 12, arm_color, "end", bold=True)
        edge = {"stroke": arm_color, "stroke_width": 2.5} if taken else {"stroke": colors.line}
        if i == self.lit:
            edge = {"stroke": colors.accent, "stroke_width": 3.5}
        canvas.rect(MARGIN, top, self.card_right - MARGIN, branch.card_height, colors.card, rx=9, **edge)
        self._conditions(canvas, middle - branch.text_height / 2, i)
        self._arm(canvas, arm_top, branch, taken if path else None)
        return top + branch.height

    def _conditions(self, canvas: Canvas, top: float, i: int) -> None:
        colors, left = canvas.theme, MARGIN + self.gutter
        keyword = "ELSE"
        met: tuple[bool | None, ...] = ()
        if i < len(self.policy.rules):
            keyword = "ELSE IF" if i and not self.compact else "IF"
            met = self.path.conditions[i] if self.path else ()
            canvas.marker(SPINE, top + LINE / 2, "circle", colors.accent, 12)
            canvas.text(SPINE, top + LINE / 2, str(i + 1), 12.5, colors.paper, "middle", bold=True)
        for k, lines in enumerate(self.branches[i].conditions):
            y = top + LINE / 2
            canvas.text(left - 10, y + 0.8, "AND" if k else keyword, 12, colors.muted, "end", bold=not k)
            with canvas.group(data_condition=k + 1):
                top = canvas.lines(left, top, lines, SIZE) + 3
            if met:
                _mark(canvas, self.card_right - 21, y, met[k])

    def _arm(self, canvas: Canvas, top: float, branch: _Branch, taken: bool | None) -> None:
        colors, style, left = canvas.theme, canvas.theme.arm(branch.arm), self.arm_left
        # Only rules that are known to help get filled arms: tinted, and solid for the patient's own.
        fill, ink, mark = style.tint, colors.ink, style.color
        if taken is False:
            fill, ink = colors.paper, colors.muted
        elif self.warning:
            fill = colors.paper
        elif taken:
            fill, ink, mark = style.color, colors.paper, colors.paper
        edge = {
            "stroke": colors.line if taken is False else style.color,
            "stroke_width": 2.5 if taken else None,
            "stroke_dasharray": DASHES["dash"] if self.warning else None,
        }
        with canvas.group(data_arm=branch.arm, data_taken="yes" if taken else None):
            canvas.rect(left, top, self.arm_width, branch.arm_height, fill, rx=9, **edge)
            canvas.marker(left + 20, top + self.padding + LINE / 2, style.symbol, mark, 6)
            y = canvas.lines(left + 35, top + self.padding, branch.name, SIZE, color=ink)
            if branch.patients is not None:
                share, room = branch.patients / self.total, self.arm_width - 28
                patients = count(branch.patients)
                if text_width(f"{patients} {percent(share)}", 12) > room:
                    patients = f"{branch.patients:,}"
                canvas.text(left + 14, y + 9, patients, 12, ink)
                canvas.text(left + 14 + room, y + 9, percent(share), 12, ink, "end")
                canvas.rect(left + 14, y + 20, room, 4, mark, rx=2, opacity=0.2)
                canvas.rect(left + 14, y + 20, room * share, 4, mark, rx=2)


def _connect(canvas: Canvas, points: list[tuple[float, float]], followed: bool | None, color: str) -> None:
    if followed is False:
        canvas.arrow(points, canvas.theme.line)
    elif followed:
        canvas.arrow(points, color, 3.5)
    else:
        canvas.arrow(points, color, 2, "dot")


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
    for met, words in ((True, "condition met"), (False, "not met"), (None, "not known")):
        _mark(canvas, x, y, met)
        canvas.text(x + 15, y, words, 12, canvas.theme.muted)
        x += text_width(words, 12) + 36
    return y + 8
