"""From noisy scores to each patient's expected outcome on each arm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from iopl.effects.bayes_factors import overall_shrinkage
from iopl.effects.binning import Array, bin_covariate, bin_number
from iopl.effects.contrasts import robust_scores, standardise
from iopl.effects.heterogeneity import heterogeneity_test
from iopl.effects.model_average import Modifiers, average_models
from iopl.effects.prognosis import Prognosis, fit_prognosis, prognostic_features
from iopl.errors import InputError
from iopl.scores.sample import TrainingSample

_NAMED_SHARE = 0.3
_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class SmoothedEffects:
    """Outcomes are in their own units and direction, with a column for each arm."""

    expected: Array
    """The shrunken expected outcome for every row of the table, within the outcome's range."""
    fitted: Array
    """What rules are fitted to, for the sample's rows. On average it ranks the arms as the scores do."""
    baseline: Prognosis
    standard_error: float
    """Of the mean difference between two arms."""

    @property
    def prognosis(self) -> Array:
        """The expected outcome whatever the arm, for every row of the table."""
        return self.baseline.mean


class EffectSmoother:
    """Estimates how the arms' difference varies between patients, with shrinkage towards no variation.

    It encodes the covariates once and holds no outcome, so that one smoother serves every sample and outcome.
    `modifiers` are the columns that the effect may vary with. The others only inform the prognosis.
    """

    def __init__(self, covariates: pd.DataFrame, modifiers: Sequence[str]) -> None:
        self._features = prognostic_features(covariates)
        self._bins = 16 if len(covariates) < 4000 else 24
        binned = {name: bin_covariate(covariates[name], self._bins) for name in modifiers}
        self._modifiers = {name: each for name, each in binned.items() if each}

    def fit(self, sample: TrainingSample, seed: int = 0) -> SmoothedEffects:
        """Smooth the sample's scores. Nothing in it is random, so every seed gives the same."""
        rows, weights, most = sample.rows, sample.weights, sample.outcome.most
        if most == np.inf:
            raise InputError("A time to an event needs a horizon above 0.", "horizon")
        prognosis = fit_prognosis(self._features, sample, most)
        sensitivity = prognosis.sensitivity[:, None]
        gains = _centred(sample.scores.by_arm)
        effects = np.zeros((len(sensitivity), gains.shape[1]))
        modifiers = self._with_prognosis(prognosis)
        contrasts = standardise(sample, prognosis, bounded=most is not None)
        if contrasts and modifiers.all:
            effects = sensitivity * (average_models(modifiers, rows, contrasts) @ contrasts.to_arms)
        typical, error = np.average(sensitivity[rows, 0], weights=weights), _standard_error(sample)
        overall = np.average(gains, axis=0, weights=weights) / typical
        effects -= sensitivity * np.average(effects[rows], axis=0, weights=weights) / typical
        detail = gains - effects[rows] - sensitivity[rows] * overall
        effects += sensitivity * overall * overall_shrinkage(overall, error / typical)

        allocation = np.average(sample.propensity, axis=0, weights=weights)
        expected = prognosis.mean[:, None] + effects - (effects @ allocation)[:, None]
        # Where the signal is strong, the scores add detail that the small models and their bins lack.
        fitted = expected[rows] + _signal_share(effects[rows], sample) ** 2 * detail
        limits = (0, most) if most else (sample.y.min(), sample.y.max())
        return SmoothedEffects(expected.clip(*limits), fitted, prognosis, error)

    def test(
        self, sample: TrainingSample, effects: SmoothedEffects, seed: int
    ) -> tuple[float, tuple[str, ...]]:
        """The p-value for the arms differing by the same amount in everyone, and the likeliest modifiers.

        It uses doubly robust scores whatever the method. If benefit seems to follow the prognosis, the
        columns named are those that the prognosis follows most closely.
        """
        modifiers = self._with_prognosis(effects.baseline)
        p_value, shares = heterogeneity_test(modifiers, sample, effects.baseline, seed)
        if modifiers.prognosis and self._modifiers:
            closeness = np.array([_explained(effects.prognosis, each.codes) for each in modifiers.covariates])
            shares = shares[:-1] + shares[-1] * closeness / (closeness.max() or 1.0)
        ranked = sorted(zip(self._modifiers, shares, strict=False), key=lambda pair: -pair[1])
        return p_value, tuple(name for name, share in ranked[:_MOST_NAMED] if share >= _NAMED_SHARE)

    def _with_prognosis(self, prognosis: Prognosis) -> Modifiers:
        standard = (prognosis.mean - prognosis.mean.mean()) / np.sqrt(prognosis.variance.mean())
        # Bins break ties to one side. Orienting by the skewness keeps the outcome's sign from mattering.
        standard *= -1 if np.sum(standard**3) < 0 else 1
        return Modifiers(list(self._modifiers.values()), bin_number(standard.round(9), self._bins))


def _centred(scores: Array) -> Array:
    return np.asarray(scores - scores.mean(axis=1, keepdims=True))


def _signal_share(effects: Array, sample: TrainingSample) -> float:
    """The share of the gains' variance explained by the effects, or by the outcome model if that is more."""
    # The direct method's scores look noiseless. Those of IPS have noise of their own, which must count.
    scores = robust_scores(sample) if sample.method == "dm" else sample.scores.by_arm
    gains, weights = _centred(scores), sample.weights

    def spread(values: Array) -> float:
        return float(np.sum(weights @ (values - np.average(values, axis=0, weights=weights)) ** 2))

    unexplained = min(spread(gains - effects), spread(gains - _centred(sample.expected)))
    return 1 - unexplained / spread(gains) if unexplained < spread(gains) else 0.0


def _standard_error(sample: TrainingSample) -> float:
    gains = _centred(robust_scores(sample))
    shares = sample.weights / sample.weights.sum()
    by_unit = [np.bincount(sample.units, shares * (column - shares @ column)) for column in gains.T]
    return float(np.sqrt(2 * np.sum(np.square(by_unit)) / (gains.shape[1] - 1)))


def _explained(values: Array, codes: np.ndarray) -> float:
    """The sum of squares of `values` between bins."""
    return float(np.sum(np.bincount(codes, values - values.mean()) ** 2 / np.maximum(np.bincount(codes), 1)))
