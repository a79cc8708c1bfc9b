"""Training and held-out value against the size of the policy: a chart to choose from, and one to print."""

import textwrap
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from iopl.evidence.findings import SizePoint
from iopl.evidence.wording import amount, with_span
from iopl.plots.intervals import outcome_factor, outcome_unit
from iopl.plots.parts import EDGE, WIDTH, legend, y_axis
from iopl.plots.scale import Scale
from iopl.plots.style import Theme, count, literal, plotly_layout, shorten, theme, translucent
from iopl.plots.svg import Canvas, wrap
from iopl.report.showing import Showing
from iopl.result import Result

_HELD_OUT = "On held-out patients, with 95% interval"
_TRAINING = "On its own training patients (flatters)"


def size_name(point: SizePoint) -> tuple[str, str]:
    """The most rules, and the most conditions in each."""
    if not point.rules:
        return "No rule", ""
    most = point.conditions
    length = "any length" if most is None else f"{'≤ ' * (most > 1)}{count(most, 'condition')}"
    return count(point.rules, "rule"), length


@dataclass(frozen=True)
class _Series:
    """Each size's benefit over the better single arm, so that up is better whichever way the outcome runs."""

    title: str
    training: list[float]
    held_out: list[float]
    margins: list[float]

    @staticmethod
    def of(result: Result) -> "_Series":
        outcome = result.cohort.outcome
        factor = outcome_factor(outcome) * outcome.sign
        checks = [result.arms.versus_better(point.check) for point in result.sizes]
        best = result.cohort.treated if result.arms.better == "treated" else result.cohort.control
        return _Series(
            f"Benefit over giving everyone {shorten(best.title, 40)}{outcome_unit(outcome)}",
            [factor * Showing(result, point.policy, point.check).training_lead for point in result.sizes],
            [factor * check.estimate for check in checks],
            [abs(factor) * (check.high - check.low) / 2 for check in checks],
        )


def trade_off_figure(result: Result, selected: int | None, dark: bool = False) -> go.Figure:
    """A point's x is its position in `result.sizes`."""
    colors, series, outcome = theme(dark), _Series.of(result), result.cohort.outcome
    places = list(range(len(result.sizes)))
    shared: dict[str, Any] = {"type": "scatter", "x": places, "mode": "lines+markers", "hoverinfo": "text"}
    shared["unselected"] = {"marker": {"opacity": 1}}
    training = {
        "name": _TRAINING,
        "y": series.training,
        "line": {"color": colors.line, "dash": "dot"},
        "marker": {"symbol": "square", "size": 10, "color": colors.paper},
        "marker_line": {"color": colors.muted, "width": 1.6},
        "hovertext": [literal(f"Training value {amount(p.training, outcome)}") for p in result.sizes],
    }
    held_out = {
        "name": _HELD_OUT,
        "y": series.held_out,
        "error_y": {"array": series.margins, "color": colors.accent, "thickness": 1.5, "width": 5},
        "line": {"color": colors.accent, "width": 2.5},
        "marker": {"symbol": "square", "size": 13},
        "hovertext": [
            literal(f"Held-out value {with_span(value, outcome)}")
            for value in (point.check.value for point in result.sizes)
        ],
    }
    across = {
        "title": {"text": "Most rules, and beneath it most conditions in a rule", "font": {"size": 13}},
        "tickvals": places,
        "ticktext": [_tick(point) for point in result.sizes],
        "tickangle": 0,
        "showgrid": False,
    }
    up = {
        "title": {"text": "<br>".join(map(literal, textwrap.wrap(series.title, 42))), "font": {"size": 13}},
        "zeroline": True,
        "zerolinecolor": colors.line,
        "zerolinewidth": 1.5,
    }
    fixed = {"fixedrange": True}
    layout = plotly_layout(dark, height=420, dragmode=False, xaxis=across | fixed, yaxis=up | fixed)
    if selected is not None:
        band = {
            "type": "rect",
            "x0": selected - 0.45,
            "x1": selected + 0.45,
            "y0": 0,
            "y1": 1,
            "yref": "paper",
        }
        layout["shapes"] = [band | {"fillcolor": translucent(colors.line, 0.16), "line": {"width": 0}}]
    return go.Figure([shared | held_out, shared | training], layout)


def _tick(point: SizePoint) -> str:
    """Short enough for a tablet."""
    lines = (
        [f"<b>{point.rules}</b>", str(point.conditions or "any")]
        if point.rules
        else ["<b>No</b>", "<b>rule</b>"]
    )
    return "<br>".join(lines + ["fitted"] * point.chosen)


def trade_off_svg(result: Result, colors: Theme) -> str:
    canvas, series = Canvas(WIDTH, colors), _Series.of(result)
    top = canvas.lines(EDGE, 6, wrap(series.title, WIDTH - 2 * EDGE, 13.5), 13.5)
    key = [(_HELD_OUT, "square", colors.accent, False), (_TRAINING, "square", colors.muted, True)]
    top = legend(canvas, top + 4, key) + 10
    ends = [(mid - margin, mid + margin) for mid, margin in zip(series.held_out, series.margins, strict=True)]
    up = Scale.around([0, *series.training, *(end for pair in ends for end in pair)], top + 200, top)
    across = Scale(-0.5, len(result.sizes) - 0.5, 60, WIDTH - EDGE)
    y_axis(canvas, up, across)
    canvas.line([(across.start, up(0)), (across.end, up(0))], colors.line, 1.5)
    canvas.line([(across(k), up(value)) for k, value in enumerate(series.training)], colors.line, 1.5, "dot")
    canvas.line([(across(k), up(value)) for k, value in enumerate(series.held_out)], colors.accent, 2)
    for k, point in enumerate(result.sizes):
        x, (rules, length) = across(k), size_name(point)
        canvas.line([(x, up(end)) for end in ends[k]], colors.accent, 1.5)
        canvas.marker(x, up(series.training[k]), "square", colors.muted, 4.5, hollow=True)
        canvas.marker(x, up(series.held_out[k]), "square", colors.accent, 5)
        canvas.text(x, up.start + 14, rules, 12.5, anchor="middle", bold=point.chosen)
        canvas.text(x, up.start + 30, length, 10.5, colors.muted, "middle")
        if point.chosen:
            canvas.text(x, up.start + 46, "fitted", 12, anchor="middle", bold=True)
    return canvas.svg(up.start + 58, series.title)
