"""What the policy achieves, beside giving everyone one arm."""

from dataclasses import astuple

from iopl.cohort.baseline_table import display_order
from iopl.evidence import wording
from iopl.evidence.answer import rivals
from iopl.evidence.findings import Estimate
from iopl.evidence.subgroups import as_benefit
from iopl.phrases import join_words
from iopl.plots.intervals import Row, intervals_svg, outcome_unit
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.section import Figure, Section
from iopl.result import Result


def values(evaluated: EvaluatedPolicy) -> Section | None:
    """None with neither a rule nor a check, when it would only repeat the arms."""
    if evaluated.check is None and not evaluated.policy.rules:
        return None
    result, rows, outcome = evaluated.result, value_rows(evaluated), evaluated.cohort.outcome
    title = f"{net_title(result)}; {outcome.better} is better"
    return Section(
        _title(evaluated),
        _lead(evaluated),
        (Figure("policy values", lambda width: intervals_svg(rows, outcome, title, width=width)),),
        note=" ".join(filter(None, (_held_out_note(evaluated), _cost_note(result)))),
    )


def _title(evaluated: EvaluatedPolicy) -> str:
    if not evaluated.policy.rules:
        return "Did searching for rules gain anything?"
    return "What to expect from the rules" if evaluated.policy.stance.recommends else "How the rules did"


def net_title(result: Result) -> str:
    outcome = result.cohort.outcome
    net = ", counting harms and costs" if result.settings.min_benefit else ""
    unit = "" if outcome.kind == "survival" else outcome_unit(outcome)
    return f"{wording.measure(outcome)}{unit}{net}"


def value_rows(evaluated: EvaluatedPolicy) -> list[Row]:
    """Held out, each arm, and last in training. Like the answer, all are net of any least benefit."""
    result, cohort, check = evaluated.result, evaluated.cohort, evaluated.check
    outcome, arms, settings = cohort.outcome, result.arms, result.settings
    costs, costly = settings.costs(cohort.arms), settings.costly(cohort.arms)

    def net(value: Estimate, cost: float) -> Estimate:
        return Estimate(*(end - outcome.sign * cost for end in astuple(value)))

    def alone(value: float, cost: float) -> str:
        shown = wording.possible_value(value, outcome)
        digits = wording.decimals(arms.values, outcome)
        return (
            f"outcome alone: {wording.amount(shown, outcome, digits=digits)}" if any(costs) and cost else ""
        )

    rows = []
    subject = "The rules" if evaluated.policy.rules else "The search for rules"
    if check is not None:
        cost = 0.0
        if any(costs):
            cost = costs[0] + outcome.sign * (
                check.value.estimate - arms.values[0].estimate - check.vs_arms[0].estimate
            )
        note = alone(check.value.estimate, cost)
        rows.append(Row(f"{subject}, on held-out patients", note, net(check.value, cost), leads=True))
    elif evaluated.policy.rules:
        rows.append(Row(f"{subject}, on held-out patients", "", "Not checked", leads=True))
    for k in display_order(len(cohort.arms)):
        notes = [
            alone(arms.values[k].estimate, costs[k]),
            "beyond the budget" * bool(settings.budget and costly[k]),
        ]
        label = f"Everyone gets {cohort.arms[k].title}"
        rows.append(Row(label, "; ".join(filter(None, notes)), net(arms.values[k], costs[k]), k))
    if check is not None and check.vs_random is not None and evaluated.policy.rules:
        assert isinstance(rows[0].value, Estimate)
        at_random = rows[0].value.estimate - check.vs_random.estimate
        rows.insert(1, Row("The same share, chosen at random", "", at_random))
    training = evaluated.training - outcome.sign * evaluated.training_cost
    subject = "The rules" if evaluated.policy.rules else "The policy"
    return [*rows, Row(f"{subject}, on training patients", "not evidence", training, in_sample=True)]


def _lead(evaluated: EvaluatedPolicy) -> str:
    if evaluated.policy.rules or evaluated.check is None:
        return "The average outcome if all patients like these were treated in each way."
    if not evaluated.result.arms.clearly:
        return (
            "No rule was kept. With arms this close, even the arm that looks best in some patients can do "
            "worse in the rest. This does not rule out a benefit from tailoring."
        )
    return "No rule was kept, so everyone gets one arm. This does not rule out a benefit from tailoring."


def _held_out_note(evaluated: EvaluatedPolicy) -> str:
    if evaluated.check is None:
        return "A policy looks better on the patients it was made for than it will be in new ones."
    return (
        "Held out: the search was run again without some of the patients, and judged on those patients alone."
    )


def _cost_note(result: Result) -> str:
    settings, cohort = result.settings, result.cohort
    if not settings.min_benefit:
        return ""
    costly = [arm.title for arm, dear in zip(cohort.arms, settings.costly(cohort.arms), strict=True) if dear]
    least = wording.exact_amount(settings.min_benefit, cohort.outcome)
    return f"For each patient given {join_words(costly)}, the outcome is counted as {least} worse."


def differences(evaluated: EvaluatedPolicy) -> Section | None:
    """The comparisons behind the verdict. With no rule they are all but zero, and would only mislead."""
    cohort, check, settings = evaluated.cohort, evaluated.check, evaluated.result.settings
    if check is None or not evaluated.policy.rules:
        return None
    outcome = cohort.outcome
    rows = [
        Row(f"Against {rival.words}", "", as_benefit(rival.lead, outcome.sign), rival.arm)
        for rival in rivals(cohort, check, settings.costly(cohort.arms), settings.budget)
    ]
    net = ", counting harms and costs" if settings.min_benefit else ""
    title = f"Benefit of the rules on held-out patients{outcome_unit(outcome)}{net}"
    sides = ("The rules do worse", "The rules do better")
    return Section(
        "Do the rules beat not tailoring?",
        "Tailoring is shown to help only if every interval lies wholly to the right of zero.",
        (
            Figure(
                "held-out differences",
                lambda width: intervals_svg(rows, outcome, title, width=width, sides=sides),
            ),
        ),
        note="Each compares the same patients, so it can be more precise than separate intervals suggest.",
    )
