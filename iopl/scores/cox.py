"""Cox's proportional hazards model with a ridge penalty."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

RIDGE = 20.0
"""For standardised covariates: a prior standard deviation of 0.22 on each log hazard ratio."""
_LEAST_EVENTS = 30
_MOST_ROWS = 20_000
"""More rows than this hardly change the coefficients. The baseline always uses all of them."""
_LARGEST_LOG_RISK = 8.0


class CoxModel:
    """With fewer than 30 events the covariates are left out, and this is the Kaplan–Meier estimator."""

    def __init__(
        self, X: Array, time: Array, event: NDArray[np.bool_], weights: Array, ridge: float = RIDGE
    ) -> None:
        self.coefficients = np.zeros(X.shape[1])
        if weights @ event >= _LEAST_EVENTS:
            some = slice(None, None, 1 + len(time) // _MOST_ROWS)
            self.coefficients = _newton(X[some], time[some], event[some], weights[some], ridge)
        self._times, position = np.unique(time, return_inverse=True)
        at_risk = np.bincount(position, weights * self.relative_hazard(X))[::-1].cumsum()[::-1]
        hazard = np.minimum(np.bincount(position, weights * event) / at_risk, 1 - 1e-12)
        self._log_baseline = np.concatenate([[0.0], np.log1p(-hazard).cumsum()])

    def relative_hazard(self, X: Array) -> Array:
        return _relative_hazard(X, self.coefficients)

    def log_baseline(self, times: Array, just_before: bool = False) -> Array:
        """Times a patient's relative hazard, this is the log of their chance of no event by each time."""
        return self._log_baseline[
            np.searchsorted(self._times, times, side="left" if just_before else "right")
        ]


def _relative_hazard(X: Array, coefficients: Array) -> Array:
    return np.exp(np.clip(X @ coefficients, -_LARGEST_LOG_RISK, _LARGEST_LOG_RISK))


def _newton(X: Array, time: Array, event: NDArray[np.bool_], weights: Array, ridge: float) -> Array:
    """Maximises the penalised partial likelihood, with Breslow's handling of ties."""
    order = np.argsort(-time, kind="stable")
    X, time, events, weights = X[order], -time[order], (weights * event)[order], weights[order]
    last, first = np.searchsorted(time, time, side="right") - 1, np.searchsorted(time, time)
    happened = np.flatnonzero(events)
    coefficients = np.zeros(X.shape[1])
    for _ in range(10):
        risk = weights * _relative_hazard(X, coefficients)
        at_risk = risk.cumsum()[last]
        expected = risk * (events / at_risk)[::-1].cumsum()[::-1][first]
        means = (risk[:, None] * X).cumsum(axis=0)[last[happened]] / at_risk[happened, None]
        information = (X.T * expected) @ X - (means.T * events[happened]) @ means
        gradient = X.T @ (events - expected) - ridge * coefficients
        step = np.linalg.solve(information + ridge * np.eye(X.shape[1]), gradient)
        coefficients += step / max(1.0, np.abs(step).max())
        if np.abs(step).max() < 0.01:
            break
    return coefficients
