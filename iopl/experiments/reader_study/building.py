"""From an analysis to a study: the systems, and the simulated patients for each."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.experiments.reader_study import wording
from iopl.experiments.reader_study.design import ARM_KEYS, SYSTEMS, Design, System
from iopl.experiments.reader_study.pictures import WIDE, Classifier, draw_system
from iopl.experiments.reader_study.simulated_patients import PatientPool
from iopl.learners.comparators.base import Assigned, Comparator
from iopl.learners.comparators.linear_score import LinearScore
from iopl.learners.comparators.methods import obstacle
from iopl.learners.comparators.policy_tree import PolicyTree
from iopl.learners.comparators.score_card import ScoreCard
from iopl.plots.parts import NARROW
from iopl.policy import Interval, Policy, Rule
from iopl.result import Result

LEAST_SHARE = 0.02
"""A comparator that gives all but this share of patients one arm leaves nothing to work out."""
LONGEST_INTRODUCTION = 4000
PATIENTS_EACH = (2, 4, 6, 8)


class FittedSystem(NamedTuple):
    model: Classifier
    origin: str


def uses_several_arms(policy: Policy, result: Result) -> bool:
    return bool(np.ptp(policy.assign(result.cohort.covariates)))


def build_design(
    result: Result, policy: Policy, patients_each: int = 4, introduction: str = wording.INTRODUCTION
) -> Design:
    """`policy` is the result's own, one of its other sizes, a variant, or practice rules."""
    _check(result, policy, patients_each, introduction)
    cohort, arms, fitted = result.cohort, policy.arms, fit_systems(result, policy)
    # Every patient shows the same facts, so that no system is spared the search for the ones it needs.
    shown = [c for c in cohort.columns if any(c.name in model.used for model, _ in fitted.values())]
    pool = PatientPool(cohort.covariates.iloc[cohort.first_rows], shown, result.settings.seed)
    systems = {}
    for key, (model, origin) in fitted.items():
        assigned = assign(model, pool.patients)
        if len(np.unique(assigned)) < 2:
            raise InputError(
                f"The {SYSTEMS[key].lower()} gives all simulated patients the same arm, which leaves "
                "participants nothing to work out. Choose other rules.",
                "policy",
            )
        systems[key] = System(
            instructions=wording.INSTRUCTIONS[key],
            picture=draw_system(model, arms, WIDE, dark=False),
            dark_picture=draw_system(model, arms, WIDE, dark=True),
            narrow_picture=draw_system(model, arms, NARROW, dark=False),
            dark_narrow_picture=draw_system(model, arms, NARROW, dark=True),
            tasks=pool.take(assigned, _close_calls(model, pool.patients), patients_each),
            origin=f"{origin}. {_size(model)}.",
        )
    return Design(
        introduction=introduction.strip(),
        consent=wording.CONSENT,
        rating_question=wording.RATING,
        use_question=wording.USE,
        arms={ARM_KEYS[k]: arms[k].title for k in (*range(1, len(arms)), 0)},
        systems=systems,
    )


def fit_systems(result: Result, policy: Policy) -> dict[str, FittedSystem]:
    """The policy, and the comparators that can handle its arms.

    They are about as large as the flowchart, or the study would compare sizes and not forms.
    """
    shared: dict[str, Any] = {"columns": result.cohort.columns, "seed": result.settings.seed}
    conditions, fitted = _conditions(policy), {"flowchart": FittedSystem(policy, "The chosen policy")}
    if not obstacle("linear_score", len(policy.arms)):
        # A score of more than eight lines would test stamina rather than understanding.
        fitted["score"] = _comparator(LinearScore(min(max(conditions, 3), 8), **shared), result, policy)
    fitted["tree"] = _comparator(PolicyTree(2 if conditions <= 3 else 3, **shared), result, policy)
    return fitted


def assign(model: Classifier, patients: pd.DataFrame) -> Assigned:
    return model.assign(patients) if isinstance(model, Policy) else model.predict(patients)


def _check(result: Result, policy: Policy, patients_each: int, introduction: str) -> None:
    if not uses_several_arms(policy, result):
        raise InputError(
            "This policy gives everyone the same arm, so there is no flowchart to follow. Choose one with "
            "rules.",
            "policy",
        )
    if patients_each not in PATIENTS_EACH:
        raise InputError(f"Give each system 2, 4, 6 or 8 patients; got {patients_each}.", "patients_each")
    if not 0 < len(introduction.strip()) <= LONGEST_INTRODUCTION:
        raise InputError(
            f"Write an introduction of up to {LONGEST_INTRODUCTION:,} characters.", "introduction"
        )


def _comparator(learner: Comparator[Any], result: Result, policy: Policy) -> FittedSystem:
    cohort = result.cohort
    X = cohort.covariates
    given = np.eye(len(cohort.arms))[policy.assign(X)]
    # Only the flowchart's arms can win, since a choice among more arms would be a harder task.
    used = given.any(axis=0)
    rewards = np.where(used, result.rewards, result.rewards[:, used].min(axis=1, keepdims=True))
    learner.fit(X, cohort.weights[:, None] * rewards)
    if np.bincount(learner.predict(X)).max() <= (1 - LEAST_SHARE) * len(X):
        return FittedSystem(learner.model, "Fitted to the trial")
    # Every arm weighs the same, or a small rule would again be ignored.
    learner.fit(X, given / np.maximum(given.sum(axis=0), 1))
    origin = "Fitted to imitate the flowchart, since on the trial it gave nearly everyone one arm"
    return FittedSystem(learner.model, origin)


def _close_calls(model: Classifier, patients: pd.DataFrame) -> NDArray[np.intp]:
    """For each patient, the number of places at which a careful reader could hesitate."""
    if isinstance(model, ScoreCard):
        # Rounding every line to whole points, as people do, must not change the answer.
        return (np.abs(model.total(patients) - model.threshold) <= 1 + len(model.terms) / 2).astype(np.intp)
    cut_offs = _cut_offs(model.rules if isinstance(model, Policy) else model.questions)
    return sum(
        (patients[name].to_numpy() == at for name, at in cut_offs), np.zeros(len(patients), dtype=np.intp)
    )


def _cut_offs(rules: Iterable[Rule]) -> set[tuple[str, float]]:
    intervals = [c for rule in rules for c in rule.conditions if isinstance(c, Interval)]
    return {(c.column, end) for c in intervals for end in (c.low, c.high) if end is not None}


def _conditions(policy: Policy) -> int:
    return sum(len(rule.conditions) for rule in policy.rules)


def _size(model: Classifier) -> str:
    if isinstance(model, Policy):
        return f"Rules: {len(model.rules)}; conditions: {_conditions(model)}"
    if isinstance(model, ScoreCard):
        return f"Lines to add up: {len(model.terms)}"
    return f"Questions: {len(model.questions)}"
