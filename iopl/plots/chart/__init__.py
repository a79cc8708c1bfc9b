"""A chart with axes, defined once. `still.py` draws it as SVG, and `interactive.py` as a Plotly figure."""

from iopl.plots.chart.definition import Axis, Chart, TextRow
from iopl.plots.chart.marks import (
    Band,
    Bars,
    HeatMap,
    Intervals,
    Label,
    Line,
    Mark,
    Points,
    Rectangle,
    Reference,
)
from iopl.plots.chart.still import chart_svg

__all__ = [
    "Axis",
    "Band",
    "Bars",
    "Chart",
    "HeatMap",
    "Intervals",
    "Label",
    "Line",
    "Mark",
    "Points",
    "Rectangle",
    "Reference",
    "TextRow",
    "chart_svg",
]
