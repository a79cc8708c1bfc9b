"""Does benefit vary, and could this trial have shown it?"""

import math

from iopl.evidence import wording
from iopl.evidence.detectable import detectable_difference
from iopl.evidence.findings import Quarter
from iopl.evidence.forest import subgroup_benefits
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import Contrast, as_benefit
from iopl.phrases import join_words
from iopl.plots.bars import LabelledBar, bars_chart
from iopl.plots.intervals import Row, outcome_unit
from iopl.plots.style import count
from iopl.policy import Column
from iopl.policy.verdict import Verdict
from iopl.report.evaluated_policy import main_contrast
from iopl.report.sections.benefits import TOO_FEW, benefit_figure
from iopl.report.sections.section import Figure, Section
from iopl.result import Result

MOST_IN_FOREST = 20
_RISKS = ("Lowest risk", "Second quarter", "Third quarter", "Highest risk")
_OUTLOOKS = ("Best outlook", "Second quarter", "Third quarter", "Worst outlook")
_BENEFITS = ("Least predicted", "Second quarter", "Third quarter", "Most predicted")
_SUBGROUPS = {"half": 0.5, "a quarter": 0.25, "a tenth": 0.1}


def variation_sentence(result: Result) -> str:
    """Empty if the analysis has no test of it."""
    found = result.heterogeneity
    if found is None:
        return ""
    p = _p_words(found.p_value)
    if not found.varies and result.verdict == Verdict.TAILORING_HELPS:
        return (
            f"A broad test of whether benefit varies was inconclusive ({p}). The verdict comes from a "
            "separate check, of the rules alone."
        )
    if not found.varies:
        return f"There is no clear sign that benefit varies between patients ({p})."
    titles = {column.name: column.title for column in (*result.cohort.columns, *result.cohort.adjust_columns)}
    named = [titles.get(name, name) for name in found.modifiers[:3]]
    most = f", most with {join_words(named, 'and')}" if named else ""
    sentence = f"Benefit seems to vary between patients ({p}){most}."
    if result.verdict == Verdict.TAILORING_HELPS:
        return sentence
    return f"{sentence} That alone does not show that anyone should get a different arm."


def _p_words(p_value: float) -> str:
    if p_value < 0.001:
        return "p < 0.001"
    if p_value < 0.1:
        return f"p = {p_value:.3f}"
    return f"p = {p_value:.2f}"


def does_benefit_vary(result: Result) -> Section | None:
    found, outcome = result.heterogeneity, result.cohort.outcome
    if found is None:
        return None
    control = result.cohort.arms[found.contrast[1]].title
    risks = _RISKS if outcome.is_risk else _OUTLOOKS
    digits = wording.decimals(result.arms.values, outcome)

    def rows(
        heading: str, names: tuple[str, ...], quarters: tuple[Quarter, ...], *, outlook: bool
    ) -> list[Row]:
        return [
            Row(
                name,
                _reference(result, quarter, digits) if outlook else "",
                as_benefit(quarter.effect, outcome.sign) if math.isfinite(quarter.effect.low) else TOO_FEW,
                heading=heading,
            )
            for name, quarter in zip(names, quarters, strict=False)
        ]

    both = [
        *rows("By baseline risk", risks, found.by_risk, outlook=True),
        *rows("By predicted benefit", _BENEFITS, found.by_benefit, outlook=False),
    ]
    if not both:
        return Section("Does benefit vary?", variation_sentence(result))
    note = (
        "Each row is a quarter of the patients, ranked by a model that was fitted without them. "
        f"In brackets is their outcome on {control}."
    )
    if len(result.cohort.arms) > 2:
        note += " The test covers all arms."
    figure = _beside_overall("benefit by risk", both, result, found.contrast)
    return Section("Does benefit vary?", variation_sentence(result), (figure,), note=note)


def _reference(result: Result, quarter: Quarter, digits: int) -> str:
    outcome = result.cohort.outcome
    return wording.amount(wording.possible_value(quarter.reference, outcome), outcome, digits=digits)


