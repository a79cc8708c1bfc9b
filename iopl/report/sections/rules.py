"""The policy, and the patients under each of its rules."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from iopl.cohort.baseline_table import display_order
from iopl.evidence import wording
from iopl.evidence.net_scale import NetScale
from iopl.evidence.subgroups import (
    LEAST_IN_ARM,
    Group,
    arm_shares,
    as_benefit,
    balancing_weights,
    benefit_among,
    groups_of,
    observed_mean,
    patients_in,
)
from iopl.evidence.survival_curves import survival_curve
from iopl.plots.flowchart import flowchart_svg
from iopl.plots.intervals import Row, intervals_chart, outcome_unit
from iopl.plots.shares import GroupShares, shares_chart
from iopl.plots.style import count
from iopl.plots.survival import survival_chart
from iopl.policy import Column, Policy
from iopl.report.evaluated_policy import EvaluatedPolicy
from iopl.report.sections.arms import weighting
from iopl.report.sections.benefits import TOO_FEW, benefit_figure
from iopl.report.sections.further import GroupChanges, changes_table
from iopl.report.sections.section import Figure, Section

_MOST_SPELT_OUT = 5
_IN_SAMPLE = (
    "These groups were picked on these same patients, so the true differences are likely to be smaller. "
    "They are not evidence that the rules help."
)


def for_export(evaluated: EvaluatedPolicy) -> Policy:
    """The policy with its caveat written into it, for a file that is read without the page."""
    about = evaluated.policy.provenance
    return replace(
        evaluated.policy, provenance=replace(about, origin=f"{about.origin} {evaluated.caveat}".strip())
    )


def the_rules(evaluated: EvaluatedPolicy) -> Section:
    policy = evaluated.policy
    title = "The rules" if policy.stance.recommends else "The rules that were found"
    figure = Figure(
        "flowchart",
        lambda width: flowchart_svg(policy, width=width),
        standalone=lambda: flowchart_svg(for_export(evaluated), caption=True),
    )
    lead = "Read from the top: the first rule that fits a patient decides." if len(policy.rules) > 1 else ""
    return Section(title if evaluated.is_fitted else "The policy you are exploring", lead, (figure,))


def rule_by_rule(evaluated: EvaluatedPolicy) -> list[Section]:
    cohort, policy = evaluated.cohort, evaluated.policy
    branch = policy.branch(cohort.covariates)
    names = [*(f"Rule {k + 1}" for k in range(len(policy.rules))), "Everyone else"]
    groups = [Group(name, branch == k) for k, name in enumerate(names)]
    sections = [
        _effects(evaluated, groups),
        _further(evaluated, groups),
        _outcomes(evaluated, groups),
        _survival(evaluated),
    ]
    return list(filter(None, sections))


def _effects(evaluated: EvaluatedPolicy, groups: list[Group]) -> Section:
    """With two arms, the same comparison in each branch. With more, each branch's arm against its rival."""
    cohort, policy, result = evaluated.cohort, evaluated.policy, evaluated.result
    outcome, two_arms, rows = result.question.net_outcome, len(cohort.arms) == 2, []
    scale = NetScale(result.question)
    for k, (group, arm) in enumerate(zip(groups, policy.branch_arms, strict=True)):
        contrast = (1, 0) if two_arms else (arm, _rival(evaluated, arm))
        note = count(patients_in(cohort, group.rows))
        if not two_arms:
            note = f"{cohort.arms[arm].title} against {cohort.arms[contrast[1]].title}; {note}"
        elif k < len(policy.rules) <= _MOST_SPELT_OUT:
            note += f": {policy.rules[k].in_words(policy.used)}"
        benefit = benefit_among(cohort, result.net_scores, group.rows, contrast)
        net = scale.benefit(benefit, *contrast) if benefit else TOO_FEW
        rows.append(Row(group.name, note, net, arm, in_sample=True))
    if two_arms:
        overall = as_benefit(result.arms.net.differences[1][0], outcome.sign)
        rows.append(Row("All patients", count(cohort.patients), scale.benefit(overall, 1, 0)))
        figure = benefit_figure("rule by rule", rows, cohort, (1, 0), suffix=scale.suffix, outcome=outcome)
    else:
        title = f"Benefit of the rule's arm{outcome_unit(outcome)}{scale.suffix}"
        sides = ("It did worse", "It did better")
        figure = Figure.of("rule by rule", intervals_chart(rows, outcome, title, sides=sides))
    return Section("The benefit under each rule", _IN_SAMPLE, (figure,), note=scale.note)


