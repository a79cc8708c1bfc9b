"""A test of whether the arms differ by the same amount in everyone, on the outcome's own scale.

The statistic is an average of Bayes factors over steps, boxes and slopes. Its null distribution comes from a
wild bootstrap, which flips the sign of whole units, so it holds for clusters, weights and unequal variances.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from iopl.effects.binning import Array, Basis, BinnedCovariate
from iopl.effects.model_average import Modifiers

RESAMPLES = 999
_MOST_GROUPS = 250
_LEAST_UNITS = 6
_MOST_PAIRED = 16
_PAIRED_CONDITIONS = 8
_SIGNAL = 10.0
"""The prior variance of a real term's z-score, beyond that of its noise."""
_PRIOR = {"step": 0.2, "box": 0.2, "slope": 0.15, "prognosis": 0.2, "several slopes": 0.25}


@dataclass(frozen=True, eq=False)
class _Groups:
    """Units, pooled at random into a few hundred independent groups if there are more."""

    code: NDArray[np.intp]
    count: int
    weights: Array
    weighted_residuals: Array

    def scores(self, codes: NDArray[np.integer], functions: Array) -> Array:
        """Each group's share of each function's z-score: (contrasts, groups, functions)."""
        bins = functions.shape[1]
        centred = functions.T - functions @ np.bincount(codes, self.weights, bins) / self.weights.sum()
        cells = self.code * bins + codes
        sums = [np.bincount(cells, column, self.count * bins) for column in self.weighted_residuals.T]
        scores = np.reshape(sums, (-1, self.count, bins)) @ centred
        size = np.sqrt(np.mean(np.sum(scores**2, axis=1), axis=0))
        return np.asarray(scores / np.where(size > 1e-9, size, np.inf), dtype=np.float32)


def heterogeneity_test(
    modifiers: Modifiers,
    rows: NDArray[np.intp],
    gains: Array,
    weights: Array,
    units: NDArray[np.intp],
    seed: int,
) -> tuple[float, Array]:
    """The p-value, and each of `modifiers.all`'s share of the evidence. `gains` has a column a contrast."""
    everything = modifiers.all
    rng = np.random.default_rng(seed)
    distinct, unit = np.unique(units, return_inverse=True)
    weighted = weights[:, None] * (gains - np.average(gains, axis=0, weights=weights))
    size = np.sqrt(np.sum(weighted**2))
    if len(distinct) < _LEAST_UNITS or size <= 1e-9 * np.sqrt(np.sum((weights[:, None] * gains) ** 2)):
        return 1.0, np.zeros(len(everything))
    count = min(len(distinct), _MOST_GROUPS)
    groups = _Groups(rng.permutation(len(distinct))[unit] % count, count, weights, weighted / size)
    signs = rng.choice(np.array([-1, 1], dtype=np.float32), (RESAMPLES + 1, count))
    signs[0] = 1

    def evidence(codes: NDArray[np.integer], basis: Basis) -> Array:
        """The log Bayes factor of a basis, in the data and then in each resample."""
        scores = groups.scores(codes, basis.values)
        exponent = 0.5 * _SIGNAL / (1 + _SIGNAL) * np.sum((signs @ scores) ** 2, axis=0)
        top = exponent.max(axis=1)
        total = np.exp(np.maximum(exponent - top[:, None], -60)) @ basis.prior.astype(np.float32)
        return np.asarray(top + np.log(total) - 0.5 * len(scores) * np.log1p(_SIGNAL), dtype=float)

    prior = modifiers.prior(0.05)
    codes = [each.codes[rows].astype(np.intp) for each in everything]
    steps = np.array([evidence(c, each.coarse_conditions) for c, each in zip(codes, everything, strict=True)])
    slopes = np.array([evidence(c, each.trends) for c, each in zip(codes, everything, strict=True)])
    parts: list[tuple[Array, tuple[int, ...]]] = []
    for k in range(len(everything)):
        parts.append((steps[k] + np.log(_PRIOR["step"] * prior[k]), (k,)))
        parts.append((slopes[k] + np.log(_PRIOR["slope"] * prior[k]), (k,)))
    if modifiers.prognosis:
        parts.append((slopes[-1] + np.log(_PRIOR["prognosis"]), (len(everything) - 1,)))
    if len(modifiers.covariates) <= _MOST_PAIRED:
        for j, k in combinations(range(len(modifiers.covariates)), 2):
            boxes = evidence(codes[j] * everything[k].bins + codes[k], _boxes(everything[j], everything[k]))
            parts.append((boxes + np.log(_PRIOR["box"] * 2 * prior[j] * prior[k]), (j, k)))
    # Each slope is in or out independently, with about two in.
    chance = np.minimum(2 * prior, 0.5)[:, None]
    each_slope = np.logaddexp(np.log1p(-chance), np.log(chance) + slopes)
    several = each_slope.sum(axis=0) + np.log(_PRIOR["several slopes"])
    statistic = np.logaddexp(logsumexp([part for part, _ in parts], axis=0), several)

    shares = np.exp(several[0] - statistic[0] + np.log(chance[:, 0]) + slopes[:, 0] - each_slope[:, 0])
    for part, involved in parts:
        shares[list(involved)] += np.exp(part[0] - statistic[0])
    return float(np.mean(statistic >= statistic[0] - 1e-4)), shares


def _boxes(first: BinnedCovariate, second: BinnedCovariate) -> Basis:
    """Products of a few conditions on each, over their joint bins."""
    a, b = (_likeliest(each.coarse_conditions) for each in (first, second))
    return Basis(np.kron(a.values, b.values), np.kron(a.prior, b.prior))


def _likeliest(conditions: Basis) -> Basis:
    kept = np.argsort(-conditions.prior, kind="stable")[:_PAIRED_CONDITIONS]
    return Basis(conditions.values[kept], conditions.prior[kept] / conditions.prior[kept].sum())
