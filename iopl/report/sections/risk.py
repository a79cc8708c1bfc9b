"""Benefit by baseline risk, which is what most trials have to say about who gains."""

import math
from dataclasses import replace

from iopl.evidence import wording
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import as_benefit
from iopl.policy.verdict import Verdict
from iopl.report.sections import variation
from iopl.report.sections.section import Section
from iopl.result import Result


def leads_with_risk(result: Result) -> bool:
    """Whether it belongs beside the answer: there is no rule, or benefit varies but the rules are unproven."""
    found = result.heterogeneity
    if found is None:
        return False
    return not result.policy.rules or (found.varies and result.verdict != Verdict.TAILORING_HELPS)


def benefit_by_risk(result: Result) -> Section | None:
    """`variation.does_benefit_vary`, without the quarters of predicted benefit."""
    found = result.heterogeneity
    if found is None:
        return None
    section = variation.does_benefit_vary(replace(result, heterogeneity=replace(found, by_benefit=())))
    assert section is not None
    lead = f"{risk_sentence(result)} {section.lead}".strip()
    return replace(section, title="Benefit by baseline risk", lead=lead)


def risk_sentence(result: Result) -> str:
    """The benefit in the first and last quarters. Empty unless benefit varies, as a gap may be chance."""
    found, cohort, outcome = result.heterogeneity, result.cohort, result.cohort.outcome
    if found is None or not found.varies or not found.by_risk:
        return ""
    ends = [as_benefit(quarter.effect, outcome.sign) for quarter in (found.by_risk[0], found.by_risk[-1])]
    if not all(math.isfinite(end.low) for end in ends):
        return ""
    digits = wording.decimals(ends, outcome)
    first, last = (
        wording.amount(wording.possible(end, outcome, True).estimate, outcome, True, digits) for end in ends
    )
    best, worst = "with the best outlook", "with the worst"
    if outcome.is_risk:
        best, worst = "at lowest risk", "at highest"
    arm, other = (cohort.arms[k].title for k in found.contrast)
    return (
        f"The benefit of {arm} over {other} was {first} in the quarter of patients {best}, and {last} in the "
        f"quarter {worst}{NetScale(result.question).gross_suffix}."
    )
