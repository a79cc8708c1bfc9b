"""The linear eligibility score: a support vector classifier of the gain's sign, weighted by its size."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.errors import InputError
from iopl.learners.comparators.base import Comparator, Floats, best_setting
from iopl.learners.comparators.features import FeatureEncoding, encode
from iopl.learners.comparators.rounding import significant
from iopl.learners.comparators.score_card import ScoreCard, Term
from iopl.policy import Column

PENALTIES = tuple(10.0**-k for k in range(10))
TOP_POINTS = 100
"""The points between the lowest and the highest value of the most influential covariate."""
NEEDS_TWO_ARMS = "An eligibility score needs exactly two arms: its total decides between one and the other."


class LinearScore(Comparator[ScoreCard]):
    """With `most_terms`, a longer score is fitted again on its most influential covariates."""

    def __init__(
        self, most_terms: int | None = None, *, columns: Sequence[Column] | None = None, seed: int = 0
    ) -> None:
        super().__init__(columns=columns, seed=seed)
        self.most_terms = most_terms

    def _learn(self, X: pd.DataFrame, rewards: Floats, columns: tuple[Column, ...]) -> ScoreCard:
        if rewards.shape[1] != 2:
            raise InputError(NEEDS_TWO_ARMS, "methods")
        gain = rewards[:, 1] - rewards[:, 0]
        encodings = [FeatureEncoding.of(column, X) for column in columns]
        features = encode(encodings, X)
        if not gain.min() < 0 < gain.max() or not np.ptp(features, axis=0).any():
            card = _same_for_all(gain.sum() > 0)
        else:
            train, held = self._split(X.index, rewards)
            fits = ((penalty, separate(features[train], gain[train], penalty)) for penalty in PENALTIES)
            trials = ((penalty, (features[held] @ w + b >= 0).astype(np.intp)) for penalty, (w, b) in fits)
            card = _rounded(encodings, X, *separate(features, gain, best_setting(trials, rewards[held])))
        if self.most_terms is not None and len(card.terms) > self.most_terms:
            return self._learn(X, rewards, tuple(term.column for term in card.terms[: self.most_terms]))
        treated = int(card.predict(X).sum())
        return replace(card, counts=(treated, len(X) - treated))


def separate(features: Floats, gain: Floats, penalty: float) -> tuple[Floats, float]:
    """The weights and intercept that minimise mean(|gain| · hinge²) + penalty · ‖weights‖².

    The hinge is squared because liblinear's solver for the plain one does not converge at small penalties.
    """
    from sklearn.svm import LinearSVC

    # liblinear penalises the intercept as well, which a large constant feature makes negligible.
    svm = LinearSVC(
        C=1 / (2 * penalty * len(gain)), dual=False, intercept_scaling=30, tol=1e-5, max_iter=100_000
    )
    center = features.mean(axis=0)
    svm.fit(features - center, gain > 0, sample_weight=np.abs(gain))
    return svm.coef_[0], float(svm.intercept_[0] - center @ svm.coef_[0])


def _same_for_all(treats: bool) -> ScoreCard:
    return ScoreCard((), threshold=0.0 if treats else 1.0)


def _rounded(
    encodings: list[FeatureEncoding], X: pd.DataFrame, weights: Floats, intercept: float
) -> ScoreCard:
    """The score in the data's own units, with short numbers, and without terms of under a point."""
    blocks = [encoding.encode(X) for encoding in encodings]
    shares = np.split(weights, np.cumsum([block.shape[1] for block in blocks])[:-1])
    parts = np.array([block @ share for block, share in zip(blocks, shares, strict=True)])
    reach = np.ptp(parts, axis=1)
    if reach.max() < 1e-9:
        return _same_for_all(parts.sum(axis=0).mean() + intercept >= 0)
    scale = TOP_POINTS / reach.max()
    kept = [j for j in np.argsort(-reach, kind="stable") if reach[j] * scale >= 1]
    card = ScoreCard(tuple(_term(encodings[j], shares[j] * scale) for j in kept), 0.0)
    # The average patient stays as far from the threshold as before rounding.
    margin = (parts.sum(axis=0).mean() + intercept) * scale
    return replace(card, threshold=float(round(card.total(X).mean() - margin)))


def _term(encoding: FeatureEncoding, points: Floats) -> Term:
    if encoding.column.kind == "number":
        per_unit = significant(float(points[0] / encoding.spread), 2)
        return Term(encoding.column, per_unit, missing=float(round(points[1] + per_unit * encoding.mean)))
    *by_level, missing = (points - points[:-1].min()).round().tolist()
    return Term(encoding.column, by_level=tuple(by_level), missing=missing + 0.0)
