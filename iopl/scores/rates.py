"""Pseudo-outcomes for a count over time at risk, and for an outcome that some patients lack."""

import numpy as np
from numpy.typing import NDArray

from iopl.scores.pooled_ridge import PooledRidge

Array = NDArray[np.float64]

_LEAST_SHARE = 0.1
"""A patient's expected exposure is kept above this share of the mean."""


def expected_exposure(
    X: Array, arm: NDArray[np.intp], exposure: Array, weights: Array, new: Array, *, arms: int
) -> Array:
    """For each new patient and arm, the time at risk to expect, or the chance of being recorded."""
    mean = float(np.average(exposure, weights=weights))
    if np.ptp(exposure) == 0:
        return np.full((len(new), arms), mean or 1.0)
    return np.maximum(PooledRidge(X, arm, exposure, weights, arms).predict(new), _LEAST_SHARE * mean)


def pseudo_outcomes(total: Array, exposure: Array, rate: Array, usual_exposure: Array) -> Array:
    """Values whose conditional mean is the rate, if either `rate` or `usual_exposure` is right.

    An outcome that may be missing is the case of an exposure of 1 if it was recorded, and 0 if not.
    """
    return rate + (total - rate * exposure) / usual_exposure
