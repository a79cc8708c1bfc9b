"""What it would take to confirm the rules."""

from iopl.evidence.confirmation import confirmation_sentence, is_practical
from iopl.policy.verdict import Verdict
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.section import Section


def confirmation(evaluated: EvaluatedPolicy) -> Section | None:
    """Only for the fitted rules: a size that was picked by its result would promise too small a trial."""
    result = evaluated.result
    if (
        not (evaluated.is_fitted and result.policy.rules and result.check)
        or result.verdict == Verdict.RULES_WORSE
    ):
        return None
    note = "The size comes from the held-out benefit, and is as uncertain as that is."
    if result.cohort.design.clusters:
        note += " It assumes clusters of the same size as here."
    return Section(
        "What would confirm the rules?",
        confirmation_sentence(result.confirming_patients),
        note=note if is_practical(result.confirming_patients) else "",
    )
