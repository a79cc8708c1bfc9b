"""What the pictures of the score and the trees share. They match the flowchart, so that none looks better."""

from collections.abc import Sequence
from dataclasses import dataclass

from iopl.plots.flowchart import ARROW, GAP, LINE, MARGIN, PADDING, SIZE, SPINE
from iopl.plots.style import count, percent
from iopl.plots.svg import Canvas, Line, text_width, wrap
from iopl.policy import Arm

START = 54
"""The height of the label at which a picture starts, with its arrow."""
LADDER_WIDTH = 560


@dataclass(frozen=True)
class ArmBoxes:
    """The boxes in which a picture ends. With a `total` of patients, each shows its share of them."""

    treated: Arm
    control: Arm
    total: int

    @property
    def width(self) -> float:
        longest = max(text_width(arm.title, SIZE, bold=True) for arm in (self.treated, self.control))
        return max(150, min(longest + 52, 220))

    @property
    def rung_width(self) -> float:
        """What is left for a card beside the box."""
        return LADDER_WIDTH - 2 * MARGIN - ARROW - self.width

    def title(self, treats: bool) -> str:
        return (self.treated if treats else self.control).title

    def height(self, treats: bool) -> float:
        return len(self._name(treats)) * LINE + 2 * PADDING + (24 if self.total else 0)

    def draw(self, canvas: Canvas, left: float, middle: float, treats: bool, patients: int) -> None:
        style = canvas.theme.treated if treats else canvas.theme.control
        top = middle - self.height(treats) / 2
        with canvas.group(data_arm="treated" if treats else "control"):
            canvas.rect(left, top, self.width, self.height(treats), style.tint, rx=9, stroke=style.color)
            canvas.marker(left + 20, top + PADDING + LINE / 2, style.symbol, style.color, 6)
            y = canvas.lines(left + 35, top + PADDING, self._name(treats), SIZE)
            if self.total:
                share, room = patients / self.total, self.width - 28
                canvas.text(left + 14, y + 9, count(patients), 12)
                canvas.text(left + 14 + room, y + 9, percent(share), 12, anchor="end")
                canvas.rect(left + 14, y + 20, room, 4, style.color, rx=2, opacity=0.2)
                canvas.rect(left + 14, y + 20, room * share, 4, style.color, rx=2)

    def _name(self, treats: bool) -> list[Line]:
        return wrap(self.title(treats), self.width - 46, SIZE, bold=True)


def card_height(lines: list[Line]) -> float:
    return len(lines) * LINE + 2 * PADDING


def draw_card(
    canvas: Canvas, left: float, top: float, width: float, height: float, lines: list[Line]
) -> None:
    canvas.rect(left, top, width, height, canvas.theme.card, rx=9, stroke=canvas.theme.line)
    canvas.lines(left + PADDING, top + (height - len(lines) * LINE) / 2, lines, SIZE)


def draw_start(canvas: Canvas, top: float, total: int) -> float:
    """Returns the tip of its arrow."""
    words = f"All {count(total)}" if total else "Each patient"
    canvas.rect(MARGIN, top, text_width(words, 13, True) + 30, 30, canvas.theme.accent, rx=15)
    canvas.text(MARGIN + 16, top + 15, words, 13, canvas.theme.paper, bold=True)
    canvas.arrow([(SPINE, top + 30), (SPINE, top + START)], canvas.theme.line)
    return top + START


def draw_ladder(
    canvas: Canvas, arms: ArmBoxes, top: float, rungs: Sequence[tuple[list[Line], bool, int]]
) -> float:
    """Cards from the top down, each with its words, its arm and its patients. Returns the bottom."""
    colors, right = canvas.theme, MARGIN + arms.rung_width
    for k, (lines, treats, patients) in enumerate(rungs, 1):
        height = max(card_height(lines), arms.height(treats))
        middle, bottom = top + height / 2, top + height
        draw_card(canvas, MARGIN, top, arms.rung_width, height, lines)
        canvas.arrow([(right, middle), (right + ARROW, middle)], colors.line)
        arms.draw(canvas, right + ARROW, middle, treats, patients)
        if k < len(rungs):
            top = bottom + GAP
            canvas.text(right + 12, middle - 12, "yes", 12, colors.muted)
            canvas.arrow([(SPINE, bottom), (SPINE, top)], colors.line)
            canvas.text(SPINE + 11, bottom + GAP / 2, "no", 12, colors.muted)
    return bottom
