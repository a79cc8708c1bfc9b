"""The scores as a regression problem: contrasts between the arms, each row with its precision."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import helmert

from iopl.effects.binning import Array
from iopl.effects.prognosis import Prognosis
from iopl.scores.sample import TrainingSample

LEAST_PROPENSITY = 0.02
_OUTLIER = 3.0


@dataclass(frozen=True, eq=False)
class Contrasts:
    """There is one contrast fewer than arms. Their noise is uncorrelated and of one size."""

    values: Array
    """In standard effects (see `Prognosis.sensitivity`), with a weighted mean of zero."""
    precision: Array
    """Each row's weight, scaled so that a weighted sum of `values` has the sum of its weights as variance."""
    to_arms: Array
    """Turns contrasts into each arm's departure from the mean of the arms."""
    units: NDArray[np.intp]
    correlation: float
    """Between the noise of two rows of one unit."""

    def design_effect(self, feature: Array) -> float:
        """How many times dependence within units inflates the variance of a slope in `feature`."""
        if self.correlation == 0:
            return 1.0
        loading = np.sqrt(self.precision) * (feature - np.average(feature, weights=self.precision))
        together = np.sum(np.bincount(self.units, loading) ** 2) / (loading @ loading or 1.0)
        return max(1.0, float(1 + self.correlation * (together - 1)))


def arm_contrasts(arms: int) -> Array:
    """Orthonormal rows that each sum to zero. With two arms, the one row takes their difference."""
    return np.asarray(helmert(arms))


def noise_variance(sample: TrainingSample, prognosis: Prognosis, method: str) -> Array:
    """The variance of each row's contrasts, up to a common factor."""
    variance = prognosis.variance[sample.rows]
    if method == "ips":
        variance = variance + prognosis.mean[sample.rows] ** 2
    return np.asarray(variance * np.mean(1 / np.maximum(sample.propensity, LEAST_PROPENSITY), axis=1))


def robust_scores(sample: TrainingSample) -> Array:
    """Doubly robust scores, whichever method the user chose."""
    if sample.method == "dr":
        return sample.scores.by_arm
    own = np.arange(len(sample.arm)), sample.arm
    scores = sample.expected.copy()
    scores[own] += (sample.y - scores[own]) / np.maximum(sample.propensity[own], LEAST_PROPENSITY)
    return scores


def standardise(sample: TrainingSample, prognosis: Prognosis, bounded: bool) -> Contrasts | None:
    """None if the arms differ by exactly the same in every row."""
    basis = arm_contrasts(sample.scores.by_arm.shape[1])
    sensitivity = prognosis.sensitivity[sample.rows]
    weights = sample.weights * sensitivity**2 / noise_variance(sample, prognosis, sample.method)

    def centred(scores: Array) -> Array:
        values = scores @ basis.T / sensitivity[:, None]
        return np.asarray(values - np.average(values, axis=0, weights=weights))

    values = centred(sample.scores.by_arm)
    # The direct method's scores look noiseless, but are no more precise than the outcomes behind them.
    noise = centred(robust_scores(sample)) if sample.method == "dm" else values
    if not bounded and sample.method != "dm":
        values = noise = _winsorized(values, weights / sample.weights, weights)
    weighted = noise * weights[:, None]
    variances, axes = np.linalg.eigh(weighted.T @ weighted / weights.sum())
    if variances.max() < 1e-18 * weights.mean():
        return None
    dispersion = variances.mean()
    stretch = np.sqrt(np.maximum(variances / dispersion, 1e-6))
    whiten = axes / stretch @ axes.T
    correlation = _correlation(noise @ whiten * np.sqrt(weights)[:, None], sample.units)
    return Contrasts(
        values @ whiten, weights / dispersion, axes * stretch @ axes.T @ basis, sample.units, correlation
    )


def _winsorized(values: Array, precision: Array, weights: Array) -> Array:
    """Pull in the rows that are furthest out, so that one wild outcome cannot make a subgroup."""
    distance = np.sqrt(precision * np.sum(values**2, axis=1))
    limit = np.inf
    for _ in range(3):
        limit = _OUTLIER * np.sqrt(np.mean(np.minimum(distance, limit) ** 2))
    limit = max(limit, np.quantile(distance, 0.98))
    pulled = values * np.divide(limit, distance, out=np.ones(len(values)), where=distance > limit)[:, None]
    return np.asarray(pulled - np.average(pulled, axis=0, weights=weights))


def _correlation(noise: Array, units: NDArray[np.intp]) -> float:
    """The intraclass correlation, raised by its standard error because few units estimate it poorly."""
    sizes = np.bincount(units)
    pairs = float(sizes @ (sizes - 1))
    if pairs == 0:
        return 0.0
    squares = np.sum(noise**2, axis=1)
    products = sum(np.bincount(units, column) ** 2 for column in noise.T) - np.bincount(units, squares)
    estimate = products.sum() / pairs
    error = np.sqrt(np.sum((products - estimate * sizes * (sizes - 1)) ** 2)) / pairs
    return float(np.clip((estimate + error) / squares.mean(), 0, 1))