def _further(evaluated: EvaluatedPolicy, groups: list[Group]) -> Section | None:
    """Each outcome on its own, for the same comparisons as `_effects`."""
    cohort, result = evaluated.cohort, evaluated.result
    if not result.further:
        return None
    outcomes = [(cohort, result.scores)]
    outcomes += [(cohort.with_outcome(k), each.scores) for k, each in enumerate(result.further)]
    lines: list[GroupChanges] = []
    for group, arm in zip(groups, evaluated.policy.branch_arms, strict=True):
        contrast = (1, 0) if len(cohort.arms) == 2 else (arm, _rival(evaluated, arm))
        changes = []
        for own, scores in outcomes:
            benefit = benefit_among(own, scores, group.rows, contrast)
            # Turning a benefit round once more gives the difference in the outcome's own direction.
            changes.append(as_benefit(benefit, own.outcome.sign) if benefit else None)
        first, second = (cohort.arms[k].title for k in contrast)
        lines.append((f"{group.name}: {first} rather than {second}", changes))
    table = changes_table(result.question, lines)
    return Section("Every outcome, by rule", table=table, note=f"In brackets are 95% intervals. {_IN_SAMPLE}")


def _rival(evaluated: EvaluatedPolicy, arm: int) -> int:
    """What a branch's arm is compared with: the default arm, or for the default, the best of the others."""
    if arm != evaluated.policy.default:
        return evaluated.policy.default
    sign, values = evaluated.cohort.outcome.sign, evaluated.result.arms.net.values
    return max((k for k in range(len(values)) if k != arm), key=lambda k: sign * values[k].estimate)


def _outcomes(evaluated: EvaluatedPolicy, groups: list[Group]) -> Section:
    cohort, order = evaluated.cohort, display_order(len(evaluated.cohort.arms))
    digits = wording.decimals(evaluated.result.arms.values, cohort.outcome)
    weights = balancing_weights(cohort, evaluated.result.overlap)

    def cell(group: Group, arm: int) -> str:
        rows = group.rows & (cohort.arm == arm)
        mean = observed_mean(cohort, rows, weights)
        shown = "too few" if mean is None else wording.amount(mean, cohort.outcome, digits=digits)
        return f"{shown} (n = {patients_in(cohort, rows):,})"

    gross = NetScale(evaluated.result.question).gross_suffix
    given = [*(cohort.arms[arm].title for arm in evaluated.policy.branch_arms), "–"]
    groups = [*groups, Group("All patients", np.ones(len(cohort), dtype=bool))]
    return Section(
        "Outcomes by rule and arm",
        f"{cohort.outcome.measure} on the arm that patients received, "
        f"{weighting(evaluated.result)}{gross}. A patient counts under the first rule that fits them.",
        table=pd.DataFrame(
            [
                [group.name, arm, *(cell(group, k) for k in order)]
                for group, arm in zip(groups, given, strict=True)
            ],
            columns=["Group", "The rule's arm", *(f"On {cohort.arms[k].title}" for k in order)],
        ),
    )


def _survival(evaluated: EvaluatedPolicy) -> Section | None:
    """A panel for the patients that the rules give each arm."""
    cohort = evaluated.cohort
    if cohort.event is None:
        return None
    weights = balancing_weights(cohort, evaluated.result.overlap)

    def panel(given: int) -> Figure | None:
        rows = {k: (evaluated.assigned == given) & (cohort.arm == k) for k in display_order(len(cohort.arms))}
        curves = {
            k: survival_curve(cohort, own, weights)
            for k, own in rows.items()
            if patients_in(cohort, own) >= LEAST_IN_ARM
        }
        title = (
            f"Patients {evaluated.policy.stance.participle} {cohort.arms[given].title}, by the arm they "
            "received"
        )
        name = f"{'survival' if cohort.competing is None else 'incidence'} in group {given + 1}"
        if not curves:
            return None
        return Figure.of(name, survival_chart(curves, cohort, title))

    figures = tuple(filter(None, map(panel, dict.fromkeys(evaluated.policy.branch_arms))))
    share = "still free of the event" if cohort.competing is None else "who have had the event"
    return Section(
        "Time to the event, under the rules",
        f"The share {share}, {weighting(evaluated.result)}.",
        figures,
        note=_IN_SAMPLE,
    )


def who_gets_what(evaluated: EvaluatedPolicy, column: Column, values: "pd.Series[Any]") -> Section:
    """`values` has an entry for each row of the cohort."""
    cohort = evaluated.cohort
    groups = [Group("All patients", np.ones(len(cohort), dtype=bool)), *groups_of(column, values)]
    shares = [
        GroupShares(
            group.name, patients_in(cohort, group.rows), arm_shares(cohort, evaluated.assigned, group.rows)
        )
        for group in groups
    ]
    title = f"The arm that the rules give, by {column.title}"
    if column.unit:
        title += f" ({column.unit})"
    return Section(
        title,
        figures=(Figure.of("who gets what", shares_chart(shares, cohort.arms, title)),),
        note="A policy can treat groups differently through related characteristics, even if no "
        "rule names them.",
    )
