"""Several charts as one still picture."""

import math
from collections.abc import Sequence
from html import escape
from xml.etree import ElementTree

from iopl.plots.chart import Chart, chart_svg
from iopl.plots.parts import NARROW
from iopl.plots.style import LIGHT


def panels_svg(charts: Sequence[Chart], columns: int = 3) -> str:
    """In a grid. The first chart's title is the text alternative."""
    stills = [chart_svg(chart, NARROW) for chart in charts]
    cell = max(float(ElementTree.fromstring(still).attrib["height"]) for still in stills)
    width, height = NARROW * min(columns, len(stills)), cell * math.ceil(len(stills) / columns)
    placed = "".join(
        f'<g transform="translate({k % columns * NARROW} {k // columns * cell:g})">{still}</g>'
        for k, still in enumerate(stills)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height:g}" '
        f'viewBox="0 0 {width} {height:g}" role="img"><title>{escape(charts[0].title)}</title>'
        f'<rect width="100%" height="100%" fill="{LIGHT.paper}"/>{placed}</svg>'
    )
