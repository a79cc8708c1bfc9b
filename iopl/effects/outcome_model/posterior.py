"""The posterior of a regression with a coefficient for each arm, by Laplace's method and empirical Bayes.

Each feature has a coefficient that the arms share, and one for each contrast between them. All have normal
priors, whose variances are estimated by group and partly pooled (MacKay's updates).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import helmert

from iopl.effects.outcome_model.likelihoods import Likelihood
from iopl.effects.outcome_model.selection import Selection, Shape
from iopl.policy.outcome_model.model import Array

Rows = NDArray[np.intp]

_SIZES = np.array([[0.25, 0.04, 0.03], [0.035, 0.012, 0.01]])
"""The standard deviation of a coefficient before the data are seen, in the likelihood's unit. The rows are
for shared coefficients and for contrasts, and the columns for each `Shape`."""
_FIRMNESS = 2.0
"""How many well-determined coefficients that guess is worth."""
_PROPORTIONAL = 0.15
"""How much steeper or flatter the whole prognosis is expected to be on one arm."""
_LEVEL_VARIANCE, _ARM_VARIANCE = 25.0, 4.0
_MOST_STEPS = 12
_LEAST_DISPERSION = 1e-6


@dataclass(frozen=True, eq=False)
class Posterior:
    """The first column of a design is 1. Matrices are over the contrasts' coefficients, flattened by row."""

    coding: Array
    """A row for each arm: 1, then orthogonal contrasts with mean square 1."""
    contrasts: Array
    inverse_hessian: Array
    prior_precision: Array
    dispersion: float
    determined: float
    """The effective number of coefficients."""

    @property
    def by_arm(self) -> Array:
        return self.coding @ self.contrasts


class ArmDesign:
    """A design matrix, kept arm by arm so that the wide one with its interactions is never formed."""

    def __init__(self, features: NDArray[np.float32], arm: Rows, arms: int) -> None:
        self.rows = [np.flatnonzero(arm == k) for k in range(arms)]
        self.blocks = [np.insert(features[rows], 0, 1, axis=1) for rows in self.rows]
        self.coding = np.column_stack([np.ones(arms), np.sqrt(arms) * helmert(arms).T])
        self.size, self._count = features.shape[1] + 1, len(arm)

    def predictor(self, contrasts: Array) -> Array:
        predictor = np.empty(self._count)
        for rows, block, own in zip(self.rows, self.blocks, self.coding @ contrasts, strict=True):
            predictor[rows] = block @ own.astype(np.float32)
        return predictor

    def sums(self, values: Array) -> Array:
        by_arm = [
            values[rows].astype(np.float32) @ block
            for rows, block in zip(self.rows, self.blocks, strict=True)
        ]
        return (self.coding.T @ np.array(by_arm, dtype=float)).ravel()

    def gram(self, weights: Array) -> Array:
        grams = []
        for rows, block in zip(self.rows, self.blocks, strict=True):
            rooted = block * np.sqrt(weights[rows], dtype=np.float32)[:, None]
            grams.append(rooted.T @ rooted)
        pairs = self.coding[:, :, None] * self.coding[:, None, :]
        gram = np.tensordot(pairs, np.array(grams, dtype=float), axes=(0, 0)).transpose(0, 2, 1, 3)
        return gram.reshape(len(self.coding) * self.size, -1)


def fit_posterior(
    design: ArmDesign, selection: Selection, likelihood: Likelihood, weights: Array
) -> Posterior:
    """`weights` must add up to the number of patients."""
    contrasts = np.zeros((len(design.coding), design.size))
    contrasts[0, 0] = likelihood.start
    centre = contrasts.ravel().copy()
    sizes = likelihood.unit * _SIZES
    variances = sizes[:, selection.shape] ** 2
    dispersion, determined, gram = 1.0, 0.0, None
    for step in range(_MOST_STEPS):
        residual, variance = likelihood.working(design.predictor(contrasts))
        if likelihood.is_linear:
            spare = max(weights.sum() - determined, 0.2 * weights.sum())
            dispersion = max(float(weights @ residual**2) / spare, _LEAST_DISPERSION)
        if gram is None or not likelihood.is_linear:
            gram = design.gram(weights * variance)
        precision = _prior_precision(variances, contrasts)
        inverse = np.asarray(np.linalg.inv(gram / dispersion + precision))
        gradient = design.sums(weights * residual) / dispersion - precision @ (contrasts.ravel() - centre)
        change = (inverse @ gradient).reshape(contrasts.shape)
        # A full step can overshoot badly while a strong risk factor is still far from its size.
        longest = np.quantile(np.abs(design.predictor(change)), 0.999) if not likelihood.is_linear else 0.0
        contrasts = contrasts + change / max(1.0, longest / 3)
        by_coefficient = 1 - np.sum(inverse * precision, axis=1).reshape(contrasts.shape)
        determined = float(by_coefficient.sum())
        # In units of the posterior's own width, what is left to gain is negligible.
        if step >= 3 and gradient @ change.ravel() < 0.3:
            break
        variances = _updated_variances(contrasts[:, 1:], by_coefficient[:, 1:].clip(0, 1), selection, sizes)
    return Posterior(design.coding, contrasts, inverse, precision, dispersion, determined)


def _prior_precision(variances: Array, contrasts: Array) -> Array:
    arms, size = contrasts.shape
    precision = np.zeros((arms, size, arms, size))
    precision[0, :, 0] = np.diag(1 / np.append(_LEVEL_VARIANCE, variances[0]))
    # A contrast may also be a multiple of the shared coefficients. This inverts the sum (Sherman–Morrison).
    own = 1 / np.append(_ARM_VARIANCE, variances[1])
    prognosis = _PROPORTIONAL * np.append(0.0, contrasts[0, 1:])
    block = np.diag(own) - np.outer(own * prognosis, own * prognosis) / (1 + own @ prognosis**2)
    for k in range(1, arms):
        precision[k, :, k] = block
    return precision.reshape(arms * size, -1)


def _updated_variances(coefficients: Array, determined: Array, selection: Selection, guesses: Array) -> Array:
    updated = []
    for part, sizes in zip((slice(1), slice(1, None)), guesses, strict=True):
        squares, counts = np.sum(coefficients[part] ** 2, axis=0), determined[part].sum(axis=0)
        pooled = (np.bincount(selection.shape, squares, len(Shape)) + _FIRMNESS * sizes**2) / (
            np.bincount(selection.shape, counts, len(Shape)) + _FIRMNESS
        )
        squares, counts = (np.bincount(selection.group, each)[selection.group] for each in (squares, counts))
        # A group that shows nothing keeps part of its shape's variance, so that its range stays honest.
        updated.append((squares + 0.5 * pooled[selection.shape]) / (counts + 1))
    return np.array(updated)
