"""Our rules and the comparators, judged on the folds and scores of one analysis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from iopl.codec import to_plain
from iopl.errors import InputError
from iopl.evidence.findings import Estimate, HeldOutEvaluation
from iopl.evidence.intervals import mean_of
from iopl.learners.comparators import methods
from iopl.learners.comparators.base import Assigned
from iopl.learners.comparators.network import BlackBox
from iopl.learners.comparators.score_card import ScoreCard
from iopl.learners.comparators.tree import DecisionTree
from iopl.learners.comparators.within_budget import WithinBudget
from iopl.learners.protocol import Learner
from iopl.policy import Policy
from iopl.progress import SILENT, Monitor, Stopped, Update
from iopl.result import Result
from iopl.settings import Settings

SIZES = (1, 3, 5)


@dataclass(frozen=True)
class Entry:
    """One method at one size. Of the last four fields, one holds what it learned from all patients."""

    method: str
    size: int | None
    training: Estimate
    """In-sample, so it is no evidence. It is net of weights, but not of a least benefit."""
    empirical_risk: float
    check: HeldOutEvaluation | None
    policy: Policy | None = None
    tree: DecisionTree | None = None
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
    smoothed: bool = False
    """Whether every method learned from smoothed effects."""


def own_entry(result: Result) -> Entry:
    training = _training(result, result.policy.assign(result.cohort.covariates))
    return Entry(methods.OURS, None, training, result.empirical_risk, result.check, result.policy)


def compare(result: Result, parameters: Mapping[str, Any], monitor: Monitor = SILENT) -> Any:
    """A `Comparison` as JSON values. After a stop it holds the methods that had finished.

    `parameters` may name `methods` and `sizes`, lift the limit on conditions with `any_conditions`, and say
    whether every method learns from `smoothed` effects. By default they do if the analysis did.
    """
    from threadpoolctl import threadpool_limits

    from iopl.analysis import score
    from iopl.evidence.cautions import reason_not_to_judge
    from iopl.evidence.judging import Judge

    cohort, settings = result.cohort, _settings(result.settings, parameters)
    if reason := reason_not_to_judge(cohort):
        raise InputError(reason, "cluster")
    keys = parameters.get("methods", methods.available(len(cohort.arms)))
    methods.require_available(keys, len(cohort.arms))
    plan = [
        (key, size) for key in keys for size in methods.METHODS[key].sizes(parameters.get("sizes", SIZES))
    ]
    monitor.report(Update("Estimating each patient's benefit", 0.0))
    entries: list[Entry] = []

    def report(update: Update) -> None:
        key, size = plan[len(entries)]
        stage = f"Checking {len(entries) + 1} of {len(plan)}: {methods.METHODS[key].label(size)}"
        monitor.report(Update(stage, (len(entries) + update.fraction) / len(plan)))

    with threadpool_limits(1, user_api="blas"):
        each = replace(monitor, report=report)
        judge = Judge(cohort, settings, score(cohort, settings, monitor), each)
        try:
            for key, size in plan:
                report(Update("", 0.0))
                if key == methods.OURS and size:
                    entries.append(_our_entry(result, settings, size, each))
                else:
                    entries.append(_entry(result, key, size, judge(_comparator(result, key, size))))
        except Stopped:
            if not entries:
                raise
    complete = len(entries) == len(plan)
    return to_plain(Comparison(tuple(entries), settings.max_conditions, complete, smoothed=settings.smoothed))


def _settings(settings: Settings, parameters: Mapping[str, Any]) -> Settings:
    return replace(
        settings,
        rules=1,
        penalty=0.0,
        max_conditions=None if parameters.get("any_conditions") else settings.max_conditions,
        smoothing="on" if parameters.get("smoothed", settings.smoothed) else "off",
    )


def _our_entry(result: Result, settings: Settings, size: int, monitor: Monitor) -> Entry:
    """A whole analysis with this M, so that its values are the ones that Results gives for it."""
    from iopl.analysis import analyze_cohort

    fitted = analyze_cohort(result.cohort, result.setup, replace(settings, rules=size), monitor)
    if monitor.stopped():
        raise Stopped
    return replace(own_entry(fitted), size=size)


def _comparator(result: Result, key: str, size: int | None) -> Callable[[], Learner]:
    cohort, settings = result.cohort, result.settings
    units = cohort.design.units(len(cohort))
    make = partial(methods.comparator, key, size, seed=settings.seed, columns=cohort.columns, units=units)
    if settings.budget is None:
        return make
    return partial(WithinBudget, make, settings.costly(cohort.arms), settings.budget, cohort.weights)


def _training(result: Result, assigned: Assigned) -> Estimate:
    return mean_of(result.net_scores.under(assigned), result.cohort.design)


def _entry(result: Result, key: str, size: int | None, judged: Any) -> Entry:
    training = _training(result, judged.learner.predict(result.cohort.covariates))
    entry, model = Entry(key, size, training, judged.empirical_risk, judged.check), judged.learner.model
    if isinstance(model, BlackBox):
        return replace(entry, weights=model.weights)
    return replace(entry, tree=model) if isinstance(model, DecisionTree) else replace(entry, card=model)
