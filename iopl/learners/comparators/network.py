"""The black-box reference: a neural network that classifies the gain's sign, weighted by its size.

scikit-learn trains with the logistic loss where the paper has the hinge. Both aim at the same policy.
"""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass
from itertools import islice, pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from iopl.learners.comparators.base import Comparator, Flags, Floats, validation_split
from iopl.learners.comparators.features import Encoding, encode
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
    encodings: tuple[Encoding, ...]
    classifier: Any | None
    """None when no patient's gain speaks against `treats_all`."""
    treats_all: bool = False

    @property
    def weights(self) -> int:
        if self.classifier is None:
            return 0
        return sum((a + 1) * b for a, b in pairwise((self.classifier.n_features_in_, *LAYERS, 1)))

    def predict(self, X: pd.DataFrame) -> Flags:
        if self.classifier is None:
            return np.full(len(X), self.treats_all)
        return np.asarray(self.classifier.predict(encode(self.encodings, X).astype(np.float32)), dtype=bool)


class Network(Comparator[BlackBox]):
    def _learn(self, X: pd.DataFrame, gain: Floats, columns: tuple[Column, ...]) -> BlackBox:
        encodings = tuple(Encoding.of(column, X) for column in columns)
        features = encode(encodings, X)[gain != 0].astype(np.float32)
        gain = gain[gain != 0]  # A batch of nothing but zero weights has no mean loss.
        train, held = validation_split(gain, self.seed)
        if not columns or not gain.min(initial=0) < 0 < gain.max(initial=0) or not len(held):
            return BlackBox(encodings, None, bool(gain.sum() > 0))
        trials = []
        for setting in product(LEARNING_RATES, PENALTIES):
            training = self._train(features[train], gain[train], *setting)
            trials.append((*_stop_early(training, features[held], gain[held])[:2], setting))
        _, rounds, setting = min(trials)
        # The loss jumps about from round to round, so the last is not always the one to keep.
        training = islice(self._train(features, gain, *setting), rounds)
        return BlackBox(encodings, _stop_early(training, features, gain)[2])

    def _train(self, features: Any, gain: Floats, rate: float, penalty: float) -> Iterator[Any]:
        """The classifier after each round of training."""
        from sklearn.neural_network import MLPClassifier

        # A bare seed would shuffle each round alike.
        shuffler = np.random.RandomState(self.seed)
        classifier = MLPClassifier(
            LAYERS, alpha=penalty, learning_rate_init=rate, batch_size=BATCH, random_state=shuffler
        )
        rows = np.resize(np.arange(len(gain)), len(gain) * -(-ROUND // len(gain)))
        features, helped = features[rows], gain[rows] > 0
        weights = np.maximum(np.abs(gain[rows]), 1e-9).astype(np.float32)
        while True:
            yield classifier.partial_fit(features, helped, sample_weight=weights, classes=[False, True])


def _stop_early(training: Iterator[Any], features: Any, gain: Floats) -> tuple[float, int, Any]:
    """The lowest loss on these patients, the round that reached it, and the classifier as it was then."""
    lowest, best, kept = np.inf, 1, None
    for rounds, classifier in enumerate(islice(training, MOST_ROUNDS), 1):
        chance = classifier.predict_proba(features)[:, 1].astype(float)
        right = np.maximum(np.where(gain > 0, chance, 1 - chance), 1e-7)
        loss = np.average(-np.log(right), weights=np.abs(gain))
        if loss < lowest - TOLERANCE:
            lowest, best, kept = loss, rounds, deepcopy(classifier)
        if rounds - best >= PATIENCE:
            break
    return lowest, best, kept
