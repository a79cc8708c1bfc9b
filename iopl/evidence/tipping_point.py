"""How much worse the patients without an outcome would have to be, to overturn the answer."""

import numpy as np

from iopl.cohort.cohort import Cohort
from iopl.evidence import wording
from iopl.evidence.conclusion import rank_arms, rivals
from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms
from iopl.policy import Verdict
from iopl.question import Question


def tipping_point(
    cohort: Cohort, question: Question, arms: SingleArms, check: HeldOutEvaluation | None
) -> str:
    """A warning, where the missing outcomes could plausibly matter. Otherwise empty.

    The missing patients of the favoured side are supposed worse than like patients whose outcome is known,
    all by one amount, until the 95% interval reaches zero.
    """
    missing, outcome = cohort.design.unrecorded, cohort.outcome
    if not any(missing) or check is None:
        return ""
    if check.verdict is Verdict.TAILORING_HELPS:
        rival = rivals(question, check)[0]
        # Only patients whom the rules move to another arm can change the comparison.
        moved = 1.0 if rival.arm is None else 1 - check.shares[rival.arm]
        margin, share = _margin(rival.lead, outcome.sign), max(missing) * moved
        who, claim = "on the arm that the rules give them", "tailoring would no longer be shown to help"
    elif arms.clearly:
        best, other = arms.best, rank_arms(question, arms).runner_up
        margin = _margin(arms.net.differences[best][other], outcome.sign)
        margin, share = margin - question.costs[best] + question.costs[other], missing[best]
        title = cohort.arms[best].title
        who, claim = f"on {title}", f"{title} would no longer be clearly better"
    else:
        return ""
    if share == 0 or (shift := max(margin, 0.0) / share) > _plausible(cohort, arms):
        return ""
    return (
        f"The answer rests on the patients whose outcome is missing. If those {who} did worse than like "
        f"patients by {wording.amount(shift, outcome)}, {claim}."
    )


def _margin(lead: Estimate, sign: int) -> float:
    return lead.low if sign > 0 else -lead.high


def _plausible(cohort: Cohort, arms: SingleArms) -> float:
    """The most by which the missing could differ: to the end of the scale, or by two standard deviations."""
    outcome, level = cohort.outcome, arms.values[arms.best].estimate
    if outcome.most is not None:
        return level if outcome.sign > 0 else outcome.most - level
    if cohort.exposure is not None:
        return 2 * level
    return 2 * float(np.std(cohort.y))
