"""The paper's empirical policy value: a policy's mean score, by the method that was chosen for the fit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.result import Result
from iopl.scores.scores import Scores

_ESTIMATORS = {"dr": "doubly robust", "ips": "weighting (IPS)", "dm": "outcome model (DM)"}


@dataclass(frozen=True)
class EmpiricalValue:
    value: float
    """In the outcome's own units and direction, before any harms and costs."""
    estimator: str


def empirical_value(result: Result, assigned: NDArray[np.intp]) -> EmpiricalValue:
    """It is doubly robust, and named so, where the chosen method's scores cannot be recovered."""
    method, scores = result.settings.method, _chosen_scores(result)
    if scores is None:
        method, scores = "dr", result.scores
    value = np.average(scores.under(assigned), weights=result.cohort.weights)
    return EmpiricalValue(float(value), _ESTIMATORS[method])


def _chosen_scores(result: Result) -> Scores | None:
    """A result stores only doubly robust scores.

    On the arms that a patient did not receive, those are the direct method's, and IPS has zero. So only the
    score on the arm received has to be worked back.
    """
    method, arm = result.settings.method, result.cohort.arm
    if method == "dr":
        return result.scores
    by_arm = result.scores.by_arm.copy() if method == "dm" else np.zeros_like(result.scores.by_arm)
    received = _from_allocation(result) if result.settings.smoothed else _from_rewards(result, by_arm)
    if received is None:
        return None
    by_arm[np.arange(len(arm)), arm] = received
    return Scores(by_arm)


def _from_rewards(result: Result, by_arm: NDArray[np.float64]) -> NDArray[np.float64]:
    """Unsmoothed rewards keep each patient's differences between the arms."""
    cohort = result.cohort
    gross = Scores(cohort.outcome.sign * (result.rewards + np.array(result.question.costs)))
    other = (cohort.arm + 1) % len(cohort.arms)
    return Scores(by_arm).under(other) + gross.under(cohort.arm) - gross.under(other)


def _from_allocation(result: Result) -> NDArray[np.float64] | None:
    """None unless the outcome and the chance of the arm received are known without a model."""
    cohort, own = result.cohort, result.own_models
    if cohort.observational or cohort.event is not None or "propensity" in own or "propensity_model" in own:
        return None
    stratum = np.zeros(len(cohort)) if cohort.design.stratum is None else cohort.design.stratum
    rows = pd.DataFrame({"weight": cohort.weights, "stratum": stratum, "arm": cohort.arm})
    on_arm = rows.groupby(["stratum", "arm"])["weight"].transform("sum")
    chance = (on_arm / rows.groupby("stratum")["weight"].transform("sum")).to_numpy(dtype=float)
    if result.settings.method == "ips":
        return cohort.y / chance
    if (chance >= 1).any():
        return None
    # The doubly robust score is the prediction plus its error divided by the chance. Solve for the first.
    return (cohort.y - chance * result.scores.under(cohort.arm)) / (1 - chance)
