"""Bayes factors and posterior means of normal linear models, in closed form, for many models at once.

A model is given by its information (the weighted sums of squares of its centred terms) and its score (their
weighted sums with the response). Its Bayes factor is against an effect that is the same for all.
"""

import numpy as np
from scipy.special import softmax

from iopl.effects.binning import Array

EFFECT_SIZES = np.array([0.15, 0.32, 1.0]) / np.sqrt(2)
"""How much the difference between two arms may vary between patients: its standard deviation, in standard
effects. A contrast is that difference over the square root of two."""
SIZE_PRIOR = np.array([0.1, 0.85, 0.05])
OVERALL_SIZES, OVERALL_PRIOR = np.array([0.08, 0.3, 1.0, 5.0]), np.array([0.45, 0.45, 0.08, 0.02])
"""The same for the mean difference between two arms, which in most trials is small."""


def overall_shrinkage(arm_means: Array, standard_error: float) -> float:
    """The factor by which the posterior mean draws the arms together. It never changes their order.

    `standard_error` is that of the difference between two arms. Both are in standard effects.
    """
    kept = OVERALL_SIZES**2 / (OVERALL_SIZES**2 + standard_error**2)
    variance = (OVERALL_SIZES**2 + standard_error**2) / 2
    squares = np.sum((arm_means - arm_means.mean()) ** 2)
    log_weight = np.log(OVERALL_PRIOR) - 0.5 * (squares / variance + (len(arm_means) - 1) * np.log(variance))
    return float(softmax(log_weight) @ kept)


def single_terms(information: Array, score: Array, prior: Array) -> tuple[float, Array]:
    """Average over models of one term each. `score` has a row for each contrast and a column for each model.

    Returns the log of the prior-weighted sum of Bayes factors, and each term's posterior mean coefficient.
    """
    variance = EFFECT_SIZES[:, None] ** 2
    posterior_variance = variance / (1 + variance * information)
    exponent = 0.5 * posterior_variance * np.sum(score**2, axis=0)
    top = exponent.max()
    weight = np.exp(np.maximum(exponent - top, -200)) * np.sqrt(posterior_variance / variance) ** len(score)
    weight *= SIZE_PRIOR[:, None] * prior
    total = weight.sum()
    return float(top + np.log(total)), score * (np.sum(weight * posterior_variance, axis=0) / total)


def several_terms(information: Array, score: Array, prior: Array) -> tuple[float, Array]:
    """The same for models of several terms, which share the effect's variance between them.

    `information` is (models, terms, terms). `score` and the coefficients are (models, terms, contrasts).
    """
    terms, contrasts = score.shape[1:]
    eigenvalues, axes = np.linalg.eigh(information)
    rotated = axes.transpose(0, 2, 1) @ score
    variance = EFFECT_SIZES[:, None, None] ** 2 / terms
    posterior_variance = variance / (1 + variance * np.maximum(eigenvalues, 0))
    by_axis = posterior_variance * np.sum(rotated**2, axis=2) + contrasts * np.log(
        posterior_variance / variance
    )
    log_weight = 0.5 * by_axis.sum(axis=2) + np.log(SIZE_PRIOR[:, None] * prior)
    top = log_weight.max()
    weight = np.exp(np.maximum(log_weight - top, -200))
    total = weight.sum()
    shrinkage = np.sum(weight[:, :, None] * posterior_variance, axis=0) / total
    return float(top + np.log(total)), axes @ (shrinkage[:, :, None] * rotated)
