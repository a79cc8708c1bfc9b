"""How far the result can be leaned on: stability over resamples, and overlap between the arms."""

from iopl.plots.overlap import BALANCED, balance_chart, propensity_chart
from iopl.plots.stability import agreement_chart, cut_offs_chart, usage_chart
from iopl.plots.style import count, percent
from iopl.report.sections.section import Figure, Section
from iopl.result import Result

_MOST_COVARIATES = 15
_MOST_CUT_OFFS = 6
_MOST_BALANCE_ROWS = 25


def why_no_stability(result: Result) -> Section | None:
    """What a report says if there are rules, but their stability has not been checked."""
    if not result.policy.rules:
        return None
    return Section(
        "",
        "Stability is missing from this report: the rules had not been refitted to resamples of the patients "
        "when it was made. In the dashboard, see Results, The rules, Stability, and download the report "
        "again. In Python, pass stability=True.",
    )


def stability(result: Result) -> list[Section]:
    """Always of the fitted policy, since the resamples were fitted at its size."""
    found, policy, cohort = result.stability, result.policy, result.cohort
    if found is None or not (policy.rules or any(found.usage.values())):
        return []
    agreement = found.agreement(policy.assign(cohort.covariates))[cohort.first_rows]
    resampled = "patients" if cohort.design.cluster is None else "clusters"
    sections = [
        Section(
            "How often patients keep their arm",
            f"New rules were fitted in each of {len(found.policies)} resamples of the {resampled}. On "
            f"average a patient keeps their arm in {percent(float(agreement.mean()))} of them.",
            (Figure.of("stability of arms", agreement_chart(agreement)),),
            note="Rules that are stable are not thereby shown to help.",
        )
    ]
    used = [c for c in result.cohort.columns if found.usage[c.name] or c.name in policy.used]
    used.sort(key=lambda c: (c.name not in policy.used, -found.usage[c.name]))
    listed = sorted(used[: max(_MOST_COVARIATES, len(policy.used))], key=lambda c: -found.usage[c.name])
    if listed:
        rest = len(result.cohort.columns) - len(listed)
        sections.append(
            Section(
                "Which characteristics the rules use",
                "A long bar does not show that a characteristic matters: one with many values, such as age, "
                "can turn up in every resample by chance alone. A short bar is a reason for doubt.",
                (
                    Figure.of(
                        "stability of characteristics",
                        usage_chart(found, listed, policy),
                    ),
                ),
                note=f"Not shown: {count(rest, 'characteristic')} used less often, or never." if rest else "",
            )
        )
    if numbers := [c for c in used if c.name in found.cut_offs][:_MOST_CUT_OFFS]:
        sections.append(
            Section(
                "Where the cut-offs fall",
                "A narrow heap means that the data pin a cut-off down. A wide one means that it could as "
                "well have been elsewhere.",
                tuple(
                    Figure.of(f"stability of cut-offs {k}", cut_offs_chart(found, column, policy))
                    for k, column in enumerate(numbers, 1)
                ),
            )
        )
    return sections


def overlap(result: Result) -> list[Section]:
    found, cohort = result.overlap, result.cohort
    if found is None:
        return []

    def chance_of(arm: int) -> Figure:
        return Figure.of(f"propensity {arm}", propensity_chart(found, cohort, arm))

    extreme = f"{percent(found.extreme_share)} of patients had almost no chance (under 5%) of one arm."
    finding = (
        f"Overlap is poor. {extreme} The data say little about how such patients would fare on that arm."
        if found.poor
        else f"Overlap is adequate: most kinds of patient are found on every arm. {extreme}"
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
            "Are like patients found on every arm?",
            finding,
            tuple(map(chance_of, range(len(cohort.arms)) if len(cohort.arms) > 2 else [1])),
            note="The chance is the propensity score, estimated from the covariates. Bars are shares of "
            "an arm.",
        ),
        Section(
            "Does weighting make the arms alike?",
            f"After weighting, the arms are within the usual limit on {len(balance) - uneven} of "
            f"{count(len(balance), 'characteristic')}.",
            (Figure.of("balance", balance_chart(balance[:_MOST_BALANCE_ROWS])),),
            note=note,
        ),
    ]
