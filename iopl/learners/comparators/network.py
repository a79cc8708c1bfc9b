"""The black-box reference: a neural network that classifies patients by arm, weighted by the rewards.

scikit-learn trains with the logistic loss where the paper has the hinge. Both aim at the same policy.
"""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import (
    Assigned,
    Comparator,
    Floats,
    best_arm,
    one_arm_suits_all,
)
from iopl.learners.comparators.features import FeatureEncoding, encode
from iopl.policy import Column

LAYERS = (128, 128, 64)
LEARNING_RATES = (1e-3, 1e-2)
PENALTIES = (1e-2, 1e-4)
BATCH = 128
ROUND = 1200
"""The fewest rows in a round of training. One pass over a small trial is too short to judge progress by."""
PATIENCE, MOST_ROUNDS = 10, 80
TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class BlackBox:
    encodings: tuple[FeatureEncoding, ...]
    classifier: Any | None
    """None when everyone gets `default`."""
    default: int = 0

    @property
    def weights(self) -> int:
        if self.classifier is None:
            return 0
        return sum(part.size for part in self.classifier.coefs_ + self.classifier.intercepts_)

    def predict(self, X: pd.DataFrame) -> Assigned:
        if self.classifier is None:
            return np.full(len(X), self.default, dtype=np.intp)
        return np.asarray(self.classifier.predict(encode(self.encodings, X).astype(np.float32)), np.intp)


class Network(Comparator[BlackBox]):
    def _learn(self, X: pd.DataFrame, rewards: Floats, columns: tuple[Column, ...]) -> BlackBox:
        encodings = tuple(FeatureEncoding.of(column, X) for column in columns)
        informative = rewards.any(axis=1)
        features, rewards = encode(encodings, X)[informative].astype(np.float32), rewards[informative]
        train, held = self._split(X.index[informative], rewards)
        if not columns or one_arm_suits_all(rewards) or not len(held):
            return BlackBox(encodings, None, best_arm(rewards))
        trials = []
        for setting in product(LEARNING_RATES, PENALTIES):
            training = self._train(features[train], rewards[train], *setting)
            loss, rounds, _ = _stop_early(training, features[held], rewards[held])
            trials.append((loss, rounds, setting))
        _, rounds, setting = min(trials)
        # The loss jumps about from round to round, so the last is not always the one to keep.
        _, _, classifier = _stop_early(
            islice(self._train(features, rewards, *setting), rounds), features, rewards
        )
        return BlackBox(encodings, classifier)

    def _train(self, features: Any, rewards: Floats, rate: float, penalty: float) -> Iterator[Any]:
        """The classifier after each round of training.

        A patient is an example of every arm but their worst, weighted by its reward. The class probabilities
        then approach the expected rewards, up to a factor, so the likeliest arm is the best.
        """
        from sklearn.neural_network import MLPClassifier

        # A bare seed would shuffle each round alike.
        shuffler = np.random.RandomState(self.seed)
        classifier = MLPClassifier(
            LAYERS, alpha=penalty, learning_rate_init=rate, batch_size=BATCH, random_state=shuffler
        )
        rows, arms = np.nonzero(rewards)
        passes = -(-ROUND // len(rows))
        rows, arms = np.tile(rows, passes), np.tile(arms, passes)
        features, weights = features[rows], np.maximum(rewards[rows, arms], 1e-9).astype(np.float32)
        while True:
            yield classifier.partial_fit(
                features, arms, sample_weight=weights, classes=np.arange(rewards.shape[1])
            )


def _stop_early(training: Iterator[Any], features: Any, rewards: Floats) -> tuple[float, int, Any]:
    """The lowest loss on these patients, the round that reached it, and the classifier as it was then."""
    lowest, best, kept = np.inf, 1, None
    for rounds, classifier in enumerate(islice(training, MOST_ROUNDS), 1):
        chances = np.maximum(classifier.predict_proba(features).astype(float), 1e-7)
        loss = np.average(-np.log(chances), weights=rewards)
        if loss < lowest - TOLERANCE:
            lowest, best, kept = loss, rounds, deepcopy(classifier)
        if rounds - best >= PATIENCE:
            break
    return lowest, best, kept
