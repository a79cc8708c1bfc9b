"""A test of whether the arms differ by the same amount in everyone.

It joins two tests by Bonferroni's inequality. The omnibus test averages Bayes factors over steps, boxes and
slopes. For yes/no and survival it must reject both an equal difference and an equal relative effect. The
second test asks only whether the difference follows baseline risk, as it does under an equal relative effect.

Null distributions come from a wild bootstrap that flips the sign of whole units, so they hold for clusters,
weights and unequal variances.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from iopl.effects.binning import Array, Basis, BinnedCovariate
from iopl.effects.contrasts import LEAST_PROPENSITY, arm_contrasts, noise_variance, robust_scores
from iopl.effects.model_average import Modifiers
from iopl.effects.prognosis import Prognosis
from iopl.scores.sample import TrainingSample

RESAMPLES = 999
OMNIBUS_SHARE, RISK_SHARE = 0.65, 0.1
"""Each test's share of the level. The rest allows for the bootstrap's error with few clusters or events."""
LEAST_UNITS = 6
_MOST_GROUPS = 250
_MOST_PAIRED = 20
_PAIRED_CONDITIONS = 10
_SIGNAL = 10.0
"""The prior variance of a real term's z-score, beyond that of its noise."""
_PRIOR = {"step": 0.25, "box": 0.3, "slope": 0.15, "prognosis": 0.05, "several slopes": 0.25}


class WildBootstrap:
    """The z-scores of functions of the covariates: first in the data, then with the units' signs flipped."""

    def __init__(self, gains: Array, weights: Array, sample: TrainingSample, seed: int) -> None:
        """`gains` has a column for each contrast. Many units are pooled at random into fewer groups."""
        rng = np.random.default_rng(seed)
        distinct, unit = np.unique(sample.units, return_inverse=True)
        self._groups = min(len(distinct), _MOST_GROUPS)
        self._group = rng.permutation(len(distinct))[unit] % self._groups
        self._signs = rng.choice(np.array([-1, 1], dtype=np.float32), (RESAMPLES + 1, self._groups))
        self._signs[0] = 1
        self._shares = weights / weights.sum()
        residuals = self._shares[:, None] * (gains - self._shares @ gains)
        size = np.linalg.norm(residuals)
        is_constant = size <= 1e-9 * np.linalg.norm(self._shares[:, None] * gains)
        self._residuals = np.zeros_like(residuals) if is_constant else residuals / size
        self._squares = np.sum(self._residuals**2, axis=1)
        propensity = np.maximum(sample.propensity, LEAST_PROPENSITY)
        own = propensity[np.arange(len(gains)), sample.arm]
        redrawn = self._squares * own**2 * np.sum(1 / propensity, axis=1)
        self._redrawn_squares = redrawn / (redrawn.sum() or 1.0)
        """What each row's square would be on average if its arm were drawn again."""

    def log_bayes_factors(self, codes: NDArray[np.intp], basis: Basis) -> Array:
        """For the effect following one of the functions in `basis` of each row's bin."""
        bins = basis.values.shape[1]
        centred = basis.values.T - basis.values @ np.bincount(codes, self._shares, bins)
        cells = self._group * bins + codes
        sums = [np.bincount(cells, column, self._groups * bins) for column in self._residuals.T]
        exponent = self._chi_squares(np.reshape(sums, (-1, self._groups, bins)) @ centred)
        seen, redrawn = (np.bincount(codes, each, bins) for each in (self._squares, self._redrawn_squares))
        exponent[0] *= _deflation(seen @ centred**2, redrawn @ centred**2)
        exponent *= 0.5 * _SIGNAL / (1 + _SIGNAL)
        top = exponent.max(axis=1)
        total = np.exp(np.maximum(exponent - top[:, None], -60)) @ basis.prior.astype(np.float32)
        return np.asarray(top + np.log(total) - 0.5 * len(sums) * np.log1p(_SIGNAL), dtype=float)

    def slope_p_value(self, feature: Array) -> float:
        centred = (feature - self._shares @ feature) / (np.abs(feature).max() or 1.0)
        sums = [np.bincount(self._group, column * centred, self._groups) for column in self._residuals.T]
        chi_squares = self._chi_squares(np.array(sums, dtype=float)[:, :, None])[:, 0]
        chi_squares[0] *= _deflation(self._squares @ centred**2, self._redrawn_squares @ centred**2)
        return _p_value(chi_squares)

    def _chi_squares(self, scores: Array) -> NDArray[np.float32]:
        """From (contrasts, groups, functions) to (resamples, functions). No flip changes the scaling."""
        size = np.sqrt(np.mean(np.sum(scores**2, axis=1), axis=0))
        standard = (scores / np.where(size > 1e-9, size, np.inf)).astype(np.float32)
        return np.asarray(np.sum((self._signs @ standard) ** 2, axis=0))


