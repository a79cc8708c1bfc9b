"""From an analysis to a study: the three systems, and the simulated patients for each."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.errors import InputError
from iopl.experiments.reader_study import wording
from iopl.experiments.reader_study.design import SYSTEMS, Design, System
from iopl.experiments.reader_study.simulated_patients import Pool
from iopl.learners.comparators.base import Comparator
from iopl.learners.comparators.linear_score import LinearScore
from iopl.learners.comparators.policy_tree import PolicyTree
from iopl.learners.comparators.score_card import ScoreCard
from iopl.learners.comparators.tree import Tree
from iopl.policy import Interval, Policy, Rule
from iopl.result import Result

Model = Policy | ScoreCard | Tree
Draw = Callable[[Model, Policy, bool], str]
"""The picture of a model, with the policy's arms, for the light or (True) the dark theme."""

LEAST_SHARE = 0.02
"""A comparator that gives one arm to fewer patients than this leaves nothing to work out."""
LONGEST_INTRODUCTION = 4000
PATIENTS_EACH = (2, 4, 6, 8)


def uses_both_arms(policy: Policy, result: Result) -> bool:
    treats = policy.treats(result.cohort.covariates)
    return bool(treats.any() and not treats.all())


def build_design(
    result: Result,
    policy: Policy,
    draw: Draw,
    patients_each: int = 4,
    introduction: str = wording.INTRODUCTION,
) -> Design:
    """`policy` is the result's own, one of its other sizes, or a variant."""
    _check(result, policy, patients_each, introduction)
    cohort, seed = result.cohort, result.settings.seed
    # The comparators are about as large as the flowchart, or the study would compare sizes and not forms.
    # A score of more than eight lines would test stamina rather than understanding.
    terms, depth = min(max(_conditions(policy), 3), 8), 2 if _conditions(policy) <= 3 else 3
    fitted: dict[str, tuple[Model, str]] = {
        "flowchart": (policy, "The chosen policy"),
        "score": _comparator(LinearScore(terms, columns=cohort.columns, seed=seed), result, policy),
        "tree": _comparator(PolicyTree(depth, columns=cohort.columns, seed=seed), result, policy),
    }
    # Every patient shows the same facts, so that no system is spared the search for the ones it needs.
    shown = [c for c in cohort.columns if any(c.name in model.used for model, _ in fitted.values())]
    pool = Pool(cohort.covariates, shown, seed)
    systems = {}
    for key, (model, origin) in fitted.items():
        treats = model.treats(pool.patients) if isinstance(model, Policy) else model.predict(pool.patients)
        if treats.all() or not treats.any():
            raise InputError(
                f"The {SYSTEMS[key].lower()} gives all simulated patients the same arm, which leaves "
                "participants nothing to work out. Choose other rules.",
                "policy",
            )
        tasks = pool.take(treats, _close_calls(model, pool.patients), patients_each)
        pictures = draw(model, policy, False), draw(model, policy, True)
        systems[key] = System(wording.INSTRUCTIONS[key], *pictures, tasks, f"{origin}. {_size(model)}.")
    return Design(
        introduction=introduction.strip(),
        consent=wording.CONSENT,
        rating_question=wording.RATING,
        use_question=wording.USE,
        arms={"treated": policy.treated.title, "control": policy.control.title},
        systems=systems,
    )


def _check(result: Result, policy: Policy, patients_each: int, introduction: str) -> None:
    if not uses_both_arms(policy, result):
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


def _comparator(learner: Comparator, result: Result, policy: Policy) -> tuple[Model, str]:
    X = result.cohort.covariates
    learner.fit(X, result.scores.gain(result.cohort.outcome.sign, result.settings.cost))
    if LEAST_SHARE <= learner.predict(X).mean() <= 1 - LEAST_SHARE:
        return learner.model, "Fitted to the trial"
    # Both arms weigh the same, or a small rule would again be ignored.
    treats = policy.treats(X)
    learner.fit(X, np.where(treats, 1 / treats.sum(), -1 / (~treats).sum()))
    return (
        learner.model,
        "Fitted to imitate the flowchart, since on the trial it gave nearly everyone one arm",
    )


def _close_calls(model: Model, patients: pd.DataFrame) -> NDArray[np.intp]:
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


def _size(model: Model) -> str:
    if isinstance(model, Policy):
        return f"Rules: {len(model.rules)}; conditions: {_conditions(model)}"
    if isinstance(model, ScoreCard):
        return f"Lines to add up: {len(model.terms)}"
    return f"Questions: {len(model.questions)}"
