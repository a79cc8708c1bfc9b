"""A validation as sections, for its page and its report, and as plain text."""

from datetime import date

import pandas as pd

from iopl.cohort.baseline_table import display_order
from iopl.evidence import wording
from iopl.evidence.conclusion import rivals
from iopl.evidence.findings import Estimate
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import as_benefit
from iopl.phrases import counted
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.intervals import Row, intervals_chart, outcome_unit
from iopl.report.document import template
from iopl.report.sections import further, observed
from iopl.report.sections.benefits import TOO_FEW
from iopl.report.sections.cohort import patients
from iopl.report.sections.methods import design_methods, outcome_methods
from iopl.report.sections.section import Figure, Section
from iopl.report.sections.values import net_title
from iopl.report.trial_source import SIMULATED, TrialSource, extent
from iopl.validation.findings import RuleEffect, Validation
from iopl.validation.populations import population_sentence


def sections(validation: Validation) -> list[Section]:
    makers = (
        _all_outcomes,
        _differences,
        _values,
        _events,
        _rules,
        _rule_effects,
        _further_by_rule,
        _populations,
    )
    return [section for make in makers if (section := make(validation))]


def validation_html(validation: Validation, source: TrialSource | None = None) -> str:
    """One file that opens offline. Nothing about single patients is in it."""
    cohort = validation.cohort
    source = source or TrialSource.of(cohort)
    return template("validation.html").render(
        source=source,
        today=date.today(),
        validation=validation,
        question=validation.question,
        extent=extent(cohort, validation.question),
        simulated=SIMULATED if source.simulated else "",
        sections=sections(validation),
        patients=patients(cohort),
        methods=_methods(validation),
    )


def validation_text(validation: Validation) -> str:
    """What `iopl validate` prints."""
    cohort, table = validation.cohort, _population_table(validation)
    values = [
        f"  {name}: {wording.with_span(value, validation.question.net_outcome)}"
        for name, _, value in _value_rows(validation)
    ]
    rows = [f"{cohort.patients:,} patients analysed, from {cohort.rows_read:,} rows."]
    rows += [f"  Left out {each.total:,}: {each.reason}" for each in cohort.exclusions]
    parts = [validation.answer, validation.question.text]
    if validation.policy.rules:
        parts.append(str(validation.policy))
    parts.append("\n".join([f"{net_title(_scale(validation))}, with 95% intervals:", *values]))
    if validation.policy.rules:
        parts.append("\n".join(_rule_sentence(validation, each) for each in validation.rules))
    parts += [further.as_lines(make(validation)) for make in (_all_outcomes, _events, _further_by_rule)]
    parts.append(population_sentence(validation.populations))
    if len(table):
        parts.append(table.to_string(index=False))
    parts.append("\n".join([*rows, *cohort.design.notes]))
    return "\n\n".join(filter(None, parts))


def _all_outcomes(validation: Validation) -> Section | None:
    check = validation.check if validation.policy.rules else None
    return further.side_by_side(validation.question, validation.arms, check, "The rules")


def _events(validation: Validation) -> Section | None:
    table = observed.events_table(validation.cohort)
    return None if table is None else Section("Events and time at risk", table=table)


def _further_by_rule(validation: Validation) -> Section | None:
    if not (validation.policy.rules and validation.question.further):
        return None
    arms = validation.policy.arms
    groups: list[further.GroupChanges] = [
        (
            f"{_who(each)}: {arms[each.arm].title} rather than {arms[other].title}",
            [difference, *(own.get(other) for own in each.further)],
        )
        for each in validation.rules
        for other, difference in each.versus.items()
    ]
    if not groups:
        return None
    table = further.changes_table(validation.question, groups)
    return Section("Every outcome, by rule", table=table, note="In brackets are 95% intervals.")


