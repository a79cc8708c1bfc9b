"""Who gains enough to be worth treating?"""

from iopl.evidence import wording
from iopl.evidence.benefit_curve import BenefitCurve
from iopl.evidence.subgroups import Contrast
from iopl.plots.benefit_curve import benefit_curve_chart
from iopl.plots.style import percent
from iopl.report.sections.section import Figure, Section
from iopl.result import Result

TITLE = "Who gains enough to be worth treating?"
NOT_FOR_TUNING = (
    "The threshold must come from the arm's harms and costs. Do not tune it until the answer turns "
    "favourable: that would find a benefit by chance."
)


def applies(result: Result) -> bool:
    """Not with weights: patients are ranked by the main outcome, and a threshold applies to the net one."""
    return result.check is not None and result.estimates is not None and not result.question.has_weights


def costly_contrast(result: Result) -> Contrast:
    """The best of the arms that carry harms and costs, and the one that patients would get otherwise."""
    costly = result.settings.costly(result.cohort.arms)
    return contrast_for(result, _best_of(result, [k for k, dear in enumerate(costly) if dear]))


def contrast_for(result: Result, arm: int) -> Contrast:
    """`arm`, and the best of the others. Arms that the analysis also treats as costly are passed over."""
    settings, arms = result.settings, result.cohort.arms
    costly = settings.costly(arms)
    also_costly = costly if costly[arm] and (settings.min_benefit or settings.budget) else [False] * len(arms)
    return arm, _best_of(result, [k for k in range(len(arms)) if k != arm and not also_costly[k]])


def _best_of(result: Result, arms: list[int]) -> int:
    return max(arms, key=lambda k: result.cohort.outcome.sign * result.arms.values[k].estimate)


def who_gains_enough(result: Result, contrast: Contrast, least: float) -> Section | None:
    """`least` is the least worthwhile benefit of the contrast's first arm. 0 stands for none chosen."""
    if result.estimates is None or not applies(result):
        return None
    cohort = result.cohort
    curve = BenefitCurve(cohort, result.scores, result.estimates, contrast)
    budget = result.settings.budget if result.settings.costly(cohort.arms)[contrast[0]] else None
    arm, share = cohort.arms[contrast[0]].title, curve.share_gaining(least) if least else 1.0
    chosen, label = curve.at(share) if least else None, "Your threshold"
    if budget and budget < share:
        chosen, label = curve.at(budget), "Your budget"
        lead = (
            f"Suppose that the budget went to the {percent(budget)} of patients predicted to gain most from "
            f"{arm}. {_held_out(result, curve, budget)}"
        )
    elif least:
        lead = _for_threshold(result, curve, contrast, least)
    else:
        lead = (
            f"Suppose that only the half of patients predicted to gain most got {arm}. "
            f"{_held_out(result, curve, 0.5)}"
        )
    points = curve.points()
    return Section(
        TITLE,
        lead,
        (
            Figure.of(
                "benefit kept",
                benefit_curve_chart(points, chosen, cohort, contrast, label=label),
            ),
        ),
        note="Patients are ranked by a model that was fitted without them. The further the curve bows "
        "above the dashed line, the more is gained by choosing whom to treat.",
    )


def _for_threshold(result: Result, curve: BenefitCurve, contrast: Contrast, least: float) -> str:
    share, outcome = curve.share_gaining(least), result.cohort.outcome
    gain = (
        f"predicted to gain at least {outcome.exact_amount(least)} from "
        f"{result.cohort.arms[contrast[0]].title}"
    )
    if len(result.cohort.arms) > 2:
        gain += f", over {result.cohort.arms[contrast[1]].title}"
    if share in (0, 1):
        overall = wording.with_span(curve.at(1).kept, outcome, signed=True)
        return (
            f"{'Every' if share else 'No'} kind of patient is {gain}. The benefit in all patients was "
            f"{overall}."
        )
    return f"{percent(share)} of patients are {gain}. {_held_out(result, curve, share)}"


def _held_out(result: Result, curve: BenefitCurve, share: float) -> str:
    outcome, (treated, rest) = result.cohort.outcome, curve.either_side(share)
    if treated is None or rest is None:
        return "That leaves too few on one side to check on held-out patients."
    first, second = (wording.with_span(benefit, outcome, signed=True) for benefit in (treated, rest))
    sentence = f"On held-out patients, their benefit was {first}, and that of the rest {second}."
    whole, kept = curve.at(1).kept, curve.at(share).kept.estimate
    # A share of a benefit that may not exist would mean nothing.
    if whole.low > 0 and 0 < kept < whole.estimate:
        sentence += f" Treating only them keeps about {percent(kept / whole.estimate)} of the total benefit."
    return sentence
