"""The outcome model's figures for one patient who is being looked up."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from iopl.evidence.findings import Estimate
from iopl.evidence.wording import possible
from iopl.lookup.further_outcomes import FurtherModel, further_models
from iopl.outcome import Outcome
from iopl.policy import Column, Policy
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.policy.outcome_model.prediction import Prediction, Ranges, predict, worth_entering


@dataclass(frozen=True)
class Figures:
    """One outcome, for patients with the values entered. Each tuple follows the order of the arms."""

    outcome: Outcome
    by_arm: tuple[Estimate, ...]
    differences: tuple[Estimate, ...]
    """For each arm after the first, its outcome minus the first's."""
    between_patients: tuple[float, float]
    """On the first arm, the lowest and highest expected outcome of the middle 80% of these patients."""


@dataclass(frozen=True)
class Expected:
    figures: tuple[Figures, ...]
    """For each of the model's links. Empty if there is a `refusal`."""
    refusal: str = ""
    notes: tuple[str, ...] = ()
    """On the values for which the ranges were widened."""
    most_telling: Column | None = None
    """The value not entered yet that would narrow the answer most."""
    has_further: bool = False
    """Whether other outcomes stand beside these figures, so that a remark on them must name theirs."""


@dataclass(frozen=True)
class FurtherFigures:
    about: FurtherModel
    figures: Figures | None
    """None if the patient is too unlike those in whom this outcome was recorded."""


def further_for(policy: Policy, patient: Mapping[str, Any]) -> list[FurtherFigures]:
    """Show them only if the main model gives figures for this patient."""
    found = []
    for each in further_models(policy):
        prediction = predict(each.model, patient)
        found.append(FurtherFigures(each, None if prediction.refusals else _figures(prediction, 0)))
    return found


def telling_columns(model: OutcomeModel) -> list[Column]:
    """The covariates that change the figures of any outcome."""
    terms = [term for each in (model, *model.further) for term in each.terms]
    return list({term.column.name: term.column for term in terms if term.size}.values())


def expected_for(model: OutcomeModel, patient: Mapping[str, Any]) -> Expected:
    prediction = predict(model, patient)
    if prediction.refusals:
        return Expected((), prediction.refusals[0])
    # A value that was not recorded is unknown to the model, but cannot be asked for.
    wanted = (column for column, _ in worth_entering(model, patient) if column.name not in patient)
    return Expected(
        tuple(_figures(prediction, link) for link in range(len(model.links))),
        notes=tuple(prediction.notes.get(0, ())),
        most_telling=next(wanted, None),
        has_further=bool(model.further),
    )


def _figures(prediction: Prediction, link: int) -> Figures:
    outcome, arms = prediction.model.links[link].outcome, range(prediction.model.arms)
    outcomes, (low, high) = prediction.outcomes(link), prediction.between_patients(link)
    differences = (_estimate(prediction.difference(arm, 0, link), 0) for arm in arms[1:])
    return Figures(
        outcome,
        tuple(_estimate(outcomes, (0, arm)) for arm in arms),
        tuple(possible(difference, outcome, difference=True) for difference in differences),
        (float(low[0, 0]), float(high[0, 0])),
    )


def _estimate(ranges: Ranges, where: int | tuple[int, int]) -> Estimate:
    return Estimate(*(float(values[where]) for values in ranges))


def further_columns(policy: Policy) -> list[Column]:
    """The model's covariates that the rules do not use, those that say most about the outcome first.

    The order depends on no patient, so that fields stay where they are.
    """
    if policy.model is None:
        return []
    telling = [column for column, _ in worth_entering(policy.model, {})]
    known = (*telling, *policy.model.columns, *telling_columns(policy.model))
    columns = {column.name: column for column in known}
    # The policy's own description has the trial's exact range.
    own = {column.name: column for column in policy.columns}
    used = policy.used
    return [own.get(name, column) for name, column in columns.items() if name not in used]
