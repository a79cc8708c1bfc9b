"""A chart as PNG, for whatever cannot take SVG."""

import math
import re
from functools import cache

import resvg_py

from iopl.plots.svg import Canvas

_MOST_PIXELS = 16e6
_FALLBACK_FONT = "DejaVu Sans"


def png(svg: str) -> bytes | None:
    """At about 300 dpi across a page. None if this computer has no font to write in."""
    size = re.search(r'viewBox="0 0 (\d+) (\d+)"', svg)
    assert size is not None
    zoom = min(2.75, math.sqrt(_MOST_PIXELS / (int(size[1]) * int(size[2]))))
    return _render(svg, zoom) if _has_font() else None


def _render(svg: str, zoom: float) -> bytes:
    return bytes(resvg_py.svg_to_bytes(svg_string=svg, zoom=zoom, sans_serif_family=_FALLBACK_FONT))


@cache
def _has_font() -> bool:
    """Without a font the renderer leaves all text out, and does not say so."""
    blank, lettered = Canvas(20), Canvas(20)
    lettered.text(2, 10, "A")
    return _render(blank.svg(20, ""), 1) != _render(lettered.svg(20, ""), 1)
