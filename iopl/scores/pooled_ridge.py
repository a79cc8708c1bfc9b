"""The default outcome model: one ridge regression for all arms, with shrunken differences between them."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import helmert
from scipy.special import expit, logit

Array = NDArray[np.float64]

_PENALTIES = np.logspace(-1, 5, 13)
_INTERACTION_SCALE = 0.5
"""At first, a feature's effect is expected to differ between arms by about half its size."""
_NEWTON_STEPS = 3


class PooledRidge:
    """Each feature has a coefficient that the arms share, and a contrast for each further arm.

    A first ridge gives each term a scale, so that a second shrinks the idle ones hardest (adaptive ridge).
    Generalised cross-validation sets both penalties. A yes/no outcome is then refitted on the log odds.
    `weights` must add up to the number of independent patients.
    """

    def __init__(self, X: Array, arm: NDArray[np.intp], y: Array, weights: Array, arms: int) -> None:
        self._coding = _arm_coding(arms)
        self._binary = bool(np.isin(y, (0, 1)).all())
        self._range = y.min(), y.max()
        self._centre = float(np.average(y, weights=weights))
        groups = [
            (_with_ones(X[arm == k]), y[arm == k] - self._centre, weights[arm == k]) for k in range(arms)
        ]
        gram, moments = self._normal_equations(iter(groups))
        total, patients = float(weights @ (y - self._centre) ** 2), float(weights.sum())

        scales = np.ones((arms, X.shape[1] + 1))
        scales[1:] = _INTERACTION_SCALE
        first, _ = _ridge(gram, moments, scales, total, patients)
        scales = _adaptive_weights(first)
        self._coefficients, penalty = _ridge(gram, moments, scales, total, patients)
        if self._binary:
            self._to_log_odds(groups, scales, penalty)

    def predict(self, X: Array) -> Array:
        """A column for each arm."""
        linear = _with_ones(X) @ (self._coding @ self._coefficients).T
        if self._binary:
            return np.asarray(expit(logit(self._centre) + linear))
        return np.clip(self._centre + linear, *self._range)

    def _normal_equations(self, groups: Iterator[tuple[Array, Array, Array]]) -> tuple[Array, Array]:
        """From each arm's features, responses and weights, without forming the wide design matrix."""
        grams, moments = [], []
        for code, (X, response, weights) in zip(self._coding, groups, strict=True):
            rooted = X * np.sqrt(weights)[:, None]
            grams.append(np.kron(np.outer(code, code), rooted.T @ rooted))
            moments.append(np.kron(code, X.T @ (weights * response)))
        return np.sum(grams, axis=0), np.sum(moments, axis=0)

    def _to_log_odds(self, groups: list[tuple[Array, Array, Array]], scales: Array, penalty: float) -> None:
        """Newton's method, under the prior that the linear fit implies for the log odds."""
        variance = self._centre * (1 - self._centre)
        scale = _with_free_intercepts(scales, penalty).ravel()

        def working(X: Array, y: Array, weights: Array, own: Array) -> tuple[Array, Array, Array]:
            linear = X @ own
            chance = np.clip(expit(logit(self._centre) + linear), 1e-3, 1 - 1e-3)
            slope = chance * (1 - chance)
            return X, linear + (y + self._centre - chance) / slope, weights * slope

        # The linear fit is the first step from zero. Half of it does not overshoot when events are rare.
        self._coefficients = self._coefficients / variance / 2
        for _ in range(_NEWTON_STEPS):
            by_arm = self._coding @ self._coefficients
            gram, moments = self._normal_equations(
                working(*group, by_arm[k]) for k, group in enumerate(groups)
            )
            system = gram * np.outer(scale, scale) + penalty * variance * np.eye(len(scale))
            self._coefficients = (scale * np.linalg.solve(system, scale * moments)).reshape(scales.shape)


def _with_ones(X: Array) -> Array:
    return np.column_stack([np.ones(len(X)), X])


def _arm_coding(arms: int) -> Array:
    """A row for each arm: 1, then Helmert contrasts that are orthogonal, with mean square 1."""
    return np.column_stack([np.ones(arms), np.sqrt(arms) * helmert(arms).T])


def _adaptive_weights(coefficients: Array) -> Array:
    """A feature's contrasts share one scale, so that the order of the arms does not matter."""
    sizes = np.abs(coefficients)
    sizes[1:] = _INTERACTION_SCALE * np.sqrt(np.mean(sizes[1:] ** 2, axis=0))
    return np.asarray(sizes / (np.sqrt(np.mean(sizes[0, 1:] ** 2) + np.mean(sizes[1, 1:] ** 2)) or 1.0))


def _with_free_intercepts(scales: Array, penalty: float) -> Array:
    """Scales at which `penalty` weighs on each arm's level no more than one patient does."""
    scales = scales.copy()
    scales[:, 0] = np.sqrt(penalty)
    return scales


def _ridge(gram: Array, moments: Array, scales: Array, total: float, patients: float) -> tuple[Array, float]:
    """The coefficients and the penalty with the least generalised cross-validation error."""
    free, scale = np.arange(scales.size) % scales.shape[1] == 0, scales[:, 1:].ravel()
    # The arms' levels are not penalised, so they are projected out first.
    inverse = np.linalg.pinv(gram[np.ix_(free, free)], rcond=1e-10, hermitian=True)
    across = gram[np.ix_(~free, free)]
    inner = (gram[np.ix_(~free, ~free)] - across @ inverse @ across.T) * np.outer(scale, scale)
    eigenvalues, vectors = np.linalg.eigh(inner)
    eigenvalues = eigenvalues.clip(min=0)
    projected = vectors.T @ (scale * (moments[~free] - across @ inverse @ moments[free]))
    shrunk = eigenvalues + _PENALTIES[:, None]
    explained = np.sum(projected**2 * (shrunk + _PENALTIES[:, None]) / shrunk**2, axis=1)
    residual = np.maximum(total - moments[free] @ inverse @ moments[free] - explained, 1e-12 * total)
    # Counting each degree of freedom 1.4 times is the usual guard against undersmoothing by GCV.
    spare = np.maximum(patients - free.sum() - 1.4 * np.sum(eigenvalues / shrunk, axis=1), 1e-9)
    best = int(np.argmin(residual / spare**2))
    coefficients = np.empty(len(free))
    coefficients[~free] = scale * (vectors @ (projected / shrunk[best]))
    coefficients[free] = inverse @ (moments[free] - across.T @ coefficients[~free])
    return coefficients.reshape(scales.shape), float(_PENALTIES[best])
