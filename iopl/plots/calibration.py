"""What the outcome model predicted for held-out patients, against what happened to them."""

from collections.abc import Sequence

import numpy as np

from iopl.evidence import wording
from iopl.outcome import Outcome
from iopl.plots.chart import Axis, Chart, Intervals, Line, Mark, Points, Reference
from iopl.plots.intervals import outcome_unit
from iopl.plots.scale import Scale
from iopl.plots.style import LIGHT, count, shorten
from iopl.policy import Arm
from iopl.policy.outcome_model.model import Calibration, CalibrationGroup, OutcomeModel


def outcome_calibration_chart(model: OutcomeModel, arms: Sequence[Arm]) -> Chart:
    """The model must have a `calibration`."""
    outcome, groups = model.links[0].outcome, _calibration(model).outcome
    together = "both arms" if len(arms) == 2 else f"all {len(arms)} arms"
    return _chart(
        f"Predicted and observed outcome, in {together} together",
        Axis(f"Predicted{outcome_unit(outcome)}"),
        Axis(f"Observed: {outcome.axis_title}"),
        groups,
        outcome,
    )


def benefit_calibration_chart(model: OutcomeModel, arms: Sequence[Arm], arm: int) -> Chart:
    """For the arm at this position, from 1, against the first. More is better, whatever the outcome."""
    if not 1 <= arm < len(arms):
        raise ValueError(f"`arm` must be from 1 to {len(arms) - 1}; got {arm}.")
    outcome, groups = model.links[0].outcome, []
    for group in _calibration(model).benefit[arm - 1]:
        low, high = sorted((outcome.sign * group.low, outcome.sign * group.high))
        predicted, observed = outcome.sign * group.predicted, outcome.sign * group.observed
        groups.append(CalibrationGroup(group.patients, predicted, observed, low, high))
    benefit = f"benefit of {shorten(arms[arm].title, 60)} over {shorten(arms[0].title, 60)}"
    return _chart(
        f"Predicted and observed {benefit}",
        Axis(f"Predicted benefit{outcome_unit(outcome)}"),
        Axis(f"Observed {benefit}{outcome_unit(outcome)}"),
        sorted(groups, key=lambda group: group.predicted),
        outcome,
        arm,
    )


def _calibration(model: OutcomeModel) -> Calibration:
    if model.calibration is None:
        raise ValueError("This model was not checked on held-out patients.")
    return model.calibration


def _chart(
    title: str,
    x: Axis,
    y: Axis,
    groups: Sequence[CalibrationGroup],
    outcome: Outcome,
    arm: int | None = None,
) -> Chart:
    """With an `arm`, the values are its benefits."""
    values = [(group.predicted, group.observed, group.low, group.high) for group in groups]
    predicted, observed, low, high = outcome.factor * np.reshape(values, (-1, 4)).T
    span = Scale.around(predicted.tolist(), 0, 1)
    ends = (span.low, span.high)
    marks: list[Mark] = []
    color, symbol = LIGHT.accent, "square"
    if arm is not None:
        color, symbol = LIGHT.arm(arm).color, LIGHT.arm(arm).symbol
        marks.append(Reference("y", 0, color=LIGHT.line))
    name = "Similar patients, with 95% interval"
    words = [_in_words(group, outcome, signed=arm is not None) for group in groups]
    marks += [
        Line(ends, ends, "dash", 1.5, color=LIGHT.muted, name="Perfect prediction"),
        Intervals(predicted, low, high, color=color, name=name),
        Points(predicted, observed, symbol, 4.5, color=color, name=name, hover=words),
    ]
    description = " ".join(text.replace("\n", ". ") + "." for text in words)
    return Chart(title, description, Axis(x.title, ends), y, marks, height=220)


def _in_words(group: CalibrationGroup, outcome: Outcome, signed: bool) -> str:
    digits = outcome.decimals(group.high - group.low)
    predicted, observed = (
        wording.amount(value, outcome, signed, digits) for value in (group.predicted, group.observed)
    )
    low, high = (wording.number(value, outcome, digits, signed) for value in (group.low, group.high))
    return f"{count(group.patients)}\nPredicted: {predicted}\nObserved: {observed} ({low} to {high})"
