"""The outcome to expect on each arm: a share as a crowd of 100, and anything else along a line."""

from collections.abc import Sequence
from dataclasses import astuple

from iopl.cohort.baseline_table import display_order
from iopl.evidence.findings import Estimate
from iopl.lookup.expected import Figures
from iopl.lookup.expected_wording import rounding_of
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT
from iopl.plots.svg import Canvas, text_width, wrap
from iopl.policy import Arm

_EDGE = 4


def outcomes_svg(figures: Figures, arms: Sequence[Arm], width: int) -> str:
    canvas, outcome, rounding = Canvas(width, LIGHT), figures.outcome, rounding_of(figures)
    ends = [outcome.factor * end for each in figures.by_arm for end in (each.low, each.high)]
    scale = Scale.around(ends, _EDGE, width - _EDGE)
    title = f"{outcome.measure} ({outcome.good_way} is better)"
    key = ". A mark is 10 patients" if rounding.factor == 1000 else ""
    heading = wrap(f"{title}, with the 95% range{key}", width - 2 * _EDGE, 12.5)
    y, spoken = canvas.lines(_EDGE, 0, heading, 12.5, color=LIGHT.muted), []
    for arm in display_order(len(arms)):
        estimate = figures.by_arm[arm]
        value, span = rounding.amount(estimate.estimate), f" ({rounding.span(estimate.low, estimate.high)})"
        spoken.append(f"{arms[arm].title}: {value}{span}.")
        y = _label(canvas, y + 6, arm, arms[arm].title, [(value, True), (span, False)])
        if outcome.counts_patients:
            y = _hundred(canvas, y + 2, arm, estimate.estimate)
        else:
            shown = Estimate(*(outcome.factor * value for value in astuple(estimate)))
            y = _range(canvas, y + 2, arm, shown, scale)
    if not outcome.counts_patients:
        y = _ticks(canvas, y, scale)
    return canvas.svg(y + 4, title, " ".join(spoken))


def _label(canvas: Canvas, top: float, arm: int, name: str, figures: list[tuple[str, bool]]) -> float:
    """The arm's name, with its figures beside it or, if there is no room, beneath it."""
    style, right = LIGHT.arm(arm), canvas.width - _EDGE
    room = right - 34 - sum(text_width(words, 15, bold) for words, bold in figures)
    beside = room >= min(text_width(name, 14), 160)
    canvas.marker(_EDGE + 7, top + 10, style.symbol, style.color, 5.5)
    bottom = canvas.lines(_EDGE + 20, top, wrap(name, room if beside else right - 24, 14), 14)
    lines = wrap(figures, right - _EDGE, 15)
    return max(bottom, canvas.lines(right, top - 1 if beside else bottom, lines, 15, anchor="end"))


def _hundred(canvas: Canvas, top: float, arm: int, share: float) -> float:
    """Filled column by column, so that the patients with the event also form a bar."""
    style, events = LIGHT.arm(arm), round(100 * share)
    rows = 2 if canvas.width >= 440 else 4
    step = (canvas.width - 2 * _EDGE) * rows / 100
    places = [(_EDGE + (k // rows + 0.5) * step, top + (k % rows + 0.5) * step) for k in range(100)]
    with canvas.group(data_events=events):
        canvas.cloud(places[:events], style.symbol, style.color, round(0.38 * step, 1))
        canvas.cloud(places[events:], "circle", LIGHT.line, 1.6)
    return top + rows * step + 2


def _range(canvas: Canvas, top: float, arm: int, estimate: Estimate, scale: Scale) -> float:
    style, y = LIGHT.arm(arm), top + 8
    canvas.line([(scale.start, y), (scale.end, y)], LIGHT.grid, 2)
    left, right = scale(estimate.low), scale(estimate.high)
    canvas.rect(left, y - 5, right - left, 10, style.tint, stroke=style.color, rx=5)
    canvas.marker(scale(estimate.estimate), y, style.symbol, style.color, 6.5)
    return y + 9


def _ticks(canvas: Canvas, top: float, scale: Scale) -> float:
    for value, label in scale.ticks(5).items():
        half = text_width(label, 12) / 2
        if half <= scale(value) <= canvas.width - half:
            canvas.line([(scale(value), top), (scale(value), top + 4)], LIGHT.line)
            canvas.text(scale(value), top + 13, label, 12, LIGHT.muted, "middle")
    return top + 20
