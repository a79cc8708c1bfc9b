"""The one way that a page shows a chart with axes: in Plotly, with what the user does handed back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from iopl.plots.chart import Chart, chart_svg
from iopl.plots.chart.interactive import plotly_layout, plotly_traces
from iopl.plots.parts import NARROW, WIDTH
from iopl.plots.style import theme
from iopl.plots.svg import captioned
from iopl.ui.components import exports, picture, widgets
from iopl.ui.server import plotly_script

_SCRIPT = picture.script_with_downloads("chart.js")
_HTML = (
    '<div class="iopl-chart" role="figure"><div class="heading"></div><div class="plot"></div>'
    f'<p class="alternative"></p>{picture.SAVE_BUTTONS}</div>'
)
_STYLE = f"""
.iopl-chart {{
  position: relative;
  .heading {{ font-size: 13px; min-height: 26px; padding: 4px 110px 0 0; overflow-wrap: anywhere; }}
  .modebar-container {{ top: -26px !important; }}
  /* Only an edge is dragged. Inside a rectangle, points can still be hovered over and selected. */
  .shapelayer path {{ pointer-events: stroke !important; }}
  &:not(.failed) .alternative {{
    position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%);
  }}
  {picture.SAVE_STYLE}
}}
"""
_WIDTHS = (WIDTH, 540, NARROW)


@dataclass(frozen=True)
class Selection:
    """A box that was dragged out, in the axes' units, with the lower end first."""

    x: tuple[float, float]
    y: tuple[float, float]


@dataclass(frozen=True)
class Drag:
    """A rectangle that was let go."""

    id: str
    edges: dict[str, float]
    """Those of "x0", "x1", "y0" and "y1" that moved, in the axes' units. They are not rounded."""


def show_chart(
    chart: Chart,
    key: str,
    *,
    file_name: str = "",
    file: str = "",
    caption: str = "",
    on_select: Callable[[Selection | None], None] | None = None,
    on_pick: Callable[[str], None] | None = None,
    on_drag: Callable[[Drag], None] | None = None,
) -> None:
    """`key` must be unique on the page. The callbacks run before the page is drawn again.

    With a `file_name` (no extension) it can be downloaded as SVG and PNG: the still picture with any
    `caption` beneath it, or the SVG in `file`.
    `on_select` gets a box, or None when that is cleared; dragging then selects, and zoom is in the toolbar.
    `on_pick` gets the id of a point that is clicked. With `on_drag`, rectangles with an id can be dragged.
    """
    key = f"chart {key}".replace("__", "_ _")

    def selected() -> None:
        if on_select and (box := st.session_state[key].get("select")) is not None:
            on_select(Selection(_ends(box["x"]), _ends(box["y"])) if "x" in box else None)

    def picked() -> None:
        if on_pick and (pick := st.session_state[key].get("pick")) is not None:
            on_pick(str(pick))

    def dragged() -> None:
        if on_drag and (drag := st.session_state[key].get("drag")) is not None:
            on_drag(Drag(str(drag["id"]), {edge: float(value) for edge, value in drag["edges"].items()}))

    data = _plotly_data(chart) | {
        "script": plotly_script.address(),
        "title": chart.title,
        "description": chart.description,
        "heading": chart.y.title,
        "selects": on_select is not None,
        "picks": on_pick is not None,
        "drags": on_drag is not None,
        "name": file_name,
        "file": "",
        "recorded": False,
    }
    if file_name:
        if not file:
            file = captioned(chart_svg(chart), caption) if caption else chart_svg(chart)
        data |= {"file": file, "recorded": exports.is_recorded()}
    # Plotly puts its styles in the document's head, where they would not reach an isolated component.
    component = st.components.v2.component(
        "iopl_chart", html=_HTML, css=_STYLE, js=_SCRIPT, isolate_styles=False
    )
    component(
        key=key,
        data=data,
        on_select_change=selected,
        on_pick_change=picked,
        on_drag_change=dragged,
        on_saved_change=lambda: picture.record_saving(key),
    )


def _plotly_data(chart: Chart) -> dict[str, Any]:
    colors = theme(widgets.is_dark())
    layouts: list[dict[str, Any]] = [
        {"width": width, "layout": plotly_layout(chart, colors, width)} for width in _WIDTHS
    ]
    for each in layouts:
        # It stands above the plot instead, where it wraps and can be read without turning the head.
        del each["layout"]["yaxis"]["title"]
    return {"traces": plotly_traces(chart, colors), "layouts": layouts}


def _ends(values: list[float]) -> tuple[float, float]:
    return float(min(values)), float(max(values))
