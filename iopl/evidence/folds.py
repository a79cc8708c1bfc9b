"""The repeated split into training and held-out patients, with scores that keep the two apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.findings import HeldOutEvaluation
from iopl.parallel import run_all
from iopl.scores.estimate import FOLDS, PREDICTIONS, Models, Rows, Scorer, assign_folds
from iopl.scores.scores import Scores, for_search
from iopl.settings import Settings

REPEATS = 2
PARTS = 2 * FOLDS
"""Rules are fitted to nine parts in ten. The slower nuisance models are fitted to folds of two parts each."""


@dataclass(frozen=True, eq=False)
class Fold:
    """Nothing here depends on the outcome of a patient in `test`. The arrays below it follow `train`."""

    repeat: int
    train: Rows
    test: Rows
    gain: NDArray[np.float64]
    """By the method that the user chose, to fit rules with."""
    robust_gain: NDArray[np.float64]
    """Doubly robust, to choose between sizes with."""
    inner: Rows
    """Folds for a cross-validation within the training patients."""
    seed: int


class CrossFit:
    """Scores every patient from models fitted to other folds, once for each repeat of the split."""

    def __init__(
        self, cohort: Cohort, settings: Settings, models: Models, stopped: Callable[[], bool]
    ) -> None:
        self._cohort, self._settings, self._stopped = cohort, settings, stopped
        self._scorer = _scorer(cohort, settings, models)
        rng = np.random.default_rng(settings.seed)
        self._parts = [assign_folds(cohort.is_treated, PARTS, rng) for _ in range(REPEATS)]
        self._labels = [parts % FOLDS for parts in self._parts]
        predicted = self._predict_without(1)
        said = self._said = [self._gather(*each) for each in zip(predicted, self._labels, strict=True)]
        self.evaluator = PolicyEvaluator(
            [self._scorer.scores("dr", s) for s in said], cohort.outcome.sign, settings.cost
        )
        self.scores = Scores.average(self.evaluator.scores)
        self.fitting_scores = Scores.average([self._scorer.scores(settings.method, s) for s in said])
        self.gain = self._gain(self.fitting_scores)
        self.propensity = np.mean([s["propensity"] for s in said], axis=0)
        self.censoring_weight = np.mean([s["weight"] for s in said], axis=0)

    def folds(self) -> list[Fold]:
        """A training patient is scored by models that saw neither their own fold nor the held-out one."""
        predicted = self._predict_without(2)
        folds: list[Fold] = []
        for repeat, (parts, labels) in enumerate(zip(self._parts, self._labels, strict=True)):
            for part in range(PARTS):
                held = part % FOLDS
                said = self._gather({k: v for k, v in predicted[repeat].items() if held in k}, labels)
                said[labels == held] = self._said[repeat][labels == held]
                train, test = np.flatnonzero(parts != part), np.flatnonzero(parts == part)
                methods = (self._settings.method, "dr")
                gain, robust = (self._gain(self._scorer.scores(m, said[train], train)) for m in methods)
                seed = (self._settings.seed + len(folds) + 1) % 2**32
                folds.append(Fold(repeat, train, test, gain, robust, parts[train], seed))
        return folds

    def check(self, folds: Sequence[Fold], treats: Sequence[NDArray[np.bool_]]) -> HeldOutEvaluation:
        """Judge the recommendations made for each fold's held-out patients."""
        return self.evaluator.check(by_patient(folds, treats))

    def _predict_without(self, count: int) -> list[dict[tuple[int, ...], NDArray[np.void]]]:
        """For each repeat and each choice of `count` folds, what models fitted to the rest say of them."""
        choices = list(combinations(range(FOLDS), count))
        masks = [np.isin(labels, choice) for labels in self._labels for choice in choices]
        tasks = [(np.flatnonzero(~mask), np.flatnonzero(mask)) for mask in masks]
        said = iter(list(run_all(self._scorer.predict, tasks, stopped=self._stopped)))
        return [{choice: next(said) for choice in choices} for _ in self._labels]

    @staticmethod
    def _gather(predicted: dict[tuple[int, ...], NDArray[np.void]], labels: Rows) -> NDArray[np.void]:
        said = np.empty(len(labels), dtype=PREDICTIONS)
        for choice, values in predicted.items():
            said[np.isin(labels, choice)] = values
        return said

    def _gain(self, scores: Scores) -> NDArray[np.float64]:
        return for_search(scores.gain(self._cohort.outcome.sign, self._settings.cost))


def by_patient(folds: Sequence[Fold], treats: Sequence[NDArray[np.bool_]]) -> NDArray[np.bool_]:
    """The folds' held-out recommendations, with a row for each repeat and a column for each patient."""
    table = np.zeros((REPEATS, len(folds[0].train) + len(folds[0].test)), dtype=bool)
    for fold, answer in zip(folds, treats, strict=True):
        table[fold.repeat, fold.test] = answer
    return table


def _scorer(cohort: Cohort, settings: Settings, models: Models) -> Scorer:
    y, censored = cohort.y, None
    if cohort.event is not None:
        horizon = cohort.outcome.horizon or np.inf
        y, censored = np.minimum(y, horizon), ~cohort.event & (y < horizon)
    return Scorer(
        cohort.covariates, cohort.is_treated, y, models, cohort.observational, settings.seed, censored
    )
