"""Gives each policy of an analysis the evidence that belongs to it: the final one, and one of each size."""

from collections.abc import Mapping
from dataclasses import replace

from iopl.cohort.cohort import Cohort
from iopl.evidence.answer import answer
from iopl.evidence.confirmation import confirming_patients
from iopl.evidence.evaluator import PolicyEvaluator, rivals
from iopl.evidence.findings import HeldOutEvaluation, SingleArms, SizePoint
from iopl.evidence.training_record import question_record, training_record
from iopl.learners.rules import FittedRules, Size
from iopl.policy import Policy
from iopl.settings import Settings


class PolicyLabeller:
    """Writes the patient counts, the answer and the record of the training patients into a policy."""

    def __init__(self, cohort: Cohort, settings: Settings, arms: SingleArms) -> None:
        self._cohort, self._arms, self._budget = cohort, arms, settings.budget
        self._costs, self._costly = settings.costs(cohort.arms), settings.costly(cohort.arms)
        self._patients = cohort.covariates.iloc[cohort.first_rows]
        self._outcome = question_record(cohort, settings)
        self._record = training_record(cohort)

    def __call__(
        self, policy: Policy, check: HeldOutEvaluation | None, unchecked: str = "", searched: bool = True
    ) -> Policy:
        cohort, policy = self._cohort, policy.with_counts(self._patients)
        provenance = answer(
            cohort,
            policy,
            check,
            self._arms,
            costs=self._costs,
            costly=self._costly,
            max_share=self._budget,
            unchecked=unchecked,
            searched=searched,
        )
        training = self._record(policy)
        if check and policy.rules:
            differences = rivals(check.vs_arms, check.vs_random, self._costly)
            training["confirming_patients"] = confirming_patients(
                differences, cohort.outcome.sign, cohort.patients
            )
        return replace(policy, provenance=replace(provenance, outcome=self._outcome, training=training))


def for_policy(check: HeldOutEvaluation, rules: int, vouched: bool = True) -> HeldOutEvaluation:
    """The check as it applies to a policy. Without rules there is no tailoring, to help or to do worse."""
    if not rules or (check.verdict == "tailoring_helps" and not vouched):
        return replace(check, verdict="not_shown")
    return check


def size_points(
    chosen: SizePoint,
    fits: Mapping[Size, FittedRules],
    checks: Mapping[Size, HeldOutEvaluation],
    label: PolicyLabeller,
    evaluator: PolicyEvaluator,
) -> tuple[SizePoint, ...]:
    """One point for each size, smallest first. `chosen` replaces the quick policy of its own size."""
    points = {(chosen.rules, chosen.conditions): chosen}
    # Of many sizes, one may pass by luck. Only the check of the whole procedure can vouch for it.
    vouched = chosen.policy.provenance.verdict == "tailoring_helps"
    for size, fit in fits.items():
        if size[:2] not in points:
            check = for_policy(checks[size], fit.rules, vouched)
            training = evaluator.value(fit.assigned)
            points[size[:2]] = SizePoint(
                *size[:2], label(fit.policy(), check, searched=size.rules > 0), training, check, chosen=False
            )
    return tuple(sorted(points.values(), key=lambda point: (point.rules, point.conditions or float("inf"))))
