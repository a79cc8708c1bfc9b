"""The policy, and the patients under each of its rules."""

from typing import Any

import numpy as np
import pandas as pd

from iopl.evidence.findings import BranchEffect, GroupShare
from iopl.evidence.subgroups import LEAST_IN_ARM, branch_effects, effect_among, shares, survival_curves
from iopl.evidence.wording import amount
from iopl.plots.intervals import Row, intervals_svg, outcome_unit
from iopl.plots.shares import shares_svg
from iopl.plots.style import count, other, shorten
from iopl.plots.survival import survival_svg
from iopl.report.sections.section import Section
from iopl.report.showing import Showing

_TOO_FEW = "Too few patients on an arm"
_MOST_SPELT_OUT = 5


def policy_lead(showing: Showing) -> str:
    """What to make of the flowchart, given the evidence."""
    result, policy = showing.result, showing.policy
    if policy.rules:
        reading = "Read from the top: the first rule that fits a patient gives their arm."
        if policy.provenance.verdict == "tailoring_helps":
            return reading
        return (
            "These rules have not been shown to beat one arm for all, so treat them as ideas to test. "
            f"{reading}"
        )
    opening = ""
    if showing.is_fitted and showing.check and result.settings.automatic:
        opening = "No set of rules did reliably better on held-out patients than one arm for all. "
    if result.arms.clearly and other(policy.inner) == result.arms.better:
        return f"{opening}The better single arm is {policy.outside.title}."
    return f"{opening}The estimates lean towards {policy.outside.title}, but neither arm is clearly better."


def rule_by_rule(showing: Showing) -> list[Section]:
    cohort, policy, scores = showing.cohort, showing.policy, showing.result.scores
    outcome = cohort.outcome
    branches = branch_effects(cohort, scores, policy) if policy.rules else ()
    everyone = effect_among(cohort, scores, np.ones(len(cohort), dtype=bool))
    rows = [_forest_row(showing, branch) for branch in branches]
    rows.append(Row("All patients", count(len(cohort)), showing.result.arms.difference))
    left, right = (
        f"Favours {shorten(arm.title, 80)}" for arm in (cohort.control, cohort.treated)[:: outcome.sign]
    )
    title = f"Effect of {cohort.treated.title} against {cohort.control.title}{outcome_unit(outcome)}"
    flattery = (
        "Hollow marks with dashed intervals are flattered by selection: these groups were picked on these "
        "same patients, so the true effects are likely to be smaller. They are not evidence that the rules "
        "help."
    )
    measure = {
        "continuous": "The mean outcome",
        "binary": "How often the outcome occurred",
        "survival": "The mean time free of the event, up to the horizon,",
    }[outcome.kind]
    return [
        Section(
            "The effect under each rule" if branches else "The effect of treatment",
            "A patient counts under the first rule that fits them." if branches else "",
            (intervals_svg(rows, outcome, title, showing.colors, (left, right)),),
            note=flattery if branches else "",
        ),
        Section(
            "Patients and outcomes by arm",
            f"{measure} on the arm that patients received, as observed and without adjustment.",
            table=pd.DataFrame(
                [_table_row(showing, _name(branch), branch) for branch in branches]
                + [_table_row(showing, "All patients", everyone)],
                columns=["Group", "Policy gives"]
                + [
                    f"{what} on {arm.title}"
                    for what in ("Patients", "Outcome")
                    for arm in (cohort.treated, cohort.control)
                ],
            ),
        ),
    ]


def _name(branch: BranchEffect) -> str:
    return f"Rule {branch.rule}" if branch.rule else "Everyone else"


def _forest_row(showing: Showing, branch: BranchEffect) -> Row:
    policy = showing.policy
    note = count(branch.treated + branch.control)
    if branch.rule and len(policy.rules) <= _MOST_SPELT_OUT:
        note = f"{note}: {policy.rules[branch.rule - 1].in_words(policy.used)}"
    side = policy.inner if branch.rule else other(policy.inner)
    label = _name(branch) + " (flattered)" * branch.flattered
    return Row(label, note, branch.effect or _TOO_FEW, side, branch.flattered)


def _table_row(showing: Showing, name: str, branch: BranchEffect) -> list[str]:
    policy, outcome = showing.policy, showing.cohort.outcome
    arm = policy.inside if branch.rule else policy.outside
    is_mixed = policy.rules and name != _name(branch)
    # The mean of very few patients says little, and would give their own outcomes away.
    means = [
        "too few" if mean is None or patients < LEAST_IN_ARM else amount(mean, outcome)
        for patients, mean in ((branch.treated, branch.treated_mean), (branch.control, branch.control_mean))
    ]
    return [name, "–" if is_mixed else arm.title, f"{branch.treated:,}", f"{branch.control:,}", *means]


def survival(showing: Showing) -> Section | None:
    curves = survival_curves(showing.cohort, showing.policy)
    if not curves:
        return None
    note = "Kaplan–Meier curves up to the horizon, without adjustment."
    if showing.policy.rules:
        note += " The rules were picked on these same patients, so the gaps between the curves are flattered."
    picture = survival_svg(curves, showing.cohort, showing.colors)
    return Section("Time to the event", "How patients fared over time on each arm.", (picture,), note=note)


def who_gets_what(showing: Showing, groups: "pd.Series[Any]", title: str) -> Section:
    """`groups` has a value for each patient of the cohort."""
    everyone = GroupShare("All patients", len(groups), float(showing.treats.mean()))
    heading = f"Recommendations by {title}"
    return Section(
        heading,
        pictures=(
            shares_svg([everyone, *shares(groups, showing.treats)], showing.policy, heading, showing.colors),
        ),
        note="A policy can treat groups differently through related covariates, even if no rule names them."
        if showing.policy.rules
        else "With no rule, every group gets the same arm.",
    )
