"""An analysis's outcome model: fitted, brought into line with the arms' values, and checked."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from iopl.cohort.cohort import Cohort
from iopl.effects.outcome_model.fitting import OutcomeModeller
from iopl.effects.outcome_model.selection import MOST_COEFFICIENTS
from iopl.evidence.calibration import check_calibration
from iopl.evidence.findings import Estimate, SingleArms
from iopl.evidence.further import FurtherEstimates
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.policy.outcome_model.prediction import predict
from iopl.policy.outcome_model.saved import as_saved
from iopl.scores.scores import Scores

_SHIFTS = np.linspace(-3, 3, 61)
"""How far an arm's intercept may be moved, in its standard errors."""
_MOST_VARIANCE = 9.0
_SIZES = ((MOST_COEFFICIENTS, 0), (200, 72), (176, 72), (176, 56), (152, 56), (128, 56))
"""By the number of further outcomes, the most coefficients of the main model and of each other.

Together they then take no more room in the calculator than one outcome alone may.
"""


def outcome_model(
    cohort: Cohort, scores: Scores, arms: SingleArms, seed: int, further: Sequence[FurtherEstimates] = ()
) -> OutcomeModel:
    size, further_size = _SIZES[len(further)]
    # Threads would vary the last digits, and an older analysis must get the same model at each opening.
    with threadpool_limits(1, user_api="blas"):
        model = _checked(cohort, scores, arms.values, seed, size)
        others = [
            _checked(cohort.with_outcome(k), each.scores, arms.further[k].values, seed, further_size)
            for k, each in enumerate(further)
        ]
    return as_saved(replace(model, further=tuple(others)))


def _checked(
    cohort: Cohort, scores: Scores, values: tuple[Estimate, ...], seed: int, size: int
) -> OutcomeModel:
    scores, cohort = replace(scores, by_arm=scores.by_arm[~np.isnan(cohort.y)]), cohort.recorded()
    modeller = OutcomeModeller(cohort, size)
    calibration = check_calibration(cohort, scores, modeller, seed)
    return replace(_anchored(modeller.model(), values), calibration=calibration)


def _anchored(model: OutcomeModel, values: tuple[Estimate, ...]) -> OutcomeModel:
    """With nothing entered, the model then gives each arm's doubly robust value, and at least its interval.

    That interval knows of what the model does not: few clusters, imputations, weights and censoring.
    """
    nobody = predict(model, {})
    error = np.sqrt(np.diag(nobody.error[0]))
    shifts = _SHIFTS[:, None] * error
    copies = np.zeros(len(shifts), dtype=np.intp)
    tried = replace(
        nobody, mean=nobody.mean + shifts, spread=nobody.spread[copies], error=nobody.error[copies]
    )
    outcomes = tried.outcomes()

    coefficients, uncertainty = model.coefficients.copy(), model.uncertainty.copy()
    most = model.links[0].outcome.most
    for arm, value in enumerate(values):
        if most is not None and not 0 < value.estimate < most:
            continue  # No event at all, or nothing else: the model's own estimate is the sounder.
        order = np.argsort(outcomes.estimate[:, arm])
        reached = outcomes.estimate[order, arm]
        coefficients[arm, 0] += np.interp(value.estimate, reached, shifts[order, arm])
        width = np.interp(value.estimate, reached, (outcomes.high - outcomes.low)[order, arm])
        needed_error = error[arm] * (value.high - value.low) / max(width, 1e-300)
        needed = min(needed_error**2, _MOST_VARIANCE)
        intercept = arm * coefficients.shape[1]
        uncertainty[intercept, intercept] += max(needed - error[arm] ** 2, 0.0)
    return replace(model, coefficients=coefficients, uncertainty=uncertainty)
