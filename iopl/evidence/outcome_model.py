"""An analysis's outcome model: fitted, brought into line with the arms' values, and checked."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from iopl.cohort.cohort import Cohort
from iopl.effects.outcome_model.fitting import OutcomeModeller
from iopl.evidence.calibration import check_calibration
from iopl.evidence.findings import Estimate, SingleArms
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.policy.outcome_model.prediction import predict
from iopl.policy.outcome_model.saved import as_saved
from iopl.scores.scores import Scores

_SHIFTS = np.linspace(-3, 3, 61)
"""How far an arm's intercept may be moved, in its standard errors."""
_MOST_VARIANCE = 9.0


def outcome_model(cohort: Cohort, scores: Scores, arms: SingleArms, seed: int) -> OutcomeModel:
    # Threads would vary the last digits, and an older analysis must get the same model at each opening.
    with threadpool_limits(1, user_api="blas"):
        modeller = OutcomeModeller(cohort)
        model = _anchored(modeller.model(), arms.values)
        calibration = check_calibration(cohort, scores, modeller, seed)
    return as_saved(replace(model, calibration=calibration))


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
        needed = min((error[arm] * (value.high - value.low) / max(width, 1e-300)) ** 2, _MOST_VARIANCE)
        intercept = arm * coefficients.shape[1]
        uncertainty[intercept, intercept] += max(needed - error[arm] ** 2, 0.0)
    return replace(model, coefficients=coefficients, uncertainty=uncertainty)
