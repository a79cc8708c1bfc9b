"""A validation as sections, for its page and its report, and as plain text."""

from dataclasses import astuple
from datetime import date

import pandas as pd

from iopl.cohort.baseline_table import display_order
from iopl.evidence import wording
from iopl.evidence.answer import rivals
from iopl.evidence.findings import Estimate
from iopl.evidence.subgroups import as_benefit
from iopl.phrases import counted
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.intervals import Row, intervals_svg, outcome_unit
from iopl.report.document import template
from iopl.report.sections.cohort import patients
from iopl.report.sections.methods import design_methods
from iopl.report.sections.section import Figure, Section
from iopl.report.trial_source import SIMULATED, TrialSource, extent
from iopl.validation.findings import RuleEffect, Validation
from iopl.validation.populations import population_sentence


def sections(validation: Validation) -> list[Section]:
    makers = (_differences, _values, _rules, _rule_effects, _populations)
    return [section for make in makers if (section := make(validation))]


def validation_html(validation: Validation, source: TrialSource | None = None) -> str:
    """One file that opens offline. Nothing about single patients is in it."""
    cohort = validation.cohort
    source = source or TrialSource.of(cohort)
    return template("validation.html").render(
        source=source,
        today=date.today(),
        validation=validation,
        extent=extent(cohort),
        simulated=SIMULATED if source.simulated else "",
        sections=sections(validation),
        patients=patients(cohort),
        methods=_methods(validation),
    )


def validation_text(validation: Validation) -> str:
    """What `iopl validate` prints."""
    cohort, table = validation.cohort, _population_table(validation)
    values = [
        f"  {name}: {wording.with_span(value, cohort.outcome)}" for name, _, value in _value_rows(validation)
    ]
    rows = [f"{cohort.patients:,} patients analysed, from {cohort.rows_read:,} rows."]
    rows += [f"  Left out {each.total:,}: {each.reason}" for each in cohort.exclusions]
    parts = [
        validation.answer,
        str(validation.policy) if validation.policy.rules else "",
        "\n".join([f"{_value_title(validation)}, with 95% intervals:", *values]),
        "\n".join(_rule_sentence(validation, each) for each in validation.rules if validation.policy.rules),
        population_sentence(validation.populations),
        table.to_string(index=False) if len(table) else "",
        "\n".join([*rows, *cohort.design.notes]),
    ]
    return "\n\n".join(filter(None, parts))


def _differences(validation: Validation) -> Section | None:
    cohort, check, settings = validation.cohort, validation.check, validation.settings
    if check is None or not validation.policy.rules:
        return None
    rows = [
        Row(f"Against {rival.words}", "", as_benefit(rival.lead, cohort.outcome.sign), rival.arm)
        for rival in rivals(cohort, check, settings.costly(cohort.arms), settings.budget)
    ]
    title = f"Benefit of the rules in this trial{outcome_unit(cohort.outcome)}{_net(validation)}"
    sides = ("The rules do worse", "The rules do better")
    return Section(
        "Do the rules beat not tailoring?",
        "They are confirmed only if every interval lies wholly to the right of zero.",
        (
            Figure(
                "differences",
                lambda width: intervals_svg(rows, cohort.outcome, title, width=width, sides=sides),
            ),
        ),
    )


def _values(validation: Validation) -> Section:
    outcome = validation.cohort.outcome
    rows = [Row(name, "", value, arm, leads=arm is None) for name, arm, value in _value_rows(validation)]
    title = f"{_value_title(validation)}; {outcome.better} is better"
    return Section(
        "What to expect",
        "The average outcome if all patients like these were treated in each way.",
        (Figure("policy values", lambda width: intervals_svg(rows, outcome, title, width=width)),),
    )


