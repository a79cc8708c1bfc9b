"""The outcome on each arm, side by side. A yes/no outcome is drawn as a hundred patients."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.outcome import Outcome
from iopl.plots.parts import EDGE, WIDTH, Key, legend
from iopl.plots.style import LIGHT, shorten
from iopl.plots.svg import Canvas, Line, leading, wrap

_GAP = 12
_PADDING = 14
_SIZES = (22, 20, 18, 16)


@dataclass(frozen=True)
class Card:
    title: str
    value: Estimate
    arm: int | None
    """None for a policy."""
    note: str = ""


def arm_cards_svg(cards: Sequence[Card], outcome: Outcome, title: str, *, width: int = WIDTH) -> str:
    canvas, digits = Canvas(width), wording.decimals((card.value for card in cards), outcome)
    most = max(1, (width - 2 * EDGE + _GAP) // (176 + _GAP))
    across = math.ceil(len(cards) / math.ceil(len(cards) / most))
    card_width = (width - 2 * EDGE - _GAP * (across - 1)) / across
    room, top, spoken = card_width - 2 * _PADDING, 2.0, []
    # One size for all the numbers: the largest at which none of them wraps.
    size = next(
        (
            s
            for s in _SIZES
            if all(len(_Texts.of(card, outcome, digits, room, s).value) == 1 for card in cards)
        ),
        _SIZES[-1],
    )
    for start in range(0, len(cards), across):
        texts = [_Texts.of(card, outcome, digits, room, size) for card in cards[start : start + across]]
        title_height = max(len(text.title) for text in texts) * leading(14)
        text_height = title_height + max(text.height for text in texts)
        per_line = 20 if room < 290 else 25
        step = min(room / per_line, 15)
        crowd = 100 / per_line * step + 8 if outcome.counts_patients else 0
        height = text_height + crowd + 2 * _PADDING
        for k, (card, text) in enumerate(zip(cards[start:], texts, strict=False)):
            left = EDGE + k * (card_width + _GAP)
            style = None if card.arm is None else LIGHT.arm(card.arm)
            color, symbol = (style.color, style.symbol) if style else (LIGHT.accent, "square")
            canvas.rect(left, top, card_width, height, LIGHT.card, rx=10, stroke=LIGHT.grid)
            left += _PADDING
            canvas.marker(left + 7, top + _PADDING + leading(14) / 2, symbol, color, 6)
            canvas.lines(left + 22, top + _PADDING, text.title, 14)
            y = canvas.lines(left, top + _PADDING + title_height, text.value, size)
            canvas.lines(left, y, text.small, 12.5, color=LIGHT.muted)
            if crowd:
                y = top + _PADDING + text_height + 8
                spots = [
                    (left + (i % per_line + 0.5) * step, y + (i // per_line + 0.5) * step) for i in range(100)
                ]
                events = round(100 * wording.possible(card.value, outcome).estimate)
                with canvas.group(data_events=events):
                    for spot in spots[:events]:
                        canvas.marker(*spot, symbol, color, 0.37 * step)
                    canvas.cloud(spots[events:], "circle", LIGHT.line, round(0.14 * step, 1))
            spoken.append(text.spoken)
        top += height + _GAP
    if outcome.counts_patients:
        key = Key(
            f"Of 100 patients, each large mark is one with the outcome: {outcome.label}",
            "square",
            LIGHT.muted,
        )
        top = legend(canvas, top - 4, [key]) + _GAP
    return canvas.svg(top - _GAP + 2, title, " ".join(spoken))


@dataclass(frozen=True)
class _Texts:
    title: list[Line]
    value: list[Line]
    small: list[Line]
    spoken: str
    size: int
    """Of the value's text."""

    @staticmethod
    def of(card: Card, outcome: Outcome, digits: int, room: float, size: int) -> "_Texts":
        number = wording.number(wording.possible(card.value, outcome).estimate, outcome, digits)
        unit = f" {outcome.unit_words}".rstrip()
        interval = f"95% interval {wording.span(card.value, outcome, digits=digits)}"
        return _Texts(
            wrap(shorten(card.title, 120), room - 22, 14, bold=True),
            wrap([(number, True), (unit, False)], room, size),
            [line for text in (interval, card.note) if text for line in wrap(text, room, 12.5)],
            f"{card.title}: {number}{unit}, {interval}.",
            size,
        )

    @property
    def height(self) -> float:
        """The height of all but the title."""
        return len(self.value) * leading(self.size) + len(self.small) * leading(12.5)
