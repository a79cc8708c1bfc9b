"""Small simulated trials as training samples, scored without the package's nuisance models."""

from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.effects import EffectSmoother
from iopl.outcome import outcome_of
from iopl.scores.sample import TrainingSample
from iopl.scores.scores import Scores, scores_by


def normal_covariates(rng, patients, columns=4):
    return pd.DataFrame(rng.normal(size=(patients, columns)), columns=[f"x{j}" for j in range(columns)])


def sample_of(arm, y, *, expected=None, propensity=None, method="dr", weights=None, units=None):
    """Unless they are given, each arm's mean and share stand in for the outcome and propensity models."""
    arm, y = np.asarray(arm, dtype=np.intp), np.asarray(y, dtype=float)
    rows, sizes = np.arange(len(y)), np.bincount(arm)
    if expected is None:
        expected = np.tile(np.bincount(arm, y) / sizes, (len(y), 1))
    if propensity is None:
        propensity = np.tile(sizes / len(y), (len(y), 1))
    weights = np.ones(len(y)) if weights is None else weights / weights.mean()
    scores = scores_by(method, arm, y, expected, propensity)
    return TrainingSample(
        rows, scores, method, arm, y, expected, propensity, weights, rows if units is None else units
    )


def taken(sample, rows):
    """The sample's `rows`, as a new table of just those. Repeated rows stay one unit."""
    arrays = {name: getattr(sample, name)[rows] for name in ("arm", "y", "expected", "propensity", "units")}
    weights = sample.weights[rows] / sample.weights[rows].mean()
    scores = Scores(sample.scores.by_arm[rows])
    return replace(sample, rows=np.arange(len(weights)), scores=scores, weights=weights, **arrays)


def two_arms(rng, effect, baseline=0.0, **options):
    arm = rng.permutation(len(effect)) % 2
    return sample_of(arm, baseline + (arm - 0.5) * np.asarray(effect) + rng.normal(size=len(arm)), **options)


def of_kind(sample, kind, horizon=None):
    outcome = outcome_of(kind, "Result", "higher", horizon=horizon)
    return replace(sample, scores=replace(sample.scores, outcome=outcome))


def smooth(X, sample, kind="continuous", horizon=None):
    return EffectSmoother(X, list(X)).fit(of_kind(sample, kind, horizon))


def benefit(effects):
    return effects.expected[:, 1] - effects.expected[:, 0]


def variation_test(X, sample, kind="continuous", seed=0):
    smoother, sample = EffectSmoother(X, list(X)), of_kind(sample, kind)
    return smoother.test(sample, smoother.fit(sample), seed)
