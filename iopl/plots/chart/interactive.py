"""A chart as a Plotly figure. Only `plotly_figure` loads Plotly."""

import html
import math
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from iopl.plots.chart.definition import Axis, Chart, Limits
from iopl.plots.chart.marks import Band, Bars, HeatMap, Label, Line, Mark, Numbers, Points, Rectangle
from iopl.plots.parts import NARROW, WIDTH
from iopl.plots.style import FONT, LIGHT, Theme, shorten, translucent
from iopl.plots.svg import DASHES, text_width, wrap

if TYPE_CHECKING:
    import plotly.graph_objects as go

Spec = dict[str, Any]

_ROW, _TOP = 19, 10
_NAME_WIDTH = NARROW - 80
"""A legend's entry is wrapped to this, because Plotly wraps no text itself."""


def literal(text: str) -> str:
    """Text that Plotly shows as it is: it would otherwise read tags, `%{templates}` and `$formulas$`."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;").replace("\n", "<br>")


def plotly_figure(chart: Chart, theme: Theme = LIGHT, width: int = WIDTH) -> "go.Figure":
    """`width` is the least room that it will have. A rectangle with an id gets a shape of that name."""
    import plotly.graph_objects as go

    return go.Figure(plotly_traces(chart, theme), plotly_layout(chart, theme, width))


def plotly_traces(chart: Chart, theme: Theme) -> list[Spec]:
    """As plotly.js takes them. A page sends these, since validating a figure costs more than making it."""
    traces, names = [], list(chart.legend)
    for mark in chart.marks:
        if isinstance(mark, Label):
            continue
        trace = _trace(chart, chart.simplified(mark), theme)
        trace |= {"opacity": float(mark.opacity), "showlegend": chart.legend.get(mark.name) is mark}
        if mark.name:
            rank = names.index(mark.name)
            trace |= {"name": _wrapped(mark.name, _NAME_WIDTH), "legendgroup": str(rank), "legendrank": rank}
        traces.append(trace)
    return traces


def plotly_layout(chart: Chart, theme: Theme, width: int) -> Spec:
    """The part of the figure that depends on its width."""
    x_axis = _axis(chart.x, chart.x_limits, theme, (width - 60) / max(1, len(chart.x.categories)))
    x_title = _wrapped(chart.x.title, width - 70)
    x_axis |= {"showgrid": False, "showline": True, "ticks": "outside", "ticklen": 4}
    x_axis |= {"showspikes": chart.compare, "spikecolor": theme.line, "spikethickness": 1}
    x_axis["title"] = {"text": x_title, "standoff": 8, "font": {"size": 12.5}}
    y_axis = _axis(chart.y, chart.y_limits, theme, width / 3)
    y_axis |= {"title": {"text": literal(chart.y.title)}, "ticklabelstandoff": 6}
    if chart.y.categories:
        y_axis["range"].reverse()

    tick_lines = max((text.count("<br>") for text in x_axis.get("ticktext", ())), default=0)
    axis_height = 48 + 16 * (x_title.count("<br>") + tick_lines)
    rows, bottom = _text_rows(chart, theme, axis_height)
    keys, bottom = _colour_keys(chart, theme, width, bottom)
    labels = [_label(chart, mark, theme) for mark in chart.marks if isinstance(mark, Label)]
    shapes = [_handle(chart, mark, theme) for mark in chart.marks if isinstance(mark, Rectangle) and mark.id]
    legend = {"orientation": "h", "traceorder": "normal", "x": 0, "y": 1.02, "yanchor": "bottom"}
    if chart.patients:
        legend["itemsizing"] = "constant"  # Patients are drawn too small for their shapes to be told apart.
    return {
        "template": {},
        "height": _TOP + _legend_height(chart, width) + chart.height + bottom,
        "margin": {"l": 58 if rows else 36, "r": 30 if rows else 14, "t": _TOP, "b": bottom},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": theme.paper,
        "font": {"family": FONT, "size": 12, "color": theme.ink},
        "xaxis": x_axis,
        "yaxis": y_axis,
        "barmode": "overlay",
        "showlegend": bool(chart.legend),
        "legend": legend,
        "hovermode": "x unified" if chart.compare else "closest",
        "hoverlabel": {
            "bgcolor": theme.card,
            "bordercolor": theme.line,
            "font": {"color": theme.ink},
            "align": "left",
        },
        "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": theme.muted, "activecolor": theme.ink},
        "annotations": labels + rows + keys,
        "shapes": shapes,
    }


@lru_cache(maxsize=4096)
def _wrapped(text: str, width: float) -> str:
    lines = ["".join(words for words, _ in line).strip() for line in wrap(text, width, 12)]
    return literal("\n".join(lines))


def _hover(text: str) -> str:
    return "<br>".join(_wrapped(line, _NAME_WIDTH) for line in text.split("\n"))


def _listed(values: Numbers) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in np.asarray(values, dtype=float).tolist()]


def _stroke(color: str, width: float, dash: str) -> Spec:
    pattern = DASHES[dash]
    lengths = ",".join(f"{length}px" for length in pattern.split()) if pattern else "solid"
    return {"color": color, "width": width, "dash": lengths}


def _trace(chart: Chart, mark: Mark, theme: Theme) -> Spec:
    color = theme.matching(mark.color)
    trace: Spec = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    if len(mark.hover):
        trace["hoverinfo"] = "x+text" if chart.compare else "text"
        trace["hovertext"] = [_hover(text) for text in mark.hover]
    match mark:
        case Line():
            line = _stroke(color, mark.width, mark.dash) | {"shape": "hv" if mark.steps else "linear"}
            return trace | {"x": _listed(mark.x), "y": _listed(mark.y), "line": line}
        case Band():
            x = [value for xs, _ in mark.outlines() for value in (*xs, math.nan)]
            y = [value for _, ys in mark.outlines() for value in (*ys, math.nan)]
            paint = {"fill": "toself", "fillcolor": color, "line": {"width": 0}}
            return trace | paint | {"x": _listed(x), "y": _listed(y)}
        case Points():
            marker: Spec = {"symbol": mark.symbol, "size": 2 * mark.radius, "color": color}
            if mark.hollow:
                marker |= {"color": theme.paper, "line": {"color": color, "width": 1.6}}
            if len(mark.ids):
                # Plotly reports no click on a point that it skips.
                trace |= {"customdata": list(mark.ids), "hoverinfo": "text" if len(mark.hover) else "none"}
            if mark.details:
                trace |= _details(mark)
            return trace | {"mode": "markers", "x": _listed(mark.x), "y": _listed(mark.y), "marker": marker}
        case Bars():
            del trace["mode"]
            trace |= {"orientation": "v", "x": _listed(mark.at), "y": _listed(mark.length)}
            if mark.horizontal:
                trace |= {"orientation": "h", "x": trace["y"], "y": trace["x"]}
            size = {"base": _listed(mark.starts()), "width": float(mark.thickness)}
            return trace | size | {"type": "bar", "marker": {"color": color}}
        case Rectangle():
            x0, x1, y0, y1 = chart.corners(mark)
            paint = {"fill": "toself", "fillcolor": translucent(color, mark.fill)}
            outline = {"x": [x0, x1, x1, x0, x0], "y": [y0, y0, y1, y1, y0]}
            return trace | paint | outline | {"line": _stroke(color, 2, mark.dash)}
        case HeatMap():
            del trace["mode"]
            return trace | _heat_map(mark, theme)
    raise TypeError(f"Cannot draw a {type(mark).__name__}.")


def _details(points: Points) -> Spec:
    """Each point's id, and then its values."""
    columns = [list(points.ids) or [""] * len(points.x)]
    for values in points.details.values():
        escaped = {value: literal(shorten(value, 40)) for value in set(values)}
        columns.append([escaped[value] for value in values])
    lines = [f"{_hover(name)}: %{{customdata[{k}]}}" for k, name in enumerate(points.details, 1)]
    return {
        "customdata": list(zip(*columns, strict=True)),
        "hoverinfo": "text",
        "hovertemplate": "<br>".join(lines) + "<extra></extra>",
    }


