"""Gives a fitted policy the evidence that belongs to it."""

from dataclasses import replace

from iopl.cohort.cohort import Cohort
from iopl.evidence.answer import answer
from iopl.evidence.conclusion import conclude, rivals
from iopl.evidence.confirmation import confirming_patients
from iopl.evidence.findings import HeldOutEvaluation, SingleArms
from iopl.evidence.training_record import training_record
from iopl.policy import Policy, Verdict
from iopl.policy.outcome_model.model import OutcomeModel
from iopl.question import Question


class PolicyLabeller:
    """Writes the patient counts, the answer, the outcome model and the training record into a policy."""

    def __init__(self, cohort: Cohort, question: Question, arms: SingleArms, model: OutcomeModel) -> None:
        self._question, self._arms, self._model = question, arms, model
        self._patients = cohort.by_patient
        self._record = training_record(cohort)

    def __call__(
        self, policy: Policy, check: HeldOutEvaluation | None, unchecked: str = "", searched: bool = True
    ) -> Policy:
        question, policy = self._question, policy.with_counts(self._patients)
        conclusion = conclude(question, self._arms, check, has_rules=bool(policy.rules))
        provenance = answer(question, policy, conclusion, unchecked=unchecked, searched=searched)
        training = self._record(policy)
        if check and policy.rules:
            leads = [rival.lead for rival in rivals(question, check)]
            training["confirming_patients"] = confirming_patients(
                leads, question.outcome.sign, len(self._patients)
            )
        return replace(policy, provenance=replace(provenance, training=training), model=self._model)


def for_policy(check: HeldOutEvaluation, rules: int, vouched: bool = True) -> HeldOutEvaluation:
    """The check as it applies to a policy. One that is not `vouched` for may have passed by luck."""
    verdict = check.verdict.for_policy(has_rules=rules > 0)
    if verdict is Verdict.TAILORING_HELPS and not vouched:
        verdict = Verdict.NOT_SHOWN
    return replace(check, verdict=verdict)
