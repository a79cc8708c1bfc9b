"""The expected outcomes as further columns of a list of patients."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from iopl.lookup.expected_wording import NO_FIGURE, at_horizon, reliability
from iopl.lookup.further_outcomes import further_models
from iopl.lookup.further_wording import further_reliability
from iopl.outcome import Outcome
from iopl.policy import Arm, Policy
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.policy.outcome_model.prediction import Prediction, Ranges, predict

NOTE = "expected_note"


def expected_columns(
    policy: Policy, model: OutcomeModel, values: pd.DataFrame, outside: Mapping[int, str]
) -> pd.DataFrame:
    """The arms' outcomes and their differences from the first, any shares without the event, the same for
    each further outcome, and last a note.

    `outside` has the note of each row that lies outside the analysis's population.
    """
    prediction, arms = predict(model, values), policy.arms
    outcome = model.links[0].outcome
    columns = _on_arms(prediction, arms, "expected", _unit(outcome))
    columns |= _differences(prediction, arms, "expected", _unit(outcome))
    if len(model.links) > 1:
        state = "has not had the event" if outcome.competing else "event-free"
        columns |= _on_arms(prediction, arms, state, f"in 100 {at_horizon(outcome)}", link=1)

    is_refused, lacking = np.isin(np.arange(len(values)), list(prediction.refusals)), dict[int, list[str]]()
    subjects: list[str] = []
    for each in further_models(policy):
        subject = each.outcome.label
        if subject in subjects:
            subject = f"{subject} {len(subjects) + 1}"
        subjects.append(subject)
        own = predict(each.model, values)
        unit = "in 100" if each.outcome.counts_patients else _unit(each.outcome)
        added = _on_arms(own, arms, f"expected {subject}", unit)
        added |= _differences(own, arms, f"expected {subject}", unit)
        columns |= {name: np.where(is_refused, np.nan, numbers) for name, numbers in added.items()}
        for row in own.refusals:
            lacking.setdefault(row, []).append(f"No figure is given for {subject}: it would be a guess.")

    notes, doubts = [], (reliability(model), further_reliability(policy))
    for row in range(len(values)):
        if row in prediction.refusals:
            sentences = [prediction.refusals[row], NO_FIGURE]
        else:
            sentences = [*prediction.notes.get(row, ()), *lacking.get(row, ()), *doubts]
        notes.append(" ".join(filter(None, (outside.get(row), *sentences))))
    return pd.DataFrame(columns | {NOTE: notes}, index=values.index)


def _on_arms(
    prediction: Prediction, arms: Sequence[Arm], subject: str, unit: str, link: int = 0
) -> dict[str, Any]:
    outcomes = prediction.outcomes(link)
    named = {
        f"{subject} with {arm.name}": Ranges(*(each[:, k] for each in outcomes)) for k, arm in enumerate(arms)
    }
    return _with_ends(named, unit, prediction.model, link)


def _differences(prediction: Prediction, arms: Sequence[Arm], subject: str, unit: str) -> dict[str, Any]:
    named = {
        f"{subject} {arms[k].name} minus {arms[0].name}": prediction.difference(k, 0)
        for k in range(1, len(arms))
    }
    return _with_ends(named, unit, prediction.model, 0)


def _with_ends(named: Mapping[str, Ranges], unit: str, model: OutcomeModel, link: int) -> dict[str, Any]:
    """Three columns for each name: the estimate, and the ends of its range."""
    factor, digits = model.links[link].outcome.factor, _decimals(model, link)
    return {
        f"{name}{end} ({unit})": np.round(factor * numbers, digits) + 0.0
        for name, ranges in named.items()
        for end, numbers in zip(("", " low", " high"), ranges, strict=True)
    }


def _unit(outcome: Outcome) -> str:
    if outcome.counts_patients:
        return f"{outcome.label} in 100"
    if outcome.has_follow_up and outcome.horizon:
        time = (
            f"{outcome.unit_words} without the event"
            if outcome.competing
            else f"event-free {outcome.unit_words}"
        )
        return f"{time} out of {outcome.horizon:.6g}"
    return outcome.axis_unit or outcome.label


def _decimals(model: OutcomeModel, link: int) -> int:
    """One more than the whole trial's figures need, whoever is in the list."""
    overall = predict(model, {}).outcomes(link)
    return model.links[link].outcome.decimals(float(np.min(overall.high - overall.low))) + 1