def _colour_keys(chart: Chart, theme: Theme, width: int, depth: int) -> tuple[list[Spec], int]:
    """Annotations from `depth` pixels below the plot, and the depth at which they end."""
    annotations: list[Spec] = []
    for cells in chart.colour_keys:
        swatches = []
        for value, label in cells.key.items():
            color, strength = cells.shade(value)
            paint = translucent(theme.matching(color), round(cells.opacity * strength, 3))
            swatches.append(f'<span style="color:{paint}">██</span> {literal(label)}')
        text = f"{_wrapped(cells.key_title, width - 24)}<br>{'  '.join(swatches)}"
        place = {"xref": "paper", "x": 1, "xanchor": "right", "yref": "paper", "y": 0, "yanchor": "top"}
        annotations.append(place | {"yshift": -depth, "text": text, "align": "right", "showarrow": False})
        depth += 16 * (text.count("<br>") + 1) + 6
    return annotations, depth


def _heat_map(cells: HeatMap, theme: Theme) -> Spec:
    below, above = theme.matching(cells.negative_color), theme.matching(cells.color)
    stops = [(0, below, 1), (0.5, below, 0), (0.5, above, 0), (1, above, 1)]
    trace: Spec = {
        "type": "heatmap",
        "x": _listed(cells.x),
        "y": _listed(cells.y),
        "z": [_listed(row) for row in cells.values],
        "zmin": -cells.strongest,
        "zmax": cells.strongest,
        "colorscale": [[place, translucent(color, opacity)] for place, color, opacity in stops],
        "showscale": False,
        "hoverongaps": False,
    }
    if len(cells.hover):
        trace["hovertext"] = np.reshape([_hover(text) for text in cells.hover], cells.values.shape).tolist()
    return trace


