"""How far the result can be leaned on: stability over resamples, and overlap between the arms."""

from iopl.plots.overlap import BALANCED, balance_svg, propensity_svg
from iopl.plots.stability import agreement_svg, cut_offs_svg, usage_svg
from iopl.plots.style import count, percent
from iopl.report.sections.section import Section
from iopl.report.showing import Showing

_MOST_COVARIATES = 15
_MOST_CUT_OFFS = 6
_MOST_BALANCE_ROWS = 25


def stability(showing: Showing) -> list[Section]:
    """Always of the fitted policy, since the resamples were fitted at its size."""
    result, colors = showing.result, showing.colors
    found, policy = result.stability, result.policy
    if found is None:
        return []
    agreement = found.agreement(policy.treats(result.cohort.covariates))
    refitted = "New rules were fitted" if policy.rules else "The better single arm was picked afresh"
    sections = [
        Section(
            "How often patients keep their recommendation",
            f"{refitted} in each of {len(found.policies)} resamples of the patients. On average a patient "
            f"keeps their recommendation in {percent(float(agreement.mean()))} of them.",
            (agreement_svg(agreement, colors),),
            note="A recommendation that holds in about half of the resamples is no firmer than a coin's "
            "toss. "
            "A stable one is not thereby shown to help.",
        )
    ]
    used = [c for c in result.cohort.columns if found.usage[c.name] or c.name in policy.used]
    used.sort(key=lambda c: (c.name not in policy.used, -found.usage[c.name]))
    listed = sorted(used[: max(_MOST_COVARIATES, len(policy.used))], key=lambda c: -found.usage[c.name])
    if listed:
        rest = len(result.cohort.columns) - len(listed)
        sections.append(
            Section(
                "Which covariates the rules use",
                "A long bar does not show that a covariate matters: one with many values, such as age, can "
                "turn up in every resample by chance alone. A short bar is a reason for doubt.",
                (usage_svg(found, listed, policy, colors),),
                note=f"Not shown: {count(rest, 'covariate')} used less often, or never." if rest else "",
            )
        )
    if numbers := [c for c in used if c.name in found.cut_offs][:_MOST_CUT_OFFS]:
        sections.append(
            Section(
                "Where the cut-offs fall",
                "A narrow heap means that the data pin a cut-off down. A wide one means that it could as "
                "well have been elsewhere.",
                (cut_offs_svg(found, numbers, policy, colors),),
            )
        )
    return sections


def overlap(showing: Showing) -> list[Section]:
    found = showing.result.overlap
    if found is None:
        return []
    extreme = f"{percent(found.extreme_share)} of patients had almost no chance (under 5%) of one arm."
    finding = (
        f"Overlap is poor. {extreme} The data say little about how such patients would fare on that arm."
        if found.poor
        else f"Overlap is adequate: most kinds of patient are found on both arms. {extreme}"
    )
    balance = sorted(found.balance, key=lambda each: -max(abs(each.before), abs(each.after)))
    uneven = sum(abs(each.after) > BALANCED for each in balance)
    note = (
        "Weighting can only even out what was recorded. Differences that were not can still bias every "
        "result."
    )
    if len(balance) > _MOST_BALANCE_ROWS:
        note = f"The {_MOST_BALANCE_ROWS} largest differences are shown. {note}"
    return [
        Section(
            "Are like patients found on both arms?",
            finding,
            (propensity_svg(found, showing.cohort, showing.colors),),
            note="The chance is the propensity score, estimated from the covariates. Bars are shares of "
            "an arm.",
        ),
        Section(
            "Does weighting make the arms alike?",
            f"After weighting, the arms are within the usual limit on {len(balance) - uneven} of "
            f"{count(len(balance), 'characteristic')}.",
            (balance_svg(balance[:_MOST_BALANCE_ROWS], showing.colors),),
            note=note,
        ),
    ]
