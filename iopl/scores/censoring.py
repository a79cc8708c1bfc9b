"""Weights that let the patients whose restricted survival time is known stand in for the censored ones."""

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import PoissonRegressor

Array = NDArray[np.float64]

LEAST_CHANCE = 0.05
"""No patient stands in for more than twenty."""
_LEAST_FOR_COVARIATES = 30
_RIDGE = 20.0


class Censoring:
    """The chance of still being followed, in one arm: a product-limit curve with proportional hazards.

    `time` is cut at the horizon, and `censored` marks those lost before it. With few of them, covariates are
    left out and this is the Kaplan–Meier curve of censoring.
    """

    def __init__(self, X: Array, time: Array, censored: NDArray[np.bool_]) -> None:
        self._times, position = np.unique(time, return_inverse=True)
        self._model = None
        self._hazard = _baseline_hazard(position, censored, np.ones(len(time)))
        # Alternating the baseline with a Poisson regression converges on Cox's model.
        for _ in range(3 if censored.sum() >= _LEAST_FOR_COVARIATES else 0):
            exposure = self._hazard.cumsum()[position] - ~censored * self._hazard[position]
            seen = exposure > 1e-12
            self._model = PoissonRegressor(alpha=_RIDGE / exposure.sum(), solver="newton-cholesky")
            self._model.fit(X[seen], censored[seen] / exposure[seen], sample_weight=exposure[seen])
            self._hazard = _baseline_hazard(position, censored, self._model.predict(X))

    def weights(self, X: Array, time: Array, censored: NDArray[np.bool_]) -> Array:
        followed = np.concatenate([[1.0], np.cumprod(1 - np.minimum(self._hazard, 1))])
        chance = followed[np.searchsorted(self._times, time)]
        if self._model is not None:
            chance = chance ** self._model.predict(X)
        return ~censored / np.maximum(chance, LEAST_CHANCE)


def _baseline_hazard(position: NDArray[np.intp], censored: NDArray[np.bool_], risk: Array) -> Array:
    """At a tie the event comes first: a patient who has it can no longer be censored at that time."""
    at_risk = np.bincount(position, weights=risk)[::-1].cumsum()[::-1]
    at_risk -= np.bincount(position, weights=risk * ~censored)
    return np.bincount(position, weights=censored) / np.maximum(at_risk, 1e-12)
