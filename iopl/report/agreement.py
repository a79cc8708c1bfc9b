"""Several analyses beside each other: their values, and how far their policies agree."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from iopl.evidence.net_scale import NetScale
from iopl.plots.chart import Chart
from iopl.plots.intervals import Row, intervals_chart, outcome_unit
from iopl.result import Result

OUTCOMES_ALONE = (
    "These values are outcomes alone. Rules that spare patients a costly arm give up some outcome on "
    "purpose, so they can look worse here and still be the better choice."
)
_UNCHECKED = "not checked"


def agreement(one: Result, other: Result) -> float | None:
    """The share of the patients in both who are given the same arm. None if the two cannot be compared."""
    _, mine, theirs = np.intersect1d(one.cohort.rows, other.cohort.rows, return_indices=True)
    if _trial(one) != _trial(other) or not len(mine):
        return None
    return float(np.mean(_arms(one)[mine] == _arms(other)[theirs]))


def _trial(result: Result) -> tuple[object, ...]:
    cohort = result.cohort
    arms = {str(arm.value) for arm in cohort.arms}
    return cohort.checksum, cohort.rows_read, result.setup.treatment, frozenset(arms)


def _arms(result: Result) -> NDArray[np.str_]:
    """By value, since one analysis may have as its control an arm that another lists later."""
    cohort = result.cohort
    return np.array([str(arm.value) for arm in cohort.arms])[result.policy.assign(cohort.covariates)]


def by_question(results: Mapping[str, Result]) -> list[dict[str, Result]]:
    """Values can share an axis only if their outcome, least benefit, weights and patients are the same."""
    groups: dict[tuple[object, ...], dict[str, Result]] = {}
    for name, result in results.items():
        cohort = result.cohort
        key = (
            _trial(result),
            cohort.outcome,
            frozenset(zip((str(arm.value) for arm in cohort.arms), result.question.costs, strict=True)),
            frozenset((f.outcome, f.weight, f.y.tobytes()) for f in cohort.further if f.weight),
            cohort.rows.tobytes(),
            cohort.y.tobytes(),
            None if cohort.exposure is None else cohort.exposure.tobytes(),
            cohort.weights.tobytes(),
        )
        groups.setdefault(key, {})[name] = result
    return list(groups.values())


def values_chart(results: Mapping[str, Result]) -> Chart:
    """For analyses of one question. The single arms are the first one's estimates."""
    first = next(iter(results.values()))
    cohort, rows = first.cohort, []
    for name, result in results.items():
        own = NetScale(result.question)
        value = own.policy_value(result.check, result.arms) if result.check else _UNCHECKED
        rows.append(Row(name, "on held-out patients", value, leads=True))
        if result.policy.rules:
            earned = own.scores_under(result.net_scores, result.policy.assign(result.cohort.covariates))
            training = float(np.average(earned, weights=result.cohort.weights))
            rows.append(Row(name, "on its training patients: not evidence", training, in_sample=True))
    scale, outcome = NetScale(first.question), first.question.net_outcome
    for k, arm in enumerate(cohort.arms):
        rows.append(Row(f"Everyone on {arm.title}", "", scale.arm_value(first.arms, k), arm=k))
    title = f"{outcome.label}{outcome_unit(outcome)}{scale.suffix}; {outcome.better} is better"
    return intervals_chart(rows, outcome, title)