def _value_rows(validation: Validation) -> list[tuple[str, int | None, Estimate]]:
    """A name, an arm and a value for the policy and each arm. Like the answer, they are net of any costs."""
    cohort, check = validation.cohort, validation.check
    costs = validation.settings.costs(cohort.arms)

    def net(value: Estimate, cost: float) -> Estimate:
        return Estimate(*(end - cohort.outcome.sign * cost for end in astuple(value)))

    rows: list[tuple[str, int | None, Estimate]] = [
        (f"Everyone gets {cohort.arms[k].title}", k, net(validation.arms.values[k], costs[k]))
        for k in display_order(len(cohort.arms))
    ]
    if check is None or not validation.policy.rules:
        return rows
    cost = sum(share * cost for share, cost in zip(check.shares, costs, strict=True))
    return [("The rules", None, net(check.value, cost)), *rows]


def _value_title(validation: Validation) -> str:
    outcome = validation.cohort.outcome
    unit = "" if outcome.kind == "survival" else outcome_unit(outcome)
    return f"{wording.measure(outcome)}{unit}{_net(validation)}"


def _net(validation: Validation) -> str:
    return ", counting harms and costs" if validation.settings.min_benefit else ""


def _rules(validation: Validation) -> Section | None:
    policy = validation.policy
    if not policy.rules:
        return None
    figure = Figure("rules", lambda width: flowchart_svg(policy, width=width))
    return Section("The rules, with this trial's patients", figures=(figure,))


def _rule_effects(validation: Validation) -> Section | None:
    policy, outcome = validation.policy, validation.cohort.outcome
    if not (policy.rules and validation.rules):
        return None
    rows = [
        Row(
            f"{policy.arms[each.arm].title} against {arm.title}",
            "",
            as_benefit(each.versus[other], outcome.sign) if other in each.versus else "Too few patients",
            each.arm,
            heading=_who(each),
        )
        for each in validation.rules
        for other, arm in enumerate(policy.arms)
        if other != each.arm
    ]
    title, sides = f"Benefit of the rule's arm{outcome_unit(outcome)}", ("It does worse", "It does better")
    return Section(
        "Does each rule hold?",
        "Among the patients whom a rule takes, how its arm compares with the others.",
        (
            Figure(
                "rule effects", lambda width: intervals_svg(rows, outcome, title, width=width, sides=sides)
            ),
        ),
        note="Each interval stands alone. With many, one may leave out zero by chance.",
    )


def _who(effect: RuleEffect) -> str:
    return (
        f"{f'Rule {effect.rule}' if effect.rule else 'Everyone else'} ({counted(effect.patients, 'patient')})"
    )


def _rule_sentence(validation: Validation, effect: RuleEffect) -> str:
    arms, outcome = validation.policy.arms, validation.cohort.outcome
    findings = [wording.comparison(each, outcome, arms[other].title) for other, each in effect.versus.items()]
    if not findings:
        return f"{_who(effect)}: too few to compare the arms."
    return f"{_who(effect)}: {arms[effect.arm].title} {', and '.join(findings)}."


def _populations(validation: Validation) -> Section:
    table = _population_table(validation)
    return Section(
        "Are these the same kind of patients?",
        population_sentence(validation.populations),
        table=table if len(table) else None,
    )


def _population_table(validation: Validation) -> pd.DataFrame:
    rows = [(each.characteristic, each.training, each.validation) for each in validation.populations]
    return pd.DataFrame(rows, columns=["Characteristic", "The policy's own trial", "This trial"])


def _methods(validation: Validation) -> Section:
    cohort = validation.cohort
    propensity = "estimated by logistic regression" if cohort.observational else "taken from the allocation"
    judging = (
        "The rules were applied as they stood, and nothing in them was learned from this trial. Values are "
        f"means of cross-fitted doubly robust scores, with the chance of each arm {propensity}. The rules "
        "count as confirmed only if the 95% interval of each comparison lies wholly on the side of benefit. "
        "Validating several policies, or on several outcomes, until one passes undoes that."
    )
    return Section("Methods", "\n\n".join(filter(None, [judging, design_methods(cohort)])))
