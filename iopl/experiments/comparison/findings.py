"""A comparison of methods as a sentence, a chart, a table, and a picture of each."""

from collections.abc import Sequence

import pandas as pd

from iopl.evidence.findings import Estimate
from iopl.evidence.intervals import good_side
from iopl.evidence.wording import amount, decimals, span, with_span
from iopl.experiments.comparison.picture_parts import LADDER_WIDTH
from iopl.experiments.comparison.run import Entry
from iopl.experiments.comparison.score_card_picture import score_card_svg
from iopl.experiments.comparison.tree_picture import list_svg, tree_svg
from iopl.learners.comparators.methods import METHODS
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.intervals import Row, intervals_svg, outcome_factor, outcome_unit
from iopl.plots.style import count, theme
from iopl.policy import Arm
from iopl.result import Result


def better_arm(result: Result) -> Arm:
    return result.cohort.treated if result.arms.better == "treated" else result.cohort.control


def size_words(entry: Entry) -> str:
    if entry.policy and entry.policy.rules:
        rules = entry.policy.rules
        return f"{count(len(rules), 'rule')}, {count(sum(len(r.conditions) for r in rules), 'condition')}"
    if entry.tree and entry.tree.questions:
        questions = len(entry.tree.questions)
        parts = count(questions, "clause") if entry.method == "decision_list" else f"{questions + 1} leaves"
        return f"{parts}, {count(entry.tree.conditions, 'condition')}"
    if entry.card and entry.card.terms:
        return count(len(entry.card.terms), "term")
    return count(entry.weights, "weight") if entry.weights else "one arm for all"


def picture(entry: Entry, result: Result, dark: bool = False) -> str | None:
    """None for the network, which has nothing to draw."""
    arms = result.cohort.treated, result.cohort.control
    if entry.policy:
        return flowchart_svg(entry.policy, dark=dark, width=LADDER_WIDTH)
    if entry.tree:
        return (list_svg if entry.method == "decision_list" else tree_svg)(entry.tree, *arms, dark=dark)
    return score_card_svg(entry.card, *arms, dark=dark) if entry.card else None


def headline(entries: Sequence[Entry], result: Result) -> str:
    sign, arm = result.cohort.outcome.sign, better_arm(result).title
    leads = [(entry, result.arms.versus_better(entry.check)) for entry in entries if entry.check]
    sides = [good_side(lead, sign) for _, lead in leads]
    best, lead = max(leads, key=lambda pair: sign * pair[1].estimate)
    sentence = (
        f"On held-out patients, {sides.count(1) or 'none'} of the {count(len(leads), 'way')} of choosing "
        f"did clearly better than giving everyone {arm}, and {sides.count(-1) or 'none'} did clearly worse."
    )
    if 1 not in sides:
        return sentence
    margin = with_span(lead, result.cohort.outcome, signed=True)
    return f"{sentence} The best estimate is for “{best.label}”: {margin}."


def held_out_svg(entries: Sequence[Entry], result: Result, dark: bool = False) -> str:
    outcome = result.cohort.outcome
    rows = [
        Row(
            entry.label,
            size_words(entry),
            result.arms.versus_better(entry.check) if entry.check else "Not checked",
            leads=entry.policy is result.policy,
        )
        for entry in entries
    ]
    net = ", net of the least worthwhile benefit" if result.settings.min_benefit else ""
    title = f"Held-out difference from the better single arm{net}{outcome_unit(outcome)}"
    left, right = (f"{word} than {better_arm(result).title} for all" for word in ("Worse", "Better"))
    return intervals_svg(
        rows, outcome, title, theme(dark), (left, right) if outcome.sign > 0 else (right, left)
    )


def values_table(entries: Sequence[Entry], result: Result) -> pd.DataFrame:
    """Text, ready to show. The single arms come last, as what there is to beat."""
    outcome, cohort = result.cohort.outcome, result.cohort

    digits = decimals([result.arms.treated, result.arms.control], outcome)

    def cell(estimate: Estimate) -> str:
        value = amount(estimate.estimate, outcome, digits=digits).split(" ")[0]
        return f"{value} ({span(estimate, outcome, digits=digits)})"

    rows = [
        (
            METHODS[entry.method].title if entry.size else entry.label,
            str(entry.size or "–"),
            size_words(entry),
            f"{entry.empirical_risk * outcome_factor(outcome):#.3g}".rstrip(".").replace("-", "−"),
            cell(entry.training),
            cell(entry.check.value) if entry.check else "Not checked",
        )
        for entry in entries
    ]
    for arm, value in ((cohort.treated, result.arms.treated), (cohort.control, result.arms.control)):
        rows.append((f"Everyone on {arm.title}", "–", "–", "–", "–", cell(value)))
    return pd.DataFrame(rows, columns=["Method", "M", "Size", "Paper’s value", "Training", "Held-out"])


def values_frame(entries: Sequence[Entry], result: Result) -> pd.DataFrame:
    """Unrounded numbers, for a download."""
    rows = []
    for entry in entries:
        estimates = {"training": entry.training}
        if entry.check:
            estimates |= {
                "held_out": entry.check.value,
                "vs_better_arm": result.arms.versus_better(entry.check),
            }
        row = {"method": entry.label, "size": size_words(entry), "empirical_risk": entry.empirical_risk}
        for name, value in estimates.items():
            row |= {name: value.estimate, f"{name}_low": value.low, f"{name}_high": value.high}
        rows.append(row)
    return pd.DataFrame(rows)
