"""What the trial says of patients like one who is being looked up."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.evidence.findings import BranchEffect
from iopl.evidence.subgroups import effect_among
from iopl.evidence.wording import comparison
from iopl.lookup.bars import Bar
from iopl.lookup.whatif import Answer
from iopl.plots.style import SIDES, count, percent
from iopl.policy import Column, Policy
from iopl.result import Result

NEIGHBOURS = 25


def trial_patient(result: Result, position: int) -> dict[str, Any]:
    row = result.cohort.covariates.iloc[position]
    return {name: None if pd.isna(value) else value for name, value in zip(row.index, row, strict=True)}


def same_path(result: Result, policy: Policy, answer: Answer) -> tuple[str, BranchEffect]:
    """The trial's patients who end at the same place in the flowchart, and how they fared."""
    branch, last = policy.branch(result.cohort.covariates), len(policy.rules)
    if answer.rules:
        mask, who = branch == answer.rules[0] - 1, f"taken by rule {answer.rules[0]}"
    elif answer.arm == policy.inside:
        mask, who = branch < last, "who meet a rule"
    else:
        mask, who = branch == last, "who meet no rule"
    effect = effect_among(result.cohort, result.scores, mask, flattered=bool(policy.rules))
    return f"The trial had {count(int(mask.sum()))}{f' {who}' if last else ''}.", effect


def arm_bars(policy: Policy, effect: BranchEffect) -> list[Bar]:
    arms = zip(
        SIDES,
        (policy.treated, policy.control),
        (effect.treated, effect.control),
        (effect.treated_mean, effect.control_mean),
        strict=True,
    )
    return [
        Bar(f"{count(patients)} on {arm.title}", mean, side)
        for side, arm, patients, mean in arms
        if mean is not None
    ]


def difference_words(result: Result, effect: BranchEffect) -> str:
    if effect.effect is None:
        return "That is too few on one arm or the other to compare them."
    cohort = result.cohort
    words = (
        f"Allowing for differences between the arms' patients, {cohort.treated.title} "
        f"{comparison(effect.effect, cohort.outcome, cohort.control.title)}. "
        "This is a group's average, and no forecast for one person."
    )
    if effect.flattered:
        return (
            "Not evidence: this group was picked with these outcomes in view, so the difference and its "
            f"interval are likely overstated. {words}"
        )
    return words


def nearest(
    policy: Policy, covariates: pd.DataFrame, patient: Mapping[str, Any], among: NDArray[np.bool_]
) -> NDArray[np.intp]:
    """The positions of the patients closest on the values entered. Ties at the edge are all kept."""
    distance = np.zeros(len(covariates))
    for name, column in policy.used.items():
        if patient.get(name) is not None or (name in patient and column.optional):
            distance += _gaps(column, covariates[name], patient[name]) ** 2
    candidates = np.flatnonzero(among)
    if len(candidates) <= NEIGHBOURS:
        return candidates
    return candidates[
        distance[candidates] <= np.partition(distance[candidates], NEIGHBOURS)[:NEIGHBOURS].max()
    ]


def _gaps(column: Column, values: "pd.Series[Any]", value: Any) -> NDArray[np.float64]:
    """In standard deviations. Another category counts as two, and so does a value missing on one side."""
    theirs, own = column.read(values), column.read(pd.Series([value], dtype=object))
    if column.kind == "category":
        gaps = 2.0 * (theirs.values != own.values[0])
    else:
        gaps = np.abs(theirs.values - own.values[0]) / (pd.Series(theirs.values).std(ddof=0) or 1)
    return np.where(theirs.missing & own.missing[0], 0, np.minimum(np.nan_to_num(gaps, nan=2), 1e6))


def steadiness(result: Result, policy: Policy, patient: Mapping[str, Any], answer: Answer) -> str:
    """Refits use covariates that were not entered, so they are asked about the nearest trial patients."""
    assert answer.arm is not None
    if result.stability is None:
        return "Not known yet: the check on resamples of the trial has not finished."
    covariates = result.cohort.covariates
    treats = policy.treats(covariates)
    near = nearest(policy, covariates, patient, treats == (answer.arm == policy.treated))
    if not len(near):
        return f"Not known: these rules give {answer.arm.title} to nobody in the trial."
    share = float(result.stability.agreement(treats)[near].mean())
    word = "Steady" if share >= 0.85 else "Fairly steady" if share >= 0.7 else "Unsteady"
    what = f"{word}. Rules were"
    if (policy.rules, policy.inner) != (result.policy.rules, result.policy.inner):
        what = "Not checked for the rules on show. The analysis's own policy was"
    caveat = "" if result.verdict == "tailoring_helps" else " That does not show that the rules help."
    return (
        f"{what} fitted afresh to {len(result.stability.policies)} resamples of the trial. "
        f"For the {count(len(near))} most like this one, {percent(share)} of those fits also recommend "
        f"{answer.arm.title}.{caveat}"
    )
