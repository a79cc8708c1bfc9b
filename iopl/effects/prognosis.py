"""The outcome to expect whatever the arm: a penalised generalised linear model on all covariates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit, logit

from iopl.effects.binning import Array, is_number, level_codes
from iopl.scores.sample import TrainingSample

_MOST_FOR_CURVES = 50
_CURVE_SCALE = 0.4
_MOST_STEPS = 12
_LEAST_RISK = 0.002
_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class Prognosis:
    """For every row of the table."""

    mean: Array
    """The expected outcome, averaged over the arms as they were allocated."""
    sensitivity: Array
    """The change in the outcome that one standard effect makes. For a continuous outcome that is one residual
    standard deviation. Otherwise it is two units of log odds, which count for most at a risk of a half."""
    variance: Array
    """Of the outcome, around `mean`."""


def prognostic_features(covariates: pd.DataFrame) -> NDArray[np.float32]:
    """Standardised numbers, each with a curve for either half of its range, and indicators of categories."""
    features = []
    for _, values in covariates.items():
        if not is_number(values):
            codes = level_codes(values)
            features += [(codes == code).astype(np.float32) for code in range(codes.max() + 1)]
            continue
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        missing = np.isnan(numbers)
        if missing.all():
            continue
        low, high = np.quantile(numbers[~missing], [0.005, 0.995], method="nearest")
        z = _standardised(np.clip(numbers, low, high) if high > low else numbers)
        features.append(z)
        if missing.any():
            features.append(missing.astype(np.float32))
        if covariates.shape[1] <= _MOST_FOR_CURVES and len(np.unique(z)) > 4:
            features += [_CURVE_SCALE * _standardised(np.maximum(side * z, 0) ** 2) for side in (-1, 1)]
    kept = [feature - feature.mean() for feature in features if np.ptp(feature) > 0]
    return np.column_stack(kept) if kept else np.zeros((len(covariates), 0), dtype=np.float32)


def fit_prognosis(features: NDArray[np.float32], sample: TrainingSample, most: float | None) -> Prognosis:
    """`most` is the top of a bounded outcome's range, which calls for a logistic link: 1, or the horizon."""
    arms = sample.expected.shape[1]
    weights = _independent_weights(sample)
    allocation = np.bincount(sample.arm, weights, arms) / weights.sum()
    centre = float(np.average(sample.y, weights=weights))
    spread = float(np.sqrt(np.average((sample.y - centre) ** 2, weights=weights)))
    if spread <= 1e-12 * abs(centre):
        return Prognosis(np.full(len(features), centre), np.ones(len(features)), np.ones(len(features)))
    y = sample.y / most if most else ((sample.y - centre) / spread).clip(-6, 6)
    design = np.hstack([np.eye(arms, dtype=np.float32)[sample.arm], features[sample.rows]])
    coefficients, dispersion = _sparse_glm(design, sample.arm, y, weights, arms=arms, logistic=bool(most))
    index = np.concatenate([block @ coefficients[arms:] for block in _blocks(features)])
    if most:
        risk = expit(index[:, None] + coefficients[:arms]) @ allocation
        binomial = np.maximum(risk * (1 - risk), _LEAST_RISK)
        return Prognosis(most * risk, 2 * most * binomial, most**2 * dispersion * binomial)
    mean = index + coefficients[:arms] @ allocation
    mean -= np.average(mean[sample.rows], weights=weights)
    noise = np.full(len(mean), spread * np.sqrt(dispersion))
    return Prognosis(centre + spread * mean, noise, noise**2)


def _independent_weights(sample: TrainingSample) -> Array:
    """Scaled so that copies of one outcome within a unit count once between them."""
    total, mean = np.bincount(sample.units, sample.weights), np.average(sample.y, weights=sample.weights)
    residual = sample.weights * (sample.y - mean)
    inflation = np.sum(np.bincount(sample.units, residual) ** 2) / (residual @ (sample.y - mean) or 1.0)
    return np.asarray(sample.weights / np.clip(inflation, 1, max(1, total.max())))


def _sparse_glm(
    design: NDArray[np.float32], arm: NDArray[np.intp], y: Array, weights: Array, *, arms: int, logistic: bool
) -> tuple[Array, float]:
    """Coefficients and dispersion, by Newton's method with a normal prior on each coefficient.

    The design starts with an intercept for each arm. The other prior variances are re-estimated at each step,
    partly pooled, so that idle covariates shrink hardest.
    """
    size = design.shape[1]
    start, prior = np.zeros(size), np.full(size, (1.0 if logistic else 0.5) / max(size, 10))
    prior[:arms] = 4.0 if logistic else 100.0
    if logistic:
        start[:arms] = logit(np.clip(np.average(y, weights=weights), _LEAST_RISK, 1 - _LEAST_RISK))
    # The more covariates there are, the fewer of them are expected to matter.
    coefficients, used, pooling = start.copy(), 0.0, min(0.25, 10 / size)
    for step in range(_MOST_STEPS):
        index = np.concatenate([block @ coefficients for block in _blocks(design)])
        mean = expit(index) if logistic else index
        variance = np.maximum(mean * (1 - mean), _LEAST_RISK) if logistic else np.ones(len(y))
        squares = np.maximum((y - mean) ** 2 / max(1 - used / weights.sum(), 0.2), 1e-4 * variance)
        dispersion = min(float(weights @ squares / (weights @ variance)), 4.0)
        balance = 1 / _variance_by_arm(arm, squares, weights)[arm]
        precision = weights * balance * ((weights * balance) @ variance) / ((weights * balance**2) @ squares)
        roots, residuals = _blocks(np.sqrt(precision * variance)[:, None]), _blocks(precision * (y - mean))
        scaled = (block * root for block, root in zip(_blocks(design), roots, strict=True))
        information = sum(block.T @ block for block in scaled)
        score = sum(residual @ block for block, residual in zip(_blocks(design), residuals, strict=True))
        covariance = np.linalg.inv(information + np.diag(1 / prior))
        change = covariance @ (score - (coefficients - start) / prior)
        coefficients += change / max(1.0, np.abs(change).max())
        if step >= 2 and change @ information @ change < 1e-3 * dispersion * (precision @ variance):
            break
        determined = 1 - np.diag(covariance) / prior
        used = float(determined.sum())
        pooled = (np.sum(coefficients[arms:] ** 2) + 1e-3) / (determined[arms:].sum() + 1)
        prior[arms:] = (coefficients[arms:] ** 2 + pooling * pooled) / (determined[arms:] + 0.5)
    return coefficients, dispersion


def _variance_by_arm(arm: NDArray[np.intp], squares: Array, weights: Array) -> Array:
    """Each arm's mean squared residual, drawn a little towards that of all arms.

    Dividing the rows' weights by it leaves the noise in the prognosis uncorrelated with that in the arms'
    difference. Otherwise the prognosis would follow the noisier arm, and benefit would seem to vary with it.
    """
    pooled = np.average(squares, weights=weights)
    return np.asarray((np.bincount(arm, weights * squares) + pooled) / (np.bincount(arm, weights) + 1))


def _blocks(array: NDArray[np.floating]) -> list[NDArray[np.floating]]:
    """Views of a few thousand rows each, so that no copy of all rows is made in double precision."""
    return [array[first : first + _BLOCK] for first in range(0, len(array), _BLOCK)]


def _standardised(values: NDArray[np.floating]) -> NDArray[np.float32]:
    return np.nan_to_num((values - np.nanmean(values)) / (np.nanstd(values) or 1.0)).astype(np.float32)
