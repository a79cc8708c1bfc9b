"""Judges any learner on the same folds and gains as an analysis."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.cohort.cohort import Cohort
from iopl.evidence.findings import HeldOutEvaluation
from iopl.evidence.folds import CrossFit, Fold
from iopl.learners.protocol import Learner
from iopl.parallel import run_all
from iopl.progress import SILENT, Monitor, Update
from iopl.scores.estimate import Models
from iopl.scores.scores import empirical_risk
from iopl.settings import Settings


@dataclass(frozen=True)
class Judged:
    learner: Learner
    """Fitted to all patients."""
    training: float
    empirical_risk: float
    check: HeldOutEvaluation


class Judge:
    """Scores the cohort once, for any number of learners."""

    def __init__(self, cohort: Cohort, settings: Settings, monitor: Monitor = SILENT) -> None:
        self._cohort, self._monitor = cohort, monitor
        self._cross_fit = CrossFit(cohort, settings, Models(settings.outcome_model), monitor.stopped)
        self._folds = self._cross_fit.folds()

    def __call__(self, make_learner: Callable[[], Learner], processes: bool = False) -> Judged:
        cross_fit, X = self._cross_fit, self._cohort.covariates[[c.name for c in self._cohort.columns]]
        tasks = [(make_learner, X, fold) for fold in self._folds]
        answers = []
        for answer in run_all(_recommend, tasks, processes, self._monitor.stopped):
            answers.append(answer)
            self._monitor.report(Update("Checking on held-out patients", len(answers) / (len(tasks) + 1)))
        learner = make_learner().fit(X, cross_fit.gain)
        treats = learner.predict(X)
        return Judged(
            learner,
            float(cross_fit.scores.under(treats).mean()),
            empirical_risk(np.outer(cross_fit.gain, [0, 1]), self._cohort.arm, treats.astype(np.intp)),
            cross_fit.check(self._folds, answers),
        )


def _recommend(make_learner: Callable[[], Learner], X: pd.DataFrame, fold: Fold) -> NDArray[np.bool_]:
    return make_learner().fit(X.iloc[fold.train], fold.gain).predict(X.iloc[fold.test])


def judge(
    make_learner: Callable[[], Learner], cohort: Cohort, settings: Settings, monitor: Monitor = SILENT
) -> Judged:
    return Judge(cohort, settings, monitor)(make_learner)
