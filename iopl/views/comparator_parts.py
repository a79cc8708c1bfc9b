"""What the pictures of the score and the trees share. They match the flowchart, so that none looks better."""

from dataclasses import dataclass

from iopl.policy import Arm
from iopl.views.flowchart import LINE, PADDING, SIZE
from iopl.views.style import count, percent
from iopl.views.svg import Canvas, Line, text_width, wrap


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


def draw_card(canvas: Canvas, left: float, middle: float, width: float, lines: list[Line]) -> None:
    top = middle - card_height(lines) / 2
    canvas.rect(left, top, width, card_height(lines), canvas.theme.card, rx=9, stroke=canvas.theme.line)
    canvas.lines(left + PADDING, top + PADDING, lines, SIZE)


def card_height(lines: list[Line]) -> float:
    return len(lines) * LINE + 2 * PADDING


def draw_start(canvas: Canvas, left: float, top: float, total: int) -> float:
    """Returns its bottom."""
    words = f"All {count(total)}" if total else "Each patient"
    canvas.rect(left, top, text_width(words, 13, True) + 30, 30, canvas.theme.accent, rx=15)
    canvas.text(left + 16, top + 15, words, 13, canvas.theme.paper, bold=True)
    return top + 30
