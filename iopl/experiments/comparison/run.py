"""Our rules and the comparators, judged on the folds and gains of one analysis."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Any, Self

import pandas as pd

from iopl.codec import to_plain
from iopl.evidence.findings import Estimate, HeldOutEvaluation
from iopl.evidence.intervals import mean_of
from iopl.learners.comparators import methods
from iopl.learners.comparators.base import Flags, Floats
from iopl.learners.comparators.network import BlackBox
from iopl.learners.comparators.score_card import ScoreCard
from iopl.learners.comparators.tree import Tree
from iopl.policy import Policy
from iopl.progress import SILENT, Monitor, Stopped, Update
from iopl.result import Result

SIZES = (1, 3, 5)


@dataclass(frozen=True)
class Entry:
    """One method at one size. Of the last four fields, one holds what it learned from all patients."""

    method: str
    size: int | None
    training: Estimate
    """It flatters, and is no evidence."""
    empirical_risk: float
    check: HeldOutEvaluation | None
    policy: Policy | None = None
    tree: Tree | None = None
    card: ScoreCard | None = None
    weights: int | None = None

    @property
    def label(self) -> str:
        if self.method == methods.OURS and self.size is None:
            return "This analysis"
        return methods.METHODS[self.method].label(self.size)


@dataclass(frozen=True)
class Comparison:
    entries: tuple[Entry, ...]
    max_conditions: int | None
    """In each of our rules."""
    complete: bool = True
    version: int = 1


def own_entry(result: Result) -> Entry:
    training = _training(result, result.policy.treats(result.cohort.covariates))
    return Entry(methods.OURS, None, training, result.empirical_risk, result.check, result.policy)


def compare(result: Result, parameters: Mapping[str, Any], monitor: Monitor = SILENT) -> Any:
    """A `Comparison` as JSON values. After a stop it holds the methods that had finished.

    `parameters` may name `methods` and `sizes`, and lift the limit on conditions with `any_conditions`.
    """
    from threadpoolctl import threadpool_limits

    from iopl.evidence.judging import Judge

    keys = parameters.get("methods", methods.available())
    methods.require_available(keys)
    plan = [
        (key, size) for key in keys for size in methods.METHODS[key].sizes(parameters.get("sizes", SIZES))
    ]
    max_conditions = None if parameters.get("any_conditions") else result.settings.max_conditions
    monitor.report(Update("Estimating each patient's gain", 0.0))
    entries: list[Entry] = []

    def report(update: Update) -> None:
        key, size = plan[len(entries)]
        stage = f"Checking {len(entries) + 1} of {len(plan)}: {methods.METHODS[key].label(size)}"
        monitor.report(Update(stage, (len(entries) + update.fraction) / len(plan)))

    with threadpool_limits(1, user_api="blas"):
        judge = Judge(result.cohort, result.settings, replace(monitor, report=report))
        try:
            for key, size in plan:
                report(Update("", 0.0))
                make = (
                    partial(_Rules, result, size, max_conditions)
                    if key == methods.OURS and size
                    else partial(methods.comparator, key, size, result.cohort.columns, result.settings.seed)
                )
                entries.append(_entry(result, key, size, judge(make)))
        except Stopped:
            if not entries:
                raise
    return to_plain(Comparison(tuple(entries), max_conditions, complete=len(entries) == len(plan)))


@dataclass
class _Rules:
    """Our rules as an analysis fits them: a quick search on each fold, and the full one on all patients."""

    result: Result
    max_rules: int
    max_conditions: int | None

    def fit(self, X: pd.DataFrame, gain: Floats) -> Self:
        from iopl.evidence.sizes import for_rules, with_arms
        from iopl.learners.rule_learner import RuleLearner

        cohort, settings = self.result.cohort, self.result.settings
        learner = RuleLearner(
            self.max_rules,
            self.max_conditions,
            min_patients=ceil(settings.least_patients(len(cohort)) * len(X) / len(cohort)),
            columns=cohort.columns,
            solver=settings.solver,
            effort="default" if len(X) == len(cohort) else "quick",
            seed=settings.seed,
        )
        learner.fit(for_rules(cohort, settings).loc[X.index], gain)
        self.model = with_arms(learner.policy, cohort).with_counts(X)
        return self

    def predict(self, X: pd.DataFrame) -> Flags:
        return self.model.treats(X)


def _training(result: Result, treats: Flags) -> Estimate:
    return mean_of(result.scores.under(treats))


def _entry(result: Result, key: str, size: int | None, judged: Any) -> Entry:
    training = _training(result, judged.learner.predict(result.cohort.covariates))
    entry, model = Entry(key, size, training, judged.empirical_risk, judged.check), judged.learner.model
    if isinstance(model, BlackBox):
        return replace(entry, weights=model.weights)
    return replace(entry, **{{Policy: "policy", Tree: "tree", ScoreCard: "card"}[type(model)]: model})