def heterogeneity_test(
    modifiers: Modifiers, sample: TrainingSample, prognosis: Prognosis, seed: int
) -> tuple[float, Array]:
    """The p-value, and the share of the evidence that involves each of `modifiers.all`."""
    if len(np.unique(sample.units)) < LEAST_UNITS or not modifiers.all:
        return 1.0, np.zeros(len(modifiers.all))
    gains = robust_scores(sample) @ arm_contrasts(sample.expected.shape[1]).T
    weights = sample.weights / noise_variance(sample, prognosis, "dr")
    sensitivity = prognosis.sensitivity[sample.rows]
    absolute = WildBootstrap(gains, weights, sample, seed)
    omnibus, shares = _omnibus_test(absolute, modifiers, sample.rows)
    has_relative_scale = np.ptp(sensitivity) > 0
    risk = sensitivity if has_relative_scale else prognosis.mean[sample.rows]
    by_risk = absolute.slope_p_value(risk - risk[0]) / RISK_SHARE
    # The second scale can only raise the omnibus p-value, so it is skipped where that would change nothing.
    if has_relative_scale and omnibus / OMNIBUS_SHARE < min(1.0, by_risk):
        relative = WildBootstrap(gains / sensitivity[:, None], weights * sensitivity**2, sample, seed)
        omnibus = max(omnibus, _omnibus_test(relative, modifiers, sample.rows)[0])
    if modifiers.prognosis and by_risk < omnibus / OMNIBUS_SHARE:
        shares[-1] = 1.0
    return min(1.0, omnibus / OMNIBUS_SHARE, by_risk), shares


def _omnibus_test(
    bootstrap: WildBootstrap, modifiers: Modifiers, rows: NDArray[np.intp]
) -> tuple[float, Array]:
    everything, prior = modifiers.all, modifiers.prior(0.05)
    codes = [each.codes[rows].astype(np.intp) for each in everything]
    slopes = np.array(
        [bootstrap.log_bayes_factors(codes[k], each.trends) for k, each in enumerate(everything)]
    )
    parts: list[tuple[Array, list[int]]] = []
    for k, each in enumerate(everything):
        step = bootstrap.log_bayes_factors(codes[k], each.conditions)
        parts.append((step + np.log(_PRIOR["step"] * prior[k]), [k]))
        parts.append((slopes[k] + np.log(_PRIOR["slope"] * prior[k]), [k]))
    if modifiers.prognosis:
        parts.append((slopes[-1] + np.log(_PRIOR["prognosis"]), [-1]))
    if len(modifiers.covariates) <= _MOST_PAIRED:
        factors = [_factors(each) for each in modifiers.covariates]
        for j, k in combinations(range(len(factors)), 2):
            joint = codes[j] * everything[k].bins + codes[k]
            box = bootstrap.log_bayes_factors(joint, _products(factors[j], factors[k]))
            parts.append((box + np.log(_PRIOR["box"] * 2 * prior[j] * prior[k]), [j, k]))
    # Each slope is in or out independently, with about two in.
    chance = np.minimum(2 * prior, 0.5)[:, None]
    in_or_out = np.logaddexp(np.log1p(-chance), np.log(chance) + slopes)
    several = in_or_out.sum(axis=0) + np.log(_PRIOR["several slopes"])
    statistic = np.logaddexp(np.logaddexp.reduce([part for part, _ in parts]), several)

    shares = np.exp(several[0] - statistic[0] + np.log(chance[:, 0]) + slopes[:, 0] - in_or_out[:, 0])
    for part, involved in parts:
        shares[involved] += np.exp(part[0] - statistic[0])
    return _p_value(statistic), shares


def _deflation(seen: Array, redrawn: Array) -> Array:
    """The factor for a chi-square whose observed variance is less than the allocation would give.

    With unequal arms, a subgroup that happens to lack the small arm's few large residuals looks too precise.
    With equal arms the factor is 1.
    """
    return np.asarray((seen + 1e-300) / (np.maximum(seen, redrawn) + 1e-300))


def _p_value(statistic: NDArray[np.floating]) -> float:
    """The data come first and count as a resample. Ties within rounding count against them."""
    return float(np.mean(statistic >= statistic[0] - 1e-4))


def _factors(covariate: BinnedCovariate) -> tuple[Basis, Array]:
    """What a covariate brings to a product: its likeliest conditions, and its plainest trend."""
    conditions = covariate.coarse_conditions
    kept = np.argsort(-conditions.prior, kind="stable")[:_PAIRED_CONDITIONS]
    prior = conditions.prior[kept]
    return Basis(conditions.values[kept], prior / prior.sum()), covariate.trends.values[0]


def _products(first: tuple[Basis, Array], second: tuple[Basis, Array]) -> Basis:
    """Over two covariates' joint bins: the boxes of their conditions, and the product of their trends."""
    (a, trend_a), (b, trend_b) = first, second
    interaction = np.outer(trend_a, trend_b).ravel()
    boxes = (a.values[:, None, :, None] * b.values[None, :, None, :]).reshape(-1, len(interaction))
    return Basis(np.vstack([boxes, interaction]), np.append(0.8 * np.outer(a.prior, b.prior), 0.2))
