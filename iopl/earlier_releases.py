"""Analyses that earlier releases stored, brought up to date as they are loaded."""

import re
from dataclasses import replace

from iopl.cohort.cohort import RowFilter
from iopl.evidence.answer import answer
from iopl.evidence.conclusion import conclude
from iopl.evidence.confirmation import confirming_patients
from iopl.evidence.findings import HeldOutEvaluation
from iopl.policy import Policy
from iopl.result import Result

_FILTERED = re.compile("Outside the filter “(.*)”")


def is_first_release(result: Result) -> bool:
    return result.versions.get("iopl", "").startswith("0.1.")


def with_current_answer(result: Result) -> Result:
    """The result with its question and answer in today's words. Its verdicts and numbers are kept."""
    cohort = result.cohort
    if result.scores.outcome == cohort.outcome:
        return result
    # Until the scores carried their outcome, filters were recorded only as reasons for leaving rows out.
    reasons = (_FILTERED.fullmatch(exclusion.reason) for exclusion in cohort.exclusions)
    filters = tuple(RowFilter(found[1], of_patients=True) for found in reasons if found)
    scores = replace(result.scores, outcome=cohort.outcome)
    return _reworded(replace(result, cohort=replace(cohort, filters=filters), scores=scores))


def with_outcome_model(result: Result) -> Result:
    """The result with an outcome model in each policy. One that has none is fitted from its own patients."""
    if result.policy.model is not None:
        return result
    from iopl.evidence.outcome_model import outcome_model  # Slow to import, and seldom needed.

    model = outcome_model(result.cohort, result.scores, result.arms, result.settings.seed)
    sizes = tuple(replace(point, policy=replace(point.policy, model=model)) for point in result.sizes)
    return replace(result, policy=replace(result.policy, model=model), sizes=sizes)


def _reworded(result: Result) -> Result:
    question = result.question

    def reworded(policy: Policy, check: HeldOutEvaluation | None, *, searched: bool) -> Policy:
        conclusion = conclude(question, result.arms, check, has_rules=bool(policy.rules))
        new = answer(question, policy, conclusion, unchecked=result.unchecked, searched=searched)
        training = dict(policy.provenance.training)
        if check and policy.rules and "confirming_patients" not in training:
            training["confirming_patients"] = confirming_patients(
                check.vs_arms, question.outcome.sign, result.cohort.patients
            )
        return replace(policy, provenance=replace(new, verdict=policy.provenance.verdict, training=training))

    fitted = reworded(result.policy, result.check, searched=result.settings.rules != 0)
    sizes = []
    for point in result.sizes:
        policy = fitted if point.chosen else reworded(point.policy, point.check, searched=point.rules > 0)
        sizes.append(replace(point, policy=policy))
    return replace(result, policy=fitted, sizes=tuple(sizes))