def _differences(validation: Validation) -> Section | None:
    cohort, check = validation.cohort, validation.check
    if check is None or not validation.policy.rules:
        return None
    rows = [
        Row(f"Against {rival.words}", "", as_benefit(rival.lead, cohort.outcome.sign), rival.arm)
        for rival in rivals(validation.question, check)
    ]
    title = f"Benefit of the rules in this trial{outcome_unit(cohort.outcome)}{_scale(validation).suffix}"
    sides = ("The rules do worse", "The rules do better")
    return Section(
        "Do the rules beat not tailoring?",
        "They are confirmed only if every interval lies wholly to the right of zero.",
        (
            Figure.of(
                "differences",
                intervals_chart(rows, validation.question.net_outcome, title, sides=sides),
            ),
        ),
    )


def _values(validation: Validation) -> Section:
    outcome = validation.question.net_outcome
    rows = [Row(name, "", value, arm, leads=arm is None) for name, arm, value in _value_rows(validation)]
    title = f"{net_title(_scale(validation))}; {outcome.better} is better"
    return Section(
        "What to expect",
        "The average outcome if all patients like these were treated in each way.",
        (Figure.of("policy values", intervals_chart(rows, outcome, title)),),
        note=_scale(validation).note,
    )


def _value_rows(validation: Validation) -> list[tuple[str, int | None, Estimate]]:
    """A name, an arm and a value for the policy and each arm. Like the answer, they are net of any costs."""
    cohort, check = validation.cohort, validation.check
    scale = _scale(validation)
    rows: list[tuple[str, int | None, Estimate]] = [
        (f"Everyone gets {cohort.arms[k].title}", k, scale.arm_value(validation.arms, k))
        for k in display_order(len(cohort.arms))
    ]
    if check is None or not validation.policy.rules:
        return rows
    return [("The rules", None, scale.policy_value(check, validation.arms)), *rows]


def _scale(validation: Validation) -> NetScale:
    return NetScale(validation.question)


def _rules(validation: Validation) -> Section | None:
    policy = validation.policy
    if not policy.rules:
        return None
    figure = Figure("rules", lambda width: flowchart_svg(policy, width=width))
    return Section("The rules, with this trial's patients", figures=(figure,))


def _rule_effects(validation: Validation) -> Section | None:
    policy, outcome = validation.policy, validation.question.net_outcome
    if not (policy.rules and validation.rules):
        return None
    rows = []
    for each in validation.rules:
        findings = _rule_findings(validation, each)
        for other, arm in enumerate(policy.arms):
            if other == each.arm:
                continue
            benefit: Estimate | str = TOO_FEW
            if other in findings:
                benefit = as_benefit(findings[other], outcome.sign)
            label = f"{policy.arms[each.arm].title} against {arm.title}"
            rows.append(Row(label, "", benefit, each.arm, heading=_who(each)))
    title = f"Benefit of the rule's arm{outcome_unit(outcome)}{_scale(validation).suffix}"
    sides = ("It does worse", "It does better")
    return Section(
        "Does each rule hold?",
        "Among the patients whom a rule takes, how its arm compares with the others.",
        (Figure.of("rule effects", intervals_chart(rows, outcome, title, sides=sides)),),
        note="Each interval stands alone. With many, one may leave out zero by chance.",
    )


def _rule_findings(validation: Validation, effect: RuleEffect) -> dict[int, Estimate]:
    """The rule's arm minus each other arm, net of any least benefit and weights."""
    scale = _scale(validation)
    differences = effect.net if validation.question.has_weights else effect.versus
    return {
        other: scale.charged(difference, scale.costs[effect.arm] - scale.costs[other])
        for other, difference in differences.items()
    }


def _who(effect: RuleEffect) -> str:
    name = f"Rule {effect.rule}" if effect.rule else "Everyone else"
    return f"{name} ({counted(effect.patients, 'patient')})"


def _rule_sentence(validation: Validation, effect: RuleEffect) -> str:
    arms, outcome = validation.policy.arms, validation.question.net_outcome
    if not effect.versus:
        return f"{_who(effect)}: too few to compare the arms."
    findings = [
        wording.comparison(difference, outcome, arms[other].title)
        for other, difference in _rule_findings(validation, effect).items()
    ]
    return f"{_who(effect)}: {arms[effect.arm].title} {', and '.join(findings)}{_scale(validation).suffix}."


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
    return Section(
        "Methods", "\n\n".join(filter(None, [judging, design_methods(cohort), outcome_methods(cohort)]))
    )