def _axis(axis: Axis, limits: Limits, theme: Theme, label_width: float) -> Spec:
    spec: Spec = {
        "type": "log" if axis.log else "linear",
        "range": [axis.straightened(end) for end in limits],
        "automargin": True,
        "zeroline": False,
        "gridcolor": theme.grid,
        "linecolor": theme.line,
        "tickcolor": theme.line,
        "tickfont": {"color": theme.muted},
        "nticks": 7,
        "exponentformat": "none",
        "separatethousands": True,
        "showline": False,
        "hoverformat": ",.10~r",
    }
    ticks = axis.fixed_ticks(limits)
    if ticks is not None:
        texts = [_wrapped(shorten(text, 60), max(label_width, 60)) for text in ticks.values()]
        spec |= {"tickvals": list(ticks), "ticktext": texts}
    return spec


def _legend_height(chart: Chart, width: int) -> int:
    """An estimate, of one line or of columns as wide as the widest. The plot takes up any difference."""
    if not chart.legend:
        return 0
    widths = [min(text_width(name, 12), _NAME_WIDTH) + 45 for name in chart.legend]
    room, rows = width - 50, 1
    if sum(widths) > room:
        rows = math.ceil(len(widths) / max(1, room // max(widths)))
    further_lines = sum(len(wrap(name, _NAME_WIDTH, 12)) - 1 for name in chart.legend)
    return 10 + _ROW * rows + 16 * further_lines


def _label(chart: Chart, label: Label, theme: Theme) -> Spec:
    color = theme.matching(label.color)
    spec: Spec = {
        "x": chart.x.straightened(label.x),
        "y": chart.y.straightened(label.y),
        "text": literal(label.text),
        "xanchor": {"start": "left", "middle": "center", "end": "right"}[label.anchor],
        "showarrow": False,
        "borderpad": 3,
        "opacity": label.opacity,
        "font": {"color": color},
    }
    if label.boxed:
        spec |= {"bgcolor": color, "font": {"color": theme.paper, "weight": "bold"}}
    if len(label.hover):
        spec["hovertext"] = _hover(label.hover[0])
    return spec


def _handle(chart: Chart, rectangle: Rectangle, theme: Theme) -> Spec:
    """A pale border around the outline, wide enough to take hold of."""
    color = theme.matching(rectangle.color)
    return dict(zip(("x0", "x1", "y0", "y1"), chart.corners(rectangle), strict=True)) | {
        "type": "rect",
        "name": rectangle.id,
        "line": {"color": translucent(color, 0.18), "width": 10},
    }


def _text_rows(chart: Chart, theme: Theme, depth: int) -> tuple[list[Spec], int]:
    """Annotations from `depth` pixels below the plot, and the depth at which they end."""
    annotations: list[Spec] = []
    margin = {"xref": "paper", "x": 0, "xanchor": "left", "xshift": -48}

    def write(text: str, color: str, place: Spec) -> None:
        beneath = {"yref": "paper", "y": 0, "yanchor": "top", "yshift": -depth, "showarrow": False}
        annotations.append(beneath | place | {"text": text, "font": {"color": theme.matching(color)}})

    for row in chart.rows:
        if row.heading:
            write(f"<b>{literal(row.heading)}</b>", LIGHT.ink, margin)
            depth += _ROW
        if row.arm is not None:
            write(LIGHT.arm(row.arm).glyph, row.color, margin)
        for x, text in zip(row.x, row.texts, strict=True):
            write(literal(text), row.color, {"x": chart.x.straightened(x), "xanchor": "center"})
        depth += _ROW
    return annotations, depth
