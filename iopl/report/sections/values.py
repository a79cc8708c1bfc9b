"""What the policy achieves, beside giving everyone one arm."""

import pandas as pd

from iopl.cohort.baseline_table import display_order
from iopl.evidence import wording
from iopl.evidence.conclusion import rivals
from iopl.evidence.findings import Estimate
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import as_benefit
from iopl.plots.intervals import Row, intervals_chart, outcome_unit
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.section import Figure, Section


def values(evaluated: EvaluatedPolicy) -> Section | None:
    """None with no rule, when the chart would show one arm's value three times."""
    if not evaluated.policy.rules:
        return None
    result, rows, outcome = evaluated.result, value_rows(evaluated), evaluated.result.question.net_outcome
    scale = NetScale(result.question)
    title = f"{net_title(scale)}; {outcome.better} is better"
    return Section(
        "What to expect from the rules" if evaluated.policy.stance.recommends else "How the rules did",
        "The average outcome if all patients like these were treated in each way.",
        (Figure.of("policy values", intervals_chart(rows, outcome, title)),),
        note=" ".join(filter(None, (_held_out_note(evaluated), scale.note))),
    )


def without_rules(evaluated: EvaluatedPolicy) -> Section | None:
    """The values for the record, in place of `values`. None if there are rules."""
    if evaluated.policy.rules:
        return None
    scale = NetScale(evaluated.result.question)
    return Section(
        "Did searching for rules gain anything?",
        _no_rule_lead(evaluated),
        table=pd.DataFrame(worded_values(evaluated), columns=["Policy", net_title(scale)]),
        note=" ".join(filter(None, (_held_out_note(evaluated), scale.note))),
    )


def worded_values(evaluated: EvaluatedPolicy) -> list[tuple[str, str]]:
    """Each of `value_rows` as its label and its value in words."""
    outcome, rows = evaluated.result.question.net_outcome, value_rows(evaluated)
    digits = wording.decimals((row.value for row in rows if isinstance(row.value, Estimate)), outcome)
    lines = []
    for row in rows:
        if isinstance(row.value, Estimate):
            value = wording.amount(wording.possible(row.value, outcome).estimate, outcome, digits=digits)
            value += f" (95% interval {wording.span(row.value, outcome, digits=digits)})"
        elif isinstance(row.value, str):
            value = row.value
        else:
            value = wording.amount(wording.possible_value(row.value, outcome), outcome, digits=digits)
        lines.append((row.label, "; ".join(filter(None, (value, row.note)))))
    return lines


def net_title(scale: NetScale) -> str:
    return f"{scale.question.outcome.axis_title}{scale.suffix}"


def value_rows(evaluated: EvaluatedPolicy) -> list[Row]:
    """Held out, each arm, and last in training. Like the answer, all are net of harms and costs."""
    result, cohort, check = evaluated.result, evaluated.cohort, evaluated.check
    outcome, arms, settings = cohort.outcome, result.arms, result.settings
    scale, has_rules = NetScale(evaluated.result.question), bool(evaluated.policy.rules)

    def alone(value: Estimate, cost: float) -> str:
        if not (cost or result.question.has_weights):
            return ""
        shown = wording.possible_value(value.estimate, outcome)
        digits = wording.decimals(arms.values, outcome)
        return f"outcome alone: {wording.amount(shown, outcome, digits=digits)}"

    rows = []
    label = "The rules, on held-out patients" if has_rules else "The search for rules, on held-out patients"
    if check is not None:
        held_out = scale.policy_value(check, arms)
        rows.append(Row(label, alone(check.value, scale.policy_cost(check, arms)), held_out, leads=True))
        if check.vs_random is not None and has_rules:
            at_random = held_out.estimate - check.vs_random.estimate
            rows.append(Row("The same share, chosen at random", "", at_random))
    elif has_rules:
        rows.append(Row(label, "", "Not checked", leads=True))
    for k in display_order(len(cohort.arms)):
        notes = [alone(arms.values[k], scale.costs[k])]
        if settings.budget and settings.costly(cohort.arms)[k]:
            notes.append("beyond the budget")
        label = f"Everyone gets {cohort.arms[k].title}"
        rows.append(Row(label, "; ".join(filter(None, notes)), scale.arm_value(arms, k), k))
    training = evaluated.training
    net = training.value - outcome.sign * evaluated.training_cost
    subject = "The rules" if has_rules else "The policy"
    note = f"not evidence; empirical policy value, {training.estimator}"
    return [*rows, Row(f"{subject}, on training patients", note, net, in_sample=True)]


def _no_rule_lead(evaluated: EvaluatedPolicy) -> str:
    if evaluated.check is None:
        return "No rule was kept, and there was no check on held-out patients."
    if not evaluated.result.arms.clearly:
        return (
            "No rule was kept. With arms this close, even the arm that looks best in some patients can do "
            "worse in the rest. This does not rule out a benefit from tailoring."
        )
    return "No rule was kept, so everyone gets one arm. This does not rule out a benefit from tailoring."


def _held_out_note(evaluated: EvaluatedPolicy) -> str:
    if evaluated.check is None:
        return "A policy looks better on the patients it was made for than it will be in new ones."
    return "Held out: judged on patients that the search did not see."


def differences(evaluated: EvaluatedPolicy) -> Section | None:
    """The comparisons behind the verdict. With no rule they are all but zero, and would only mislead."""
    check = evaluated.check
    if check is None or not evaluated.policy.rules:
        return None
    outcome = evaluated.result.question.net_outcome
    rows = [
        Row(f"Against {rival.words}", "", as_benefit(rival.lead, outcome.sign), rival.arm)
        for rival in rivals(evaluated.result.question, check)
    ]
    net = NetScale(evaluated.result.question).suffix
    title = f"Benefit of the rules on held-out patients{outcome_unit(outcome)}{net}"
    sides = ("The rules do worse", "The rules do better")
    return Section(
        "Do the rules beat not tailoring?",
        "Tailoring is shown to help only if every interval lies wholly to the right of zero.",
        (Figure.of("held-out differences", intervals_chart(rows, outcome, title, sides=sides)),),
        note="Each compares the same patients, so it can be more precise than separate intervals suggest.",
    )
