"""Benefit by baseline risk, which is what most trials have to say about who gains."""

import math

import pandas as pd

from iopl.evidence import wording
from iopl.evidence.findings import Estimate, Heterogeneity
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import as_benefit
from iopl.plots.intervals import Row, outcome_unit
from iopl.policy.verdict import Verdict
from iopl.report.sections import variation
from iopl.report.sections.benefits import TOO_FEW, benefit_figure
from iopl.report.sections.section import Section
from iopl.result import Result

_TITLE = "Benefit by baseline risk"


def leads_with_risk(result: Result) -> bool:
    """Whether it belongs by the answer: there is no rule, or benefit varies but the rules are unproven."""
    found = result.heterogeneity
    if found is None:
        return False
    return not result.policy.rules or (found.varies and result.verdict != Verdict.TAILORING_HELPS)


def benefit_by_risk(result: Result) -> Section | None:
    found, cohort = result.heterogeneity, result.cohort
    if found is None:
        return None
    lead = f"{risk_sentence(result)} {variation.variation_sentence(result)}".strip()
    if not found.by_risk:
        return Section(_TITLE, lead)
    arm, other = found.contrast
    overall = ("Benefit in all patients", cohort.outcome.sign * result.arms.differences[arm][other].estimate)
    rows, gross = _quarters(result, found), NetScale(result.question).gross_suffix
    note = (
        "Each row is a quarter of the patients, ranked by a model that was fitted without them, with their "
        f"outcome on {cohort.arms[other].title}."
    )
    if len(cohort.arms) > 2:
        note += " The test covers all arms."
    figure = benefit_figure("benefit by risk", rows, cohort, found.contrast, overall, suffix=gross)
    return Section(_TITLE, lead, (figure,), note=note)


def risk_table(result: Result) -> Section | None:
    """The quarters in numbers alone, for where the chart has no room."""
    found, outcome = result.heterogeneity, result.cohort.outcome
    if found is None or not found.by_risk:
        return None
    arm, other = (result.cohort.arms[k].title for k in found.contrast)
    digits, lines = wording.decimals(result.arms.values, outcome), []
    for row in _quarters(result, found):
        benefit = TOO_FEW
        if isinstance(row.value, Estimate):
            size = wording.number(wording.possible(row.value, outcome, True).estimate, outcome, digits, True)
            benefit = f"{size} ({wording.span(row.value, outcome, True, digits)})"
        lines.append((row.label, row.note, benefit))
    return Section(
        _TITLE,
        table=pd.DataFrame(lines, columns=["Patients", f"On {other}", f"Benefit of {arm}"]),
        note=f"Benefit{outcome_unit(outcome)} with 95% intervals{NetScale(result.question).gross_suffix}.",
    )


def _quarters(result: Result, found: Heterogeneity) -> list[Row]:
    """Each quarter's benefit, with its outcome on the contrast's second arm as the note."""
    outcome = result.cohort.outcome
    digits = wording.decimals(result.arms.values, outcome)
    first, last = ("Lowest risk", "Highest risk") if outcome.is_risk else ("Best outlook", "Worst outlook")
    return [
        Row(
            name,
            wording.amount(wording.possible_value(quarter.reference, outcome), outcome, digits=digits),
            as_benefit(quarter.effect, outcome.sign) if math.isfinite(quarter.effect.low) else TOO_FEW,
        )
        for name, quarter in zip(
            (first, "Second quarter", "Third quarter", last), found.by_risk, strict=False
        )
    ]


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
