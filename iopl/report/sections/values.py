"""What the policy achieves, beside giving everyone one arm."""

import pandas as pd

from iopl.evidence.wording import HEADLINES, amount, with_span
from iopl.plots.hundred import hundred_svg, in_hundred
from iopl.plots.intervals import Row, intervals_svg, outcome_unit
from iopl.policy.policy import Side
from iopl.report.sections.section import Section
from iopl.report.showing import Showing
from iopl.report.trade_off import size_name
from iopl.result import Result

_MEASURES = {
    "continuous": "The average outcome",
    "binary": "How often the outcome would occur",
    "survival": "The average time free of the event, counted up to the horizon,",
}
TRADE_OFF = (
    "More rules nearly always look better on the patients they were fitted to. Only the held-out line "
    "shows what to expect in new patients: a benefit is in doubt unless its whole interval lies above zero."
)


def values(showing: Showing) -> Section:
    cohort, arms, check = showing.cohort, showing.result.arms, showing.check
    outcome = cohort.outcome
    rows = [
        Row(f"Everyone gets {cohort.treated.title}", "", arms.treated, "treated"),
        Row(f"Everyone gets {cohort.control.title}", "", arms.control, "control"),
    ]
    held_out = check.value if check else "Not checked"
    rows.insert(0, Row(_policy_name(showing), "on held-out patients", held_out, leads=True))
    if showing.policy.rules:
        rows.append(
            Row("The policy", "on its training patients: no evidence", showing.training, flattered=True)
        )
    title = f"{outcome.label}{outcome_unit(outcome)}; {outcome.better} is better"
    return Section(
        "What to expect",
        f"{_MEASURES[outcome.kind]} if all patients like these were treated in each way.",
        (intervals_svg(rows, outcome, title, showing.colors),),
        note=_held_out_note(showing),
    )


def _policy_name(showing: Showing) -> str:
    searched = showing.is_fitted and showing.check is not None
    return "Looking for rules" if searched and not showing.policy.rules else "The policy"


def _held_out_note(showing: Showing) -> str:
    if showing.check is None:
        return "Rules look better on the patients they were made for than they will be in new ones."
    note = (
        "Held out means that new rules were fitted without some of the patients, and then judged on "
        "those patients alone."
    )
    if showing.policy.rules:
        return f"{note} The training value flatters, because the rules were picked to make it look good."
    return f"{note} Some of those searches may keep a rule, so this value can differ from both single arms."


def differences(showing: Showing) -> Section | None:
    cohort, check, settings = showing.cohort, showing.check, showing.result.settings
    if check is None:
        return None
    rows = [
        Row(f"Against everyone getting {cohort.treated.title}", "", check.vs_treated, "treated"),
        Row(f"Against everyone getting {cohort.control.title}", "", check.vs_control, "control"),
    ]
    outcome = cohort.outcome
    left, right = ("One arm for all is better", "Tailoring is better")[:: outcome.sign]
    title = f"Held-out difference{outcome_unit(outcome)}"
    note = "Each compares the same patients, so it can be more precise than the separate intervals suggest."
    if settings.min_benefit:
        costly = cohort.treated if settings.costly_arm == "treated" else cohort.control
        note += (
            f" Each patient given {costly.title} is charged the least worthwhile benefit, "
            f"{amount(settings.min_benefit, outcome)}."
        )
    return Section(
        "Is tailoring better than one arm for all?",
        "Tailoring is shown to help only if both intervals lie wholly on its side of zero.",
        (intervals_svg(rows, outcome, title, showing.colors, (left, right)),),
        note=note,
    )


def hundred(showing: Showing) -> Section | None:
    cohort, arms = showing.cohort, showing.result.arms
    if cohort.outcome.kind != "binary":
        return None
    groups: list[tuple[str, float, Side | None]] = [
        (f"if everyone gets {cohort.treated.title}", arms.treated.estimate, "treated"),
        (f"if everyone gets {cohort.control.title}", arms.control.estimate, "control"),
    ]
    if showing.check and showing.policy.rules:
        groups.insert(
            0, ("if the policy is followed (held-out estimate)", showing.check.value.estimate, None)
        )
    first, *rest = [f"{_about(share)} {label}" for label, share, _ in groups]
    return Section(
        "Out of 100 patients",
        f"Of 100 patients like these, the number with the outcome “{cohort.outcome.label}” is {first}, "
        f"against {' and '.join(rest)}. {'More' if cohort.outcome.sign > 0 else 'Fewer'} is better.",
        (hundred_svg(groups, cohort.outcome.label, showing.colors),),
    )


def _about(share: float) -> str:
    return f"about {in_hundred(share)}" if in_hundred(share) else "fewer than 1"


def sizes_table(result: Result) -> pd.DataFrame:
    outcome = result.cohort.outcome
    return pd.DataFrame(
        {
            "Size": size_label(result, position),
            "Held-out value": with_span(p.check.value, outcome),
            "Training value": amount(p.training, outcome),
            "Finding": HEADLINES[p.policy.provenance.verdict] if p.policy.rules else "One arm for all",
        }
        for position, p in enumerate(result.sizes)
    )


def size_label(result: Result, position: int) -> str:
    point = result.sizes[position]
    return ", ".join(filter(None, size_name(point))) + " (fitted)" * point.chosen
