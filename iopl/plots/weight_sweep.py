"""Net benefit, and who would get which arm, against the weight of one outcome."""

from dataclasses import astuple

import numpy as np
from numpy.typing import NDArray

from iopl.evidence import wording
from iopl.evidence.findings import Estimate
from iopl.evidence.weight_sweep import WeightSweep
from iopl.outcome import Outcome
from iopl.plots.bars import ROOM_FOR_TICK, SHARE_TICKS
from iopl.plots.chart import Axis, Band, Chart, Line, Mark, Points, Reference
from iopl.plots.intervals import outcome_unit
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, percent, shorten
from iopl.question import Question


def weight_text(weight: float) -> str:
    """To two figures, which is all that a trial can tell of where the choice flips."""
    return f"{float(f'{weight:.2g}'):,.10g}"


def net_benefit_chart(sweep: WeightSweep, question: Question, label: str) -> Chart:
    """A line for each arm but the control. `label` names the outcome whose weight is varied."""
    outcome, grid = question.net_outcome, sweep.grid
    factor, unit = outcome.factor, outcome_unit(outcome)
    if outcome.counts_patients:
        # As in the table of the outcomes, which stands above this chart.
        factor, unit = 1000, " (patients in 1,000)"
    title = f"Net benefit over {shorten(question.arms[0].title, 60)}{unit}"
    marks: list[Mark] = [Reference("y", 0, width=1, color=LIGHT.line)]
    ends, spoken = [0.0], []
    for arm in range(1, len(question.arms)):
        style, name = LIGHT.arm(arm), shorten(question.arms[arm].title, 60)
        benefits = [sweep.benefit(weight, arm) for weight in grid]
        middle, low, high = factor * np.array([astuple(each) for each in benefits]).T
        hover = [
            f"{name}, at a weight of {weight:,.4g}: {_in_words(each, outcome)}"
            for weight, each in zip(grid, benefits, strict=True)
        ]
        marks += [
            Band(grid, low, high, color=style.color, name=f"{name} (95% band)"),
            Line(grid, middle, style.dash, 2.6, color=style.color, name=f"{name} (95% band)", hover=hover),
        ]
        ends += [*low, *high]
        spoken += [f"{hover[0]}.", f"{hover[-1]}."]
    for flip in sweep.flips:
        height = factor * sweep.benefit(flip.weight, flip.after).estimate
        said = f"Above {weight_text(flip.weight)}, {question.arms[flip.after].title} leads"
        marks.append(Points([flip.weight], [height], radius=6, name="The choice flips", hover=[said]))
    up = Scale.around(ends, 0, 1)
    marks += _chosen(sweep)
    return Chart(
        title, " ".join(spoken), _across(sweep, label), Axis(title, (up.low, up.high)), marks, height=200
    )


def arm_shares_chart(
    sweep: WeightSweep, shares: NDArray[np.float64], question: Question, label: str
) -> Chart:
    """`shares` has a row for each weight of the sweep's grid, and a column for each arm."""
    title = "Predicted to do best on each arm: not evidence"
    marks: list[Mark] = []
    spoken = []
    for arm, own in enumerate(shares.T):
        style, name = LIGHT.arm(arm), shorten(question.arms[arm].title, 60)
        hover = [
            f"{name}, at a weight of {weight:,.4g}: {percent(share)}"
            for weight, share in zip(sweep.grid, own, strict=True)
        ]
        marks.append(Line(sweep.grid, own, style.dash, color=style.color, name=name, hover=hover))
        spoken += [f"{hover[0]}.", f"{hover[-1]}."]
    up = Axis(title, (-0.03, ROOM_FOR_TICK), SHARE_TICKS)
    return Chart(title, " ".join(spoken), _across(sweep, label), up, marks + _chosen(sweep), height=200)


def _in_words(benefit: Estimate, outcome: Outcome) -> str:
    if not outcome.counts_patients:
        return wording.with_span(benefit, outcome, signed=True)
    middle, low, high = (f"{1000 * end:+,.1f}".replace("-", "−") for end in astuple(benefit))
    return f"{middle} in 1,000 ({low} to {high})"


def _across(sweep: WeightSweep, label: str) -> Axis:
    return Axis(f"Weight of {shorten(label, 80)}", (0, ROOM_FOR_TICK * float(sweep.grid[-1])))


def _chosen(sweep: WeightSweep) -> list[Mark]:
    if sweep.chosen is None:
        return []
    return [
        Reference("x", sweep.chosen, "dot", color=LIGHT.caution, name=f"Your weight: {sweep.chosen:,.4g}")
    ]
