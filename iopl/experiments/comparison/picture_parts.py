"""What the pictures of the score and the trees share. They match the flowchart, so that none looks better."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from iopl.phrases import counted
from iopl.plots.flowchart import ARROW, GAP, LINE, MARGIN, PADDING, SIZE, SPINE
from iopl.plots.parts import STACKED_BELOW
from iopl.plots.style import percent
from iopl.plots.svg import Canvas, Line, text_width, wrap
from iopl.policy import Arm

START = 54
"""The height of the label at which a picture starts, with its arrow."""
LEAST_ARM_WIDTH = 150
_STACKED_INDENT = 108


@dataclass(frozen=True)
class ArmBoxes:
    """The boxes in which a picture ends. With a `total` of patients, each shows its share of them."""

    arms: Sequence[Arm]
    total: int
    width: float

    @staticmethod
    def fitting(arms: Sequence[Arm], total: int, widest: float) -> "ArmBoxes":
        longest = max(text_width(arm.title, SIZE, bold=True) for arm in arms)
        return ArmBoxes(arms, total, max(LEAST_ARM_WIDTH, min(longest + 52, widest)))

    def height(self, arm: int) -> float:
        return len(self._name(arm)) * LINE + 2 * PADDING + (24 if self.total else 0)

    def draw(self, canvas: Canvas, left: float, top: float, arm: int, patients: int) -> None:
        style = canvas.theme.arm(arm)
        with canvas.group(data_arm=arm):
            canvas.rect(left, top, self.width, self.height(arm), style.tint, rx=9, stroke=style.color)
            canvas.marker(left + 20, top + PADDING + LINE / 2, style.symbol, style.color, 6)
            y = canvas.lines(left + 35, top + PADDING, self._name(arm), SIZE)
            if self.total:
                share, room = patients / self.total, self.width - 28
                canvas.text(left + 14, y + 9, counted(patients, "patient"), 12)
                canvas.text(left + 14 + room, y + 9, percent(share), 12, anchor="end")
                canvas.rect(left + 14, y + 20, room, 4, style.color, rx=2, opacity=0.2)
                canvas.rect(left + 14, y + 20, room * share, 4, style.color, rx=2)

    def _name(self, arm: int) -> list[Line]:
        return wrap(self.arms[arm].title, self.width - 46, SIZE, bold=True)


def card_height(lines: list[Line]) -> float:
    return len(lines) * LINE + 2 * PADDING


def draw_card(
    canvas: Canvas, left: float, top: float, width: float, height: float, lines: list[Line]
) -> None:
    canvas.rect(left, top, width, height, canvas.theme.card, rx=9, stroke=canvas.theme.line)
    canvas.lines(left + PADDING, top + (height - len(lines) * LINE) / 2, lines, SIZE)


def draw_start(canvas: Canvas, top: float, total: int) -> float:
    """Returns the tip of its arrow."""
    words = f"All {counted(total, 'patient')}" if total else "Each patient"
    canvas.rect(MARGIN, top, text_width(words, 13, True) + 30, 30, canvas.theme.accent, rx=15)
    canvas.text(MARGIN + 16, top + 15, words, 13, canvas.theme.paper, bold=True)
    canvas.arrow([(SPINE, top + 30), (SPINE, top + START)], canvas.theme.line)
    return top + START


class Rung(NamedTuple):
    lines: list[Line]
    arm: int
    patients: int


class Ladder:
    """Cards from the top down. Each leads to an arm: beside it, or beneath it in a narrow picture."""

    def __init__(self, canvas: Canvas, arms: Sequence[Arm], total: int) -> None:
        self._canvas, self._stacked = canvas, canvas.width < STACKED_BELOW
        room = canvas.width - 2 * MARGIN
        self._boxes = ArmBoxes.fitting(arms, total, room - _STACKED_INDENT if self._stacked else 0.35 * room)
        self.card_width = room if self._stacked else room - ARROW - self._boxes.width

    def draw(self, top: float, rungs: Sequence[Rung]) -> float:
        """Returns the bottom."""
        canvas, colors = self._canvas, self._canvas.theme
        for rung in rungs[:-1]:
            card_bottom, bottom = self._rung(top, rung, "yes")
            top = bottom + GAP
            canvas.arrow([(SPINE, card_bottom), (SPINE, top)], colors.line)
            canvas.text(SPINE + 11, bottom + GAP / 2, "no", 12, colors.muted)
        return self._rung(top, rungs[-1], "")[1]

    def _rung(self, top: float, rung: Rung, answer: str) -> tuple[float, float]:
        """Returns the bottom of the card, and that of the whole rung."""
        canvas, arm_height = self._canvas, self._boxes.height(rung.arm)
        height = max(card_height(rung.lines), 0 if self._stacked else arm_height)
        left: float
        arrow: list[tuple[float, float]]
        if self._stacked:
            left, arm_top = MARGIN + _STACKED_INDENT, top + height + 10
            y = arm_top + PADDING + LINE / 2
            arrow = [(left - 44, top + height), (left - 44, y), (left, y)]
        else:
            left, y = MARGIN + self.card_width + ARROW, top + height / 2
            arm_top, arrow = y - arm_height / 2, [(left - ARROW, y), (left, y)]
        draw_card(canvas, MARGIN, top, self.card_width, height, rung.lines)
        canvas.arrow(arrow, canvas.theme.line)
        self._boxes.draw(canvas, left, arm_top, rung.arm, rung.patients)
        if answer:
            canvas.text(left - 37, y - 12, answer, 12, canvas.theme.muted)
        return top + height, max(top + height, arm_top + arm_height)
