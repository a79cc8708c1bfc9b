"""Judges any learner on the same folds and scores as an analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.evaluator import PolicyEvaluator
from iopl.evidence.findings import HeldOutEvaluation
from iopl.evidence.held_out import held_out_predictions
from iopl.learners.protocol import Learner
from iopl.progress import SILENT, Monitor
from iopl.scores.cross_fitting import CrossFit, Fold
from iopl.scores.nuisance import Models, Observations
from iopl.scores.sample import TrainingSample
from iopl.scores.scores import empirical_risk, for_search
from iopl.settings import Settings


@dataclass(frozen=True)
class Judged:
    learner: Learner
    """Fitted to all patients."""
    training: float
    empirical_risk: float
    check: HeldOutEvaluation


@dataclass(frozen=True, eq=False)
class _Fitter:
    X: pd.DataFrame
    sign: int
    costs: tuple[float, ...]

    def rewards(self, sample: TrainingSample) -> NDArray[np.float64]:
        """Weighted, so that a learner need know nothing of weights."""
        rewards = sample.scores.rewards(self.sign, self.costs)
        return for_search((rewards - rewards[:, :1]) * sample.weights[:, None])

    def fit(self, make_learner: Callable[[], Learner], sample: TrainingSample) -> Learner:
        return make_learner().fit(self.X.iloc[sample.rows], self.rewards(sample))

    def assign(
        self, make_learner: Callable[[], Learner], sample: TrainingSample, fold: Fold
    ) -> tuple[NDArray[np.intp]]:
        return (np.asarray(self.fit(make_learner, sample).predict(self.X.iloc[fold.test]), dtype=np.intp),)


class Judge:
    """Scores the cohort once, for any number of learners."""

    def __init__(self, cohort: Cohort, settings: Settings, monitor: Monitor = SILENT) -> None:
        self._monitor = monitor
        self._cross_fit = CrossFit(
            Observations.of(cohort),
            Models(settings.outcome_model),
            method=settings.method,
            seed=settings.seed,
            stopped=monitor.stopped,
        )
        self._evaluator = PolicyEvaluator.of(self._cross_fit.held_out_scores, cohort, settings)
        X = cohort.covariates[[column.name for column in cohort.columns]]
        self._fitter = _Fitter(X, self._evaluator.sign, self._evaluator.costs)

    def __call__(self, make_learner: Callable[[], Learner], processes: bool = False) -> Judged:
        fitter, sample = self._fitter, self._cross_fit.sample
        task = partial(fitter.assign, make_learner)
        [held_out] = held_out_predictions(self._cross_fit, task, self._monitor.part(0, 0.95), processes)
        learner = fitter.fit(make_learner, sample)
        assigned = np.asarray(learner.predict(fitter.X), dtype=np.intp)
        return Judged(
            learner,
            self._evaluator.value(assigned),
            empirical_risk(fitter.rewards(sample), sample.arm, assigned),
            self._evaluator.check(held_out),
        )
