"""The repeated split into training and held-out patients, with scores that keep the two apart."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from iopl.parallel import run_all
from iopl.progress import SILENT
from iopl.scores.nuisance import Models, NuisanceModels, Observations, Rows
from iopl.scores.sample import TrainingSample
from iopl.scores.scores import Scores, scores_by

Predictions = NDArray[np.void]

REPEATS = 2
NUISANCE_FOLDS = 5
_LARGE = 5000
"""Up to this many independent units, or events, each nuisance fold is held out in two halves, so that rules
are learned from nine patients in ten. Beyond it, four in five teach nearly as much in half the time."""


@dataclass(frozen=True, eq=False)
class Fold:
    repeat: int
    part: int
    test: Rows
    seed: int


class CrossFit:
    """Scores every patient from nuisance models fitted to other folds, once for each repeat of the split."""

    def __init__(
        self,
        data: Observations,
        models: Models,
        *,
        method: str = "dr",
        seed: int = 0,
        repeats: int = REPEATS,
        stopped: Callable[[], bool] = SILENT.stopped,
        parts: list[Rows] | None = None,
    ) -> None:
        """`parts` are the held-out parts of another outcome of the same patients, for each repeat."""
        self._arm, self._method, self._seed, self._stopped = data.arm, method, seed, stopped
        self._outcome = data.outcome
        self._models, rows = NuisanceModels(data, models, seed), len(data.y)
        self._units, self._weights = data.design.units(rows), data.design.row_weights(rows)
        is_large = min(self._units.max(), _informative_rows(data)) >= _LARGE
        rng, count = np.random.default_rng(seed), NUISANCE_FOLDS * (1 if is_large else 2)
        self._parts = parts or [assign_folds(data.arm, self._units, count, rng) for _ in range(repeats)]
        self._labels = [each % NUISANCE_FOLDS for each in self._parts]
        self._predictions = [
            self._gather(predicted, labels)
            for predicted, labels in zip(self._predict_without(1), self._labels, strict=True)
        ]
        self._nested: list[dict[tuple[int, ...], Predictions]] = []
        everyone = np.arange(rows)
        self.held_out_scores = [self._sample(each, everyone, "dr").scores for each in self._predictions]
        """Doubly robust, whatever the method: one set for each repeat."""
        self.scores = Scores.average(self.held_out_scores)
        mean = np.empty(rows, dtype=self._models.dtype)
        for name in mean.dtype.names or ():
            mean[name] = np.mean([each[name] for each in self._predictions], axis=0)
        self.further: list[CrossFit] = [
            CrossFit(
                each,
                models.for_another_outcome(),
                method=method,
                seed=seed,
                stopped=stopped,
                parts=self._parts,
            )
            for each in data.further
        ]
        self._weighted = [
            (each.weight, fit) for each, fit in zip(data.further, self.further, strict=True) if each.weight
        ]
        weighted = tuple((weight, fit.sample) for weight, fit in self._weighted)
        self.sample: TrainingSample = replace(self._sample(mean, everyone, method), weighted=weighted)
        """All patients, for the final fit."""
        self.propensity, self.censoring_weight = mean["propensity"].copy(), mean["censoring_weight"].copy()

    def folds(self) -> list[Fold]:
        """The held-out parts. The first call fits the nuisance models that `training_sample` needs."""
        self._nested = self._nested or self._predict_without(2)
        for _, fit in self._weighted:
            fit.folds()
        parts = [(repeat, int(part)) for repeat, each in enumerate(self._parts) for part in np.unique(each)]
        return [
            Fold(repeat, part, np.flatnonzero(self._parts[repeat] == part), (self._seed + k + 1) % 2**32)
            for k, (repeat, part) in enumerate(parts)
        ]

    def training_sample(self, fold: Fold) -> TrainingSample:
        """The other patients, each scored by models that saw neither their own fold nor the held-out one."""
        labels, held = self._labels[fold.repeat], fold.part % NUISANCE_FOLDS
        predictions = self._gather({k: v for k, v in self._nested[fold.repeat].items() if held in k}, labels)
        predictions[labels == held] = self._predictions[fold.repeat][labels == held]
        train = np.flatnonzero(self._parts[fold.repeat] != fold.part)
        weighted = tuple((weight, fit.training_sample(fold)) for weight, fit in self._weighted)
        return replace(self._sample(predictions[train], train, self._method), weighted=weighted)

    def _sample(self, predictions: Predictions, rows: Rows, method: str) -> TrainingSample:
        arm, y, expected = self._arm[rows], predictions["y"].copy(), predictions["expected"].copy()
        propensity = self._models.clipped(predictions["propensity"].copy())
        scores = scores_by(method, arm, y, expected, propensity, self._outcome)
        return TrainingSample(
            rows, scores, method, arm, y, expected, propensity, self._weights[rows], self._units[rows]
        )

    def _predict_without(self, count: int) -> list[dict[tuple[int, ...], Predictions]]:
        """By repeat and choice of `count` folds, what models fitted to the rest predict for those folds."""
        choices = list(combinations(range(NUISANCE_FOLDS), count))
        masks = [np.isin(labels, choice) for labels in self._labels for choice in choices]
        tasks = [(np.flatnonzero(~mask), np.flatnonzero(mask)) for mask in masks]
        predicted = iter(list(run_all(self._models.predict, tasks, stopped=self._stopped)))
        return [{choice: next(predicted) for choice in choices} for _ in self._labels]

    def _gather(self, predicted: dict[tuple[int, ...], Predictions], labels: Rows) -> Predictions:
        predictions = np.empty(len(labels), dtype=self._models.dtype)
        for choice, values in predicted.items():
            predictions[np.isin(labels, choice)] = values
        return predictions


def _informative_rows(data: Observations) -> int:
    """The events, or the rows without the commonest outcome. They limit what a trial can teach."""
    if data.event is not None:
        return int(data.event.sum())
    return len(data.y) - int(np.unique(data.y, return_counts=True)[1].max())


def assign_folds(arm: Rows, units: Rows, folds: int, rng: np.random.Generator) -> Rows:
    """A fold for each row. A unit's rows stay together, and each arm is spread evenly."""
    _, first, unit = np.unique(units, return_index=True, return_inverse=True)
    _, appears, arm = np.unique(arm, return_index=True, return_inverse=True)
    order = rng.permutation(len(first))
    order = order[np.argsort(appears[arm[first[order]]], kind="stable")]
    labels = np.empty(len(order), dtype=np.intp)
    labels[order] = np.arange(len(order)) % folds
    return labels[unit]
