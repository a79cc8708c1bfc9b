"""Drawing in SVG. Whatever passes through here as text stays text.

Only plain shapes and attributes are used, with no ids or style sheets, so that several pictures can share a
page and a journal's drawing program opens them as they are.
"""

import cmath
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape, unescape
from itertools import pairwise
from typing import Any

from iopl.plots.style import FONT, LIGHT, Theme

Run = tuple[str, bool]
"""A piece of text, and whether it is bold."""
Line = list[Run]

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
DASHES = {
    "solid": None,
    "dash": "6 4",
    "dot": "2 3",
    "dashdot": "7 3 2 3",
    "longdash": "13 4",
    "longdashdot": "12 3 2 3 2 3",
}
# Corners around the centre, as x + yj in radii. Each shape looks as heavy as a circle of that radius.
_OUTLINES = {
    "diamond": [-1.25j, 1.25, 1.25j, -1.25],
    "triangle-up": [-1.25j, 1.25 + 0.95j, -1.25 + 0.95j],
    "triangle-down": [1.25j, 1.25 - 0.95j, -1.25 - 0.95j],
    "cross": [corner * 1j**turn for turn in range(4) for corner in (1.2 - 0.4j, 1.2 + 0.4j, 0.4 + 0.4j)],
    "star": [-1j * cmath.rect(0.62 if k % 2 else 1.42, k * cmath.pi / 5) for k in range(10)],
}
# In ems. Each is at least the letter's width in Helvetica and Arial, so a line that fits here fits on screen.
_WIDTHS = {
    letter: width
    for letters, width in (
        ("ijl'|", 0.25),
        (" ftI.,:;!/\\[]", 0.29),
        ('r()-`{}"*', 0.39),
        ("cksvxyzJ", 0.51),
        ("abdeghnopquL0123456789_#$?", 0.57),
        ("FTZ+<=>~^−", 0.62),
        ("ABEKPSVXY&", 0.68),
        ("wCDHNRUGOQ", 0.79),
        ("mM%", 0.9),
    )
    for letter in letters
}


def _letter_width(letter: str) -> float:
    base = unicodedata.normalize("NFD", letter)[0]
    if base in _WIDTHS:
        return _WIDTHS[base]
    if unicodedata.combining(letter):
        return 0.0
    if letter.islower():
        return 0.75
    is_symbol = unicodedata.category(letter) == "So"
    return 1.3 if is_symbol else 1.05


def text_width(text: str, size: float, bold: bool = False) -> float:
    return sum(map(_letter_width, text)) * size * (1.1 if bold else 1)


def wrap(text: str | Sequence[Run], width: float, size: float, bold: bool = False) -> list[Line]:
    """Lines no wider than `width`. Nothing is dropped: a word too long for a line is broken."""
    lines: list[Line] = [[]]
    used = 0.0
    for words, heavy in [(text, bold)] if isinstance(text, str) else text:
        for word in re.findall(r" ?[^ ]+| ", re.sub(r"\s+", " ", words)):
            for piece in [word] if text_width(word, size, heavy) <= width else word:
                needed = text_width(piece, size, heavy)
                if used + needed > width and lines[-1]:
                    lines.append([])
                    used = 0.0
                used += needed
                if lines[-1] and lines[-1][-1][1] == heavy:
                    piece = lines[-1].pop()[0] + piece
                lines[-1].append((piece, heavy))
    return lines


def _safe(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text))


def _attributes(values: dict[str, Any]) -> str:
    return "".join(
        f' {name.replace("_", "-")}="{_safe(value) if isinstance(value, str) else f"{round(value, 2):g}"}"'
        for name, value in values.items()
        if value is not None
    )


