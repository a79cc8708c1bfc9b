"""Analyses that the first release stored: they have no headline, and were made by its methods."""

from dataclasses import replace

from iopl.evidence.answer import answer
from iopl.evidence.confirmation import confirming_patients
from iopl.evidence.findings import HeldOutEvaluation
from iopl.policy import Policy
from iopl.result import Result


def is_first_release(result: Result) -> bool:
    return result.versions.get("iopl", "").startswith("0.1.")


def with_current_answer(result: Result) -> Result:
    """The result with a headline and sentence in today's words. Its verdicts and numbers are kept."""
    return result if result.policy.provenance.headline else _reworded(result)


def _reworded(result: Result) -> Result:
    settings, cohort = result.settings, result.cohort

    def reworded(policy: Policy, check: HeldOutEvaluation | None, *, searched: bool) -> Policy:
        new = answer(
            cohort,
            policy,
            check,
            result.arms,
            costs=settings.costs(cohort.arms),
            costly=settings.costly(cohort.arms),
            max_share=settings.budget,
            unchecked=result.unchecked,
            searched=searched,
        )
        training = dict(policy.provenance.training)
        if check and policy.rules:
            training["confirming_patients"] = confirming_patients(
                check.vs_arms, cohort.outcome.sign, cohort.patients
            )
        about = replace(
            policy.provenance,
            sentence=new.sentence,
            headline=new.headline,
            better_arm=new.better_arm,
            training=training,
        )
        return replace(policy, provenance=about)

    fitted = reworded(result.policy, result.check, searched=settings.rules != 0)
    sizes = tuple(
        replace(p, policy=fitted if p.chosen else reworded(p.policy, p.check, searched=p.rules > 0))
        for p in result.sizes
    )
    return replace(result, policy=fitted, sizes=sizes)