def _beside_overall(name: str, rows: list[Row], result: Result, contrast: Contrast) -> Figure:
    """The benefit in groups, with a line at that in all patients."""
    cohort, (arm, reference) = result.cohort, contrast
    overall = cohort.outcome.sign * result.arms.differences[arm][reference].estimate
    suffix = NetScale(result.question).gross_suffix
    return benefit_figure(name, rows, cohort, contrast, ("Benefit in all patients", overall), suffix=suffix)


def forest_columns(result: Result) -> list[Column]:
    """Those that benefit seems to vary with, those in the rules, and then the rest in the file's order."""
    first = [*(result.heterogeneity.modifiers if result.heterogeneity else ()), *result.policy.used]
    return sorted(result.cohort.columns, key=lambda c: first.index(c.name) if c.name in first else len(first))


def forest(
    result: Result, contrast: Contrast | None = None, columns: list[Column] | None = None
) -> Section | None:
    if result.check is None:
        return None
    cohort, contrast = result.cohort, contrast or main_contrast(result)
    columns = forest_columns(result)[:MOST_IN_FOREST] if columns is None else columns
    rows = [
        Row(
            each.name,
            f"n = {each.patients:,}",
            each.raw or TOO_FEW,
            shrunken=each.shrunken,
            heading=each.column.title + (f" ({each.column.unit})" if each.column.unit else ""),
        )
        for each in subgroup_benefits(cohort, result.scores, result.estimates, contrast, columns)
    ]
    lead = "With this many subgroups, some stand out by chance."
    if result.estimates:
        lead += " The shrunken estimates allow for that."
    else:
        lead += " Fit this analysis again to get shrunken estimates, and a test of whether benefit varies."
    rest = len(cohort.columns) - len(columns)
    return Section(
        "Benefit in subgroups",
        lead,
        (_beside_overall("forest plot", rows, result, contrast),) if rows else (),
        note=f"Not shown: {count(rest, 'more characteristic')}." if rest else "",
    )


def could_it_have_shown(result: Result) -> Section | None:
    """Left out once tailoring is shown to help, since the trial then evidently could."""
    cohort, outcome = result.cohort, result.cohort.outcome
    arm, reference = main_contrast(result)
    overall = result.arms.differences[arm][reference]
    if (
        result.check is None
        or result.verdict == Verdict.TAILORING_HELPS
        or not 0 < overall.high - overall.low < math.inf
    ):
        return None
    gaps = {
        name: detectable_difference(overall, share, len(cohort.columns)) for name, share in _SUBGROUPS.items()
    }
    digits, factor = wording.decimals([overall], outcome), outcome.factor

    def size(value: float) -> str:
        return wording.amount(value, outcome, digits=digits)

    bars = [
        LabelledBar(f"Needed in {name} of patients", factor * gap, size(gap)) for name, gap in gaps.items()
    ]
    seen = abs(overall.estimate)
    bars.append(
        LabelledBar("For scale: the arms' difference overall", factor * seen, size(seen), solid=False)
    )
    names = f"{cohort.arms[arm].title} over {cohort.arms[reference].title}"
    title = f"Gap in benefit between a subgroup and the rest{outcome_unit(outcome)}"
    gap = gaps["a quarter"]
    lead = f"Only if, say, a quarter of the patients gained about {size(gap)} more, or less, than the rest."
    if wording.possible_value(gap, outcome) < gap:
        lead = "Hardly: it is too small to detect any plausible subgroup effect."
    elif not overall.low <= 0 <= overall.high:
        lead += f" That is {gap / seen:.1f} times the difference between the arms overall."
    note = (
        f"A rough guide, for the benefit of {names}: 80% power at the 5% level, allowing for a search "
        f"through {count(len(cohort.columns), 'characteristic')}. Showing that rules help takes more still, "
        "because the best arm must change from one group to the other."
    )
    if cohort.design.cluster is not None:
        note += (
            " It takes subgroups to be made of whole clusters: within clusters, smaller effects can be found."
        )
    return Section(
        f"Could this {'study' if cohort.observational else 'trial'} have shown it?",
        f"{lead} Smaller subgroup effects may well exist unseen.",
        (Figure.of("detectable effects", bars_chart(bars, title)),),
        note=note,
    )
