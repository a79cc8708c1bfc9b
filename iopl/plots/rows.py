"""The layout of a chart that has one named thing to a row, with the name written above its marks."""

from typing import Literal

from iopl.plots.chart import Axis, Chart, Label, Mark
from iopl.plots.parts import NARROW
from iopl.plots.style import LIGHT, shorten
from iopl.plots.svg import text_width, wrap

_ROOM = NARROW - 56
"""The width of the narrowest plot, since one chart is shown at every width."""
_LINE = 15
BAR = 14
"""The thickness of a bar that fits in a row."""


class Rows:
    """Filled from the top. The upright axis is in pixels, from zero downwards."""

    def __init__(self, limits: tuple[float, float]) -> None:
        self.limits = limits
        self._labels: list[Label] = []
        self._dividers: list[float] = []
        self._depth = 0.0

    def add(self, label: str, note: str = "", figures: str = "", *, pale: bool = False) -> float:
        """Writes a row's words, with `figures` at the right. Returns the position for its marks."""
        self._divide()
        lines = [(line, LIGHT.ink) for line in _lines(label)]
        lines += [(line, LIGHT.muted) for line in _lines(note)]
        for text, color in lines:
            self._depth += _LINE
            self._write(text, "start", color)
        for k, text in enumerate(_lines(figures)):
            if k or not lines or text_width(f"{lines[-1][0]}   {text}", 12) > _ROOM:
                self._depth += _LINE
            self._write(text, "end", LIGHT.muted if pale else LIGHT.ink)
        return self.deepen(24)

    def deepen(self, by: float) -> float:
        """Makes the last row taller. Returns the position for marks at its foot."""
        self._depth += by
        return 6 - self._depth

    def _divide(self) -> None:
        self._depth += 6 if self._depth else 0
        self._dividers.append(-self._depth)
        self._depth -= 3

    def sides(self, left: str, right: str) -> None:
        """Says what lies in either direction."""
        self._divide()
        for text in _lines(f"← {left}"):
            self._depth += _LINE
            self._write(text, "start", LIGHT.muted)
        if text_width(f"← {left}   {right} →", 12) <= _ROOM:
            self._depth -= _LINE
        for text in _lines(f"{right} →"):
            self._depth += _LINE
            self._write(text, "end", LIGHT.muted)
        self._depth += 4

    def chart(self, title: str, description: str, x: Axis, marks: list[Mark]) -> Chart:
        height = round(self._depth) + 8
        y = Axis(limits=(-height, 0), ticks=dict.fromkeys(self._dividers, ""))
        across = Axis(x.title, self.limits, x.ticks)
        return Chart(title, description, across, y, [*marks, *self._labels], height=height)

    def _write(self, text: str, anchor: Literal["start", "end"], color: str) -> None:
        x = self.limits[0] if anchor == "start" else self.limits[1]
        self._labels.append(Label(x, -self._depth, text, anchor, color=color))


def _lines(text: str) -> list[str]:
    if not text:
        return []
    lines = ["".join(words for words, _ in line) for line in wrap(shorten(text, 240), _ROOM, 12)]
    # The space at a break ends its line, so that the next is not indented and the text can still be copied.
    return "\n".join(lines).replace("\n ", " \n").split("\n")
