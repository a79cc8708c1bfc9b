"""Weights with which the patients whose outcome was recorded stand for all who were randomised.

In each arm, the odds of being missing are log-linear in the covariates, and are fitted so that the weighted
patients match the whole arm in them (calibration). The estimates are then right if either that model holds,
or the outcome is linear in the same features: they are doubly robust.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.variable import Variable

Array = NDArray[np.float64]

MOST_WEIGHT = 20.0
_RIDGE = 2.0
_MOST_LEVELS = 30
_CURVE_SCALE = 0.5


def recording_weights(
    columns: Sequence[Variable],
    rows: NDArray[np.int64],
    recorded: NDArray[np.bool_],
    arm: NDArray[np.intp],
    weights: Array,
) -> Array:
    """One over each recorded patient's chance of being so. The other arrays follow `rows`."""
    features = np.column_stack([np.ones(len(rows)), *(f for c in columns for f in _features(c, rows))])
    inverse = np.ones(len(rows))
    for k in np.unique(arm[~recorded]):
        present, absent = recorded & (arm == k), ~recorded & (arm == k)
        odds = _calibrated_odds(features[present], weights[present], weights[absent] @ features[absent])
        inverse[present] = np.minimum(1 + odds, MOST_WEIGHT)
    return inverse[recorded]


def _calibrated_odds(features: Array, weights: Array, target: Array) -> Array:
    """Odds whose weighted sums of the features come close to `target`, by Newton's method."""
    coefficients, ridge = np.zeros(len(target)), np.full(len(target), _RIDGE)
    coefficients[0], ridge[0] = np.log(target[0] / weights.sum()), 1e-9
    for _ in range(50):
        odds = weights * np.exp(features @ coefficients)
        gradient = odds @ features - target + ridge * coefficients
        step = np.linalg.solve((features.T * odds) @ features + np.diag(ridge), gradient)
        longest = np.abs(features @ step).max()
        coefficients -= step / max(1.0, longest)
        if longest < 1e-8:
            break
    return np.asarray(np.exp(features @ coefficients))


def _features(column: Variable, rows: NDArray[np.int64]) -> list[Array]:
    codes, numbers = column.codes[rows], column.per_row(column.numbers)[rows]
    known = np.isfinite(numbers)
    is_number = column.chosen_kind in ("", "number") and known.mean() > 0.5 and len(np.unique(codes)) > 6
    if not is_number:
        commonest = np.argsort(-np.bincount(codes + 1), kind="stable")[:_MOST_LEVELS] - 1
        return [(codes == code) - np.mean(codes == code) for code in commonest]
    clipped = numbers.clip(*np.quantile(numbers[known], [0.005, 0.995]))
    standard = np.nan_to_num((clipped - np.nanmean(clipped)) / (np.nanstd(clipped) or 1.0))
    curves = [_CURVE_SCALE * np.maximum(side * standard, 0) ** 2 for side in (-1, 1)]
    return [standard, *(curve - curve.mean() for curve in curves), ~known - np.mean(~known)]
