"""Judges any learner on the same folds, rewards and scores as an analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.findings import HeldOutEvaluation
from iopl.evidence.held_out import held_out_predictions
from iopl.learners.procedure import Procedure
from iopl.learners.protocol import Learner
from iopl.progress import SILENT, Monitor
from iopl.scores.cross_fitting import CrossFit, Fold
from iopl.scores.sample import TrainingSample
from iopl.scores.scores import empirical_risk
from iopl.settings import Settings


@dataclass(frozen=True)
class Judged:
    learner: Learner
    """Fitted to all patients."""
    empirical_risk: float
    check: HeldOutEvaluation


class Judge:
    """Gives a learner the very rewards that our rules are fitted to, so that only the policy class differs.

    They are smoothed if the settings say so, and worked out once for any number of learners.
    """

    def __init__(
        self, cohort: Cohort, settings: Settings, cross_fit: CrossFit, monitor: Monitor = SILENT
    ) -> None:
        self._cross_fit, self._monitor, self._seed = cross_fit, monitor, settings.seed
        self._procedure = Procedure(cohort, settings)
        self._evaluator = PolicyEvaluator.for_fit(cross_fit, cohort, settings)
        self._X = cohort.covariates[[column.name for column in cohort.columns]]
        self._rewards: dict[tuple[int, int] | None, NDArray[np.float64]] = {}

    def __call__(self, make_learner: Callable[[], Learner]) -> Judged:
        sample, evaluator = self._cross_fit.sample, self._evaluator
        task = partial(self._assign, make_learner)
        [held_out] = held_out_predictions(self._cross_fit, task, self._monitor.part(0, 0.95))
        learner = self._fit(make_learner, sample, None)
        raw = sample.net_scores.rewards(evaluator.costs) * sample.weights[:, None]
        risk = empirical_risk(raw, sample.arm, learner.predict(self._X))
        return Judged(learner, risk, evaluator.check(held_out))

    def _assign(
        self, make_learner: Callable[[], Learner], sample: TrainingSample, fold: Fold
    ) -> tuple[NDArray[np.intp]]:
        learner = self._fit(make_learner, sample, fold)
        return (np.asarray(learner.predict(self._X.iloc[fold.test]), dtype=np.intp),)

    def _fit(self, make_learner: Callable[[], Learner], sample: TrainingSample, fold: Fold | None) -> Learner:
        key = (fold.repeat, fold.part) if fold else None
        if key not in self._rewards:
            rewards = self._procedure.fit(sample, fold.seed if fold else self._seed).rewards
            # Weighted here, so that a learner need know nothing of weights.
            self._rewards[key] = rewards * sample.weights[:, None]
        return make_learner().fit(self._X.iloc[sample.rows], self._rewards[key])
