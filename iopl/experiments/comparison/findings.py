"""A comparison of methods as a sentence, a chart, a table, and a picture of each."""

from collections.abc import Sequence

import pandas as pd

from iopl.evidence.findings import Estimate, HeldOutEvaluation
from iopl.evidence.intervals import good_side
from iopl.evidence.net_scale import NetScale
from iopl.evidence.wording import comparison, decimals, number, possible_range, span
from iopl.experiments.comparison.run import Entry
from iopl.experiments.comparison.score_card_picture import score_card_svg
from iopl.experiments.comparison.tree_picture import list_svg, tree_svg
from iopl.learners.comparators.methods import METHODS
from iopl.phrases import counted
from iopl.plots.chart import Chart
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.intervals import Row, intervals_chart, outcome_unit
from iopl.plots.parts import WIDTH
from iopl.policy.verdict import Verdict
from iopl.result import Result


def baseline(result: Result) -> str:
    """In words, what every method is compared with."""
    if result.settings.budget:
        return "sharing out the same treatments at random"
    return f"giving everyone {result.cohort.arms[result.arms.best].title}"


def lead(check: HeldOutEvaluation, result: Result) -> Estimate:
    """The held-out difference from the `baseline`."""
    return check.vs_random or result.arms.versus_best(check)


def smoothing_words(smoothed: bool, result: Result) -> str:
    estimates = "smoothed estimates of benefit" if smoothed else "estimates of benefit, without smoothing"
    if smoothed == result.settings.smoothed:
        return f"Every method learned from the same {estimates}."
    return f"Apart from “This analysis”, every method learned from the same {estimates}."


def size_words(entry: Entry) -> str:
    if entry.policy and entry.policy.rules:
        rules = entry.policy.rules
        return f"{counted(len(rules), 'rule')}, {counted(sum(len(r.conditions) for r in rules), 'condition')}"
    if entry.tree and entry.tree.questions:
        questions = len(entry.tree.questions)
        parts = counted(questions, "clause") if entry.method == "decision_list" else f"{questions + 1} leaves"
        return f"{parts}, {counted(entry.tree.conditions, 'condition')}"
    if entry.card and entry.card.terms:
        return counted(len(entry.card.terms), "term")
    return counted(entry.weights, "weight") if entry.weights else "one arm for all"


def picture(entry: Entry, result: Result, width: int = WIDTH) -> str:
    """Empty for the network, which has nothing to draw."""
    arms = result.cohort.arms
    if entry.policy:
        return flowchart_svg(entry.policy, width=width, evidence=not entry.policy.rules)
    counts = len(result.cohort) == result.cohort.patients  # A comparator counts rows.
    if entry.tree:
        draw = list_svg if entry.method == "decision_list" else tree_svg
        return draw(entry.tree, arms, counts=counts, width=width)
    return score_card_svg(entry.card, arms, counts=counts, width=width) if entry.card else ""


def headline(entries: Sequence[Entry], result: Result) -> str:
    sign = result.cohort.outcome.sign
    leads = [(entry, lead(entry.check, result)) for entry in entries if entry.check]
    sides = [good_side(difference, sign) for _, difference in leads]
    sentence = (
        f"On held-out patients{_net(result)}, {sides.count(1) or 'none'} of the {counted(len(leads), 'way')} "
        f"of choosing did clearly better than {baseline(result)}, and {sides.count(-1) or 'none'} did "
        "clearly worse."
    )
    sentence = result.question.among(sentence)
    if 1 not in sides:
        return sentence
    best, _ = max(leads, key=lambda pair: sign * pair[1].estimate)
    return f"{sentence} The best estimate is for “{best.label}”."


def held_out_words(entry: Entry, result: Result) -> str:
    if entry.check is None:
        return "Not checked on held-out patients."
    difference = lead(entry.check, result)
    outcome, rival = result.question.net_outcome, baseline(result)
    if good_side(difference, outcome.sign):
        finding = comparison(difference, outcome, rival)
    elif difference.low == difference.high:
        finding = f"made no difference from {rival}"
    else:
        finding = f"did {possible_range(difference, outcome)} than {rival}"
    label = "" if entry.check.verdict == Verdict.TAILORING_HELPS else "Not shown to help. "
    return f"{label}On held-out patients{_net(result)}, it {finding}."


def _net(result: Result) -> str:
    return NetScale(result.question).suffix


def held_out_chart(entries: Sequence[Entry], result: Result) -> Chart:
    outcome = result.question.net_outcome
    rows = [
        Row(
            entry.label,
            size_words(entry),
            lead(entry.check, result) if entry.check else "Not checked",
            leads=entry.policy is result.policy,
        )
        for entry in entries
    ]
    title = f"Held-out difference from {baseline(result)}{outcome_unit(outcome)}{_net(result)}"
    sides = ("Worse", "Better") if outcome.sign > 0 else ("Better", "Worse")
    return intervals_chart(rows, outcome, title, sides=sides)


def values_table(entries: Sequence[Entry], result: Result) -> pd.DataFrame:
    """Text, ready to show. The single arms come last, as what there is to beat."""
    outcome, scale = result.question.net_outcome, NetScale(result.question)
    digits = decimals(result.arms.values, outcome)

    def cell(estimate: Estimate) -> str:
        return f"{number(estimate.estimate, outcome, digits)} ({span(estimate, outcome, digits=digits)})"

    rows = [
        (
            METHODS[entry.method].title if entry.size else entry.label,
            str(entry.size or "–"),
            size_words(entry),
            cell(scale.policy_value(entry.check, result.arms)) if entry.check else "Not checked",
            number(entry.training.estimate, outcome, digits),
            f"{entry.empirical_risk * outcome.factor:#.3g}".rstrip(".").replace("-", "−"),
        )
        for entry in entries
    ]
    for k, arm in enumerate(result.cohort.arms):
        rows.append((f"Everyone on {arm.title}", "–", "–", cell(scale.arm_value(result.arms, k)), "–", "–"))
    # A comparison does not keep whom each method treated in training, so no least benefit can be taken off.
    columns = ["Method", "M", "Size", f"Held-out{scale.suffix}", f"Training{scale.weighted_suffix}"]
    return pd.DataFrame(rows, columns=[*columns, "Training Jₙ"])


def values_frame(entries: Sequence[Entry], result: Result) -> pd.DataFrame:
    """Unrounded numbers, for a download. Each row says what was asked, and on what scale it is answered."""
    scale, rows = NetScale(result.question), []
    measured = result.cohort.outcome.measure
    about = {
        "held_out_scale": f"{measured}{scale.suffix}. {scale.note}".strip(),
        "training_scale": f"{measured}{scale.weighted_suffix}.",
        "question": result.question.text,
    }
    for entry in entries:
        estimates = {"training": entry.training}
        if entry.check:
            estimates |= {
                "held_out": scale.policy_value(entry.check, result.arms),
                "vs_better_arm": result.arms.versus_best(entry.check),
            }
            if entry.check.vs_random:
                estimates["vs_random"] = entry.check.vs_random
        row = {"method": entry.label, "size": size_words(entry), "empirical_risk": entry.empirical_risk}
        for name, value in estimates.items():
            row |= {name: value.estimate, f"{name}_low": value.low, f"{name}_high": value.high}
        rows.append(row | about)
    return pd.DataFrame(rows)
