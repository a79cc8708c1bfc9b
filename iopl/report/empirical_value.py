"""The paper's empirical policy value: a policy's mean score, by the method that was chosen for the fit."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from iopl.result import Result

_ESTIMATORS = {"dr": "doubly robust", "ips": "weighting (IPS)", "dm": "outcome model (DM)"}


@dataclass(frozen=True)
class EmpiricalValue:
    value: float
    """In the outcome's own units and direction, net of weighted outcomes but not of a least benefit."""
    estimator: str


def empirical_value(result: Result, assigned: NDArray[np.intp]) -> EmpiricalValue:
    """Earlier releases kept only doubly robust scores, so for their analyses it is that, and named so."""
    method, scores = result.settings.method, result.method_scores
    if scores is None:
        method, scores = "dr", result.net_scores
    value = np.average(scores.under(assigned), weights=result.cohort.weights)
    return EmpiricalValue(float(value), _ESTIMATORS[method])