class Canvas:
    """Shapes in the order they are painted. Keyword arguments are SVG attributes, with `_` for `-`."""

    def __init__(self, width: float, theme: Theme = LIGHT) -> None:
        self.width, self.theme = width, theme
        self._parts: list[str] = []

    def shape(self, tag: str, **attributes: Any) -> None:
        self._parts.append(f"<{tag}{_attributes(attributes)}/>")

    @contextmanager
    def group(self, tooltip: str = "", **attributes: Any) -> Iterator[None]:
        self._parts.append(f"<g{_attributes(attributes)}>")
        if tooltip:
            self._parts.append(f"<title>{_safe(tooltip)}</title>")
        yield
        self._parts.append("</g>")

    def rect(self, x: float, y: float, width: float, height: float, fill: str, **attributes: Any) -> None:
        self.shape("rect", x=x, y=y, width=width, height=height, fill=fill, **attributes)

    def line(
        self, points: Iterable[tuple[float, float]], color: str, width: float = 1, dash: str = "solid"
    ) -> None:
        self.shape(
            "polyline",
            points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points),
            fill="none",
            stroke=color,
            stroke_width=width,
            stroke_dasharray=DASHES[dash],
            stroke_linejoin="round",
        )

    def arrow(
        self, points: Sequence[tuple[float, float]], color: str, width: float = 1.5, dash: str = "solid"
    ) -> None:
        """A line with a head at its last point."""
        before, tip = (complex(*point) for point in points[-2:])
        step = (tip - before) / abs(tip - before) * (5 + 1.5 * width)
        neck = tip - step
        self.line([*points[:-1], (neck.real, neck.imag)], color, width, dash)
        corners = (tip, neck + step * 0.55j, neck - step * 0.55j)
        self.shape("polygon", points=" ".join(f"{c.real:.1f},{c.imag:.1f}" for c in corners), fill=color)

    def marker(
        self, x: float, y: float, symbol: str, color: str, radius: float = 5, hollow: bool = False
    ) -> None:
        """`symbol` is an arm's, or "square" for what belongs to no arm."""
        paint: dict[str, Any] = {"fill": color}
        if hollow:
            paint = {"fill": self.theme.paper, "stroke": color, "stroke_width": 1.6}
        if symbol == "circle":
            self.shape("circle", cx=x, cy=y, r=radius, **paint)
        elif symbol == "square":
            self.rect(x - radius, y - radius, 2 * radius, 2 * radius, **paint)
        else:
            corners = (complex(x, y) + radius * corner for corner in _OUTLINES[symbol])
            self.shape("polygon", points=" ".join(f"{c.real:.1f},{c.imag:.1f}" for c in corners), **paint)

    def cloud(self, points: Iterable[tuple[float, float]], symbol: str, color: str, radius: float) -> None:
        """Many markers as one path, which a browser draws far faster than as many shapes."""
        if symbol == "circle":
            start, outline = complex(-radius), f"a{radius:g},{radius:g} 0 1 1 0,.01z"
        else:
            start, *rest = (radius * corner for corner in _OUTLINES[symbol])
            steps = (after - before for before, after in pairwise([start, *rest]))
            outline = "l" + " ".join(f"{step.real:.1f},{step.imag:.1f}" for step in steps) + "z"
        path = "".join(f"M{x + start.real:.1f},{y + start.imag:.1f}{outline}" for x, y in points)
        self.shape("path", d=path, fill=color)

    def text(
        self,
        x: float,
        y: float,
        text: str | Line,
        size: float = 13,
        color: str | None = None,
        anchor: str | None = None,
        bold: bool = False,
        **attributes: Any,
    ) -> None:
        """One line, centred on `y`. `anchor` is "middle" or "end"; by default the line starts at `x`."""
        runs = [(text, bold)] if isinstance(text, str) else text
        body = "".join(
            f'<tspan font-weight="bold">{_safe(words)}</tspan>' if heavy else _safe(words)
            for words, heavy in runs
        )
        place = {"x": x, "y": y + 0.35 * size, "font_size": size, "text_anchor": anchor}
        paint = {"fill": color or self.theme.ink, **attributes}
        self._parts.append(f"<text{_attributes(place | paint)}>{body}</text>")

    def lines(self, x: float, top: float, lines: list[Line], size: float = 13, **style: Any) -> float:
        """Wrapped text from `top` down. Returns its bottom."""
        for i, line in enumerate(lines):
            self.text(x, top + (i + 0.5) * leading(size), line, size, **style)
        return top + len(lines) * leading(size)

    def shapes(self) -> str:
        return "".join(self._parts)

    def svg(self, height: float, title: str, description: str = "") -> str:
        """The finished picture. `title` and `description` are for screen readers."""
        width, height = round(self.width), round(height)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" font-family="{FONT}">'
            f"<title>{_safe(title)}</title><desc>{_safe(description)}</desc>"
            f'<rect width="{width}" height="{height}" fill="{self.theme.paper}"/>'
            f"{self.shapes()}</svg>"
        )


def leading(size: float) -> float:
    """The distance from one line of text to the next."""
    return 1.4 * size


def captioned(svg: str, caption: str) -> str:
    """A finished picture with small print beneath it."""
    size = re.search(r'height="\d+" viewBox="0 0 (\d+) (\d+)"', svg)
    assert size is not None
    width, top = int(size[1]), int(size[2])
    footer, lines = Canvas(width), wrap(caption, width - 24, 12)
    height = round(top + len(lines) * leading(12) + 14)
    footer.rect(0, top, width, height - top, footer.theme.paper)
    footer.lines(12, top + 6, lines, 12, color=footer.theme.muted)
    taller = svg.replace(size[0], f'height="{height}" viewBox="0 0 {width} {height}"', 1)
    return f"{taller.removesuffix('</svg>')}{footer.shapes()}</svg>"


def spoken(svg: str) -> str:
    """A finished picture's title and description, for a page that shows it as an image."""
    parts = re.findall(r"<(?:title|desc)>([^<]+)<", svg.partition("</desc>")[0] + "<")
    return unescape(". ".join(parts))
