"""The expected outcomes as further columns of a list of patients."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from iopl.lookup.expected_wording import NO_FIGURE, at_horizon, reliability
from iopl.outcome import Outcome
from iopl.policy import Policy
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.policy.outcome_model.prediction import Ranges, predict

NOTE = "expected_note"


def expected_columns(
    policy: Policy, model: OutcomeModel, values: pd.DataFrame, outside: Mapping[int, str]
) -> pd.DataFrame:
    """The arms' outcomes, their differences from the first, any shares free of the event, and last a note.

    `outside` has the note of each row that lies outside the analysis's population.
    """
    prediction, arms = predict(model, values), policy.arms
    outcome, columns = model.links[0].outcome, dict[str, Any]()

    def add(name: str, unit: str, ranges: Ranges, link: int = 0) -> None:
        factor, digits = model.links[link].outcome.factor, _decimals(model, link)
        for end, numbers in zip(("", " low", " high"), ranges, strict=True):
            columns[f"{name}{end} ({unit})"] = np.round(factor * numbers, digits) + 0.0

    outcomes = prediction.outcomes()
    for k, arm in enumerate(arms):
        add(f"expected with {arm.name}", _unit(outcome), Ranges(*(each[:, k] for each in outcomes)))
    for k in range(1, len(arms)):
        add(f"expected {arms[k].name} minus {arms[0].name}", _unit(outcome), prediction.difference(k, 0))
    if len(model.links) > 1:
        free, unit = prediction.outcomes(1), f"in 100 {at_horizon(outcome)}"
        for k, arm in enumerate(arms):
            add(f"event-free with {arm.name}", unit, Ranges(*(each[:, k] for each in free)), link=1)

    notes, doubt = [], reliability(model)
    for row in range(len(values)):
        if row in prediction.refusals:
            sentences = [prediction.refusals[row], NO_FIGURE]
        else:
            sentences = [*prediction.notes.get(row, ()), doubt]
        notes.append(" ".join(filter(None, (outside.get(row), *sentences))))
    return pd.DataFrame(columns | {NOTE: notes}, index=values.index)


def _unit(outcome: Outcome) -> str:
    if outcome.counts_patients:
        return f"{outcome.label} in 100"
    if outcome.has_follow_up and outcome.horizon:
        return f"event-free {outcome.unit_words} out of {outcome.horizon:.6g}"
    return outcome.unit_words or outcome.label


def _decimals(model: OutcomeModel, link: int) -> int:
    """One more than the whole trial's figures need, whoever is in the list."""
    overall = predict(model, {}).outcomes(link)
    return model.links[link].outcome.decimals(float(np.min(overall.high - overall.low))) + 1
