"""The further outcomes of a policy, each ready to be shown for a patient as one figure on each arm."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from iopl.cohort.vocabulary import means_recovery
from iopl.outcome import Outcome, YesNo
from iopl.policy import Policy
from iopl.policy.outcome_model.model import Link, OutcomeModel


@dataclass(frozen=True)
class FurtherModel:
    model: OutcomeModel
    """It has one link, and only the covariates that it uses."""
    weight: float | None
    """What one unit of it weighs, in units of the main outcome. None if it is only shown."""

    @property
    def outcome(self) -> Outcome:
        return self.model.links[0].outcome

    @property
    def title(self) -> str:
        outcome = self.outcome
        if outcome.has_follow_up and outcome.horizon:
            return f"{outcome.label}, up to {outcome.exact_amount(outcome.horizon)}"
        return outcome.label


def further_models(policy: Policy) -> list[FurtherModel]:
    if policy.model is None:
        return []
    found = []
    for model, record in zip(policy.model.further, _records(policy, len(policy.model.further)), strict=True):
        link = model.links[0]
        if record.get("is_competing") and len(model.links) > 1:
            link = _share_who_had_it(model, str(record.get("name")))
        # The main model already remarks on strange values of the other covariates.
        terms = tuple(term for term in model.terms if term.size)
        found.append(FurtherModel(replace(model, terms=terms, links=(link,)), _weight(record)))
    return found


def _records(policy: Policy, count: int) -> list[Mapping[str, Any]]:
    """A file that was changed by hand may hold anything here. Its outcomes are then only shown."""
    records = policy.provenance.outcome.get("further")
    if not isinstance(records, list | tuple) or len(records) != count:
        return [{}] * count
    return [each if isinstance(each, Mapping) else {} for each in records]


def _weight(record: Mapping[str, Any]) -> float | None:
    weight = record.get("weight")
    return float(weight) if isinstance(weight, int | float) and math.isfinite(weight) else None


def _share_who_had_it(model: OutcomeModel, name: str) -> Link:
    """A competing event's cumulative incidence at the horizon."""
    time, without = model.links[0].outcome, model.links[1]
    label = f"Competing event ({name}) by {time.exact_amount(time.horizon or 0)}"
    # In single precision, as the calculator holds it.
    shares = (1 - without.values).astype(np.float32).astype(float)
    return replace(
        without, outcome=YesNo(label, "higher" if means_recovery(name) else "lower"), values=shares
    )
