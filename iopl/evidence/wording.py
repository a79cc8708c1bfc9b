"""Findings as a clinician reads them."""

import math
from collections.abc import Iterable

from iopl.cohort.cohort import Cohort, Outcome
from iopl.evidence.findings import Estimate, HeldOutEvaluation, SingleArms
from iopl.policy import Policy

HEADLINES = {
    "tailoring_helps": "Tailoring helps",
    "not_shown": "Tailoring was not shown to help",
    "single_arm_better": "One treatment for everyone did better",
    "not_checked": "Not checked on held-out patients",
}

CAUTION = (
    "These rules are exploratory and need confirming in new patients. Harms and costs outside the chosen "
    "outcome were not weighed. The decision is the clinician's."
)


def _digits(size: float, outcome: Outcome) -> int:
    """Decimals enough for two significant figures of `size`, and at least one below 100."""
    if outcome.kind == "binary":
        return 1
    return 0 if size == 0 or size >= 100 else max(1, 1 - math.floor(math.log10(size)))


def decimals(estimates: Iterable[Estimate], outcome: Outcome) -> int:
    """For numbers that are read together: as many as the narrowest interval needs."""
    return max((_digits(e.high - e.low or abs(e.estimate), outcome) for e in estimates), default=1)


def _number(value: float, outcome: Outcome, digits: int, signed: bool = False) -> str:
    shown = round(100 * value if outcome.kind == "binary" else value, digits) + 0.0
    return f"{shown:{'+' if signed and shown else ''},.{digits}f}".replace("-", "−")


def _with_unit(number: str, outcome: Outcome) -> str:
    return f"{number} in 100" if outcome.kind == "binary" else f"{number} {outcome.unit}".strip()


def amount(value: float, outcome: Outcome, signed: bool = False, digits: int | None = None) -> str:
    """Such as "19.3 cells/mm³", or for a yes/no outcome "12.0 in 100"."""
    if digits is None:
        digits = _digits(abs(value), outcome) + (1 <= abs(value) < 10)
    return _with_unit(_number(value, outcome, digits, signed), outcome)


def span(estimate: Estimate, outcome: Outcome, signed: bool = False, digits: int | None = None) -> str:
    """The ends of the interval, without the unit: "12.1 to 26.5"."""
    if digits is None:
        digits = decimals([estimate], outcome)
    return " to ".join(_number(end, outcome, digits, signed) for end in (estimate.low, estimate.high))


def with_span(estimate: Estimate, outcome: Outcome, signed: bool = False) -> str:
    """Such as "19.3 cells/mm³ (12.1 to 26.5)"."""
    value = amount(estimate.estimate, outcome, signed, decimals([estimate], outcome))
    return f"{value} ({span(estimate, outcome, signed)})"


def question(cohort: Cohort) -> str:
    outcome = cohort.outcome
    direction: str = outcome.better
    if outcome.kind != "continuous":
        words = {"binary": ("more often", "less often"), "survival": ("longer", "shorter")}[outcome.kind]
        direction = words[outcome.sign < 0]
    return (
        f"Who should get {cohort.treated.title}, and who {cohort.control.title}? "
        f"Outcome: {outcome.label} ({direction} is better)."
    )


def comparison(difference: Estimate, outcome: Outcome, rival: str) -> str:
    """Says "better" and "worse", which need no thought about which way the outcome runs."""
    digits = decimals([difference], outcome)

    def size(value: float) -> str:
        return _number(abs(value), outcome, digits)

    def side(value: float) -> str:
        return "better" if outcome.sign * value >= 0 else "worse"

    worst, best = (difference.low, difference.high)[:: outcome.sign]
    middle = difference.estimate
    return (
        f"did {side(middle)} than {rival} by {_with_unit(size(middle), outcome)} "
        f"(95% interval: {size(worst)} {side(worst)} to {size(best)} {side(best)})"
    )


def verdict_sentence(
    cohort: Cohort,
    policy: Policy,
    verdict: str,
    check: HeldOutEvaluation | None,
    arms: SingleArms,
    cost: float = 0.0,
) -> str:
    """One sentence: what to give to whom, against what, by how much, and with what range."""
    if check is None:
        return "Not checked: the fit stopped before the check on held-out patients, so there is no evidence."
    outcome = cohort.outcome
    best = cohort.treated if arms.better == "treated" else cohort.control
    difference = arms.versus_better(check)
    against = comparison(difference, outcome, f"giving everyone {best.title}")
    charge = ""
    if cost:
        costly, benefit = cohort.treated if cost > 0 else cohort.control, amount(abs(cost), outcome)
        charge = f", after charging {costly.title} the least worthwhile benefit of {benefit}"
    if verdict == "tailoring_helps":
        share = 1 - policy.counts[-1] / sum(policy.counts)
        return (
            f"{HEADLINES[verdict]}: on held-out patients, giving {policy.inside.title} to those who meet the "
            f"rules ({share:.0%} of the cohort) and {policy.outside.title} to the rest {against}{charge}."
        )
    finding = f"on held-out patients, {'the rules' if policy.rules else 'looking for rules'} {against}"
    if difference.low == difference.high == 0:
        finding = f"no rule held up, so the held-out difference from giving everyone {best.title} is 0"
    ending = f"{best.title} is the better single arm" if arms.clearly else "neither arm is clearly better"
    return f"{HEADLINES[verdict]}: {finding}; {ending}{charge}."
