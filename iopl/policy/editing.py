"""Changing a policy by hand. The new policy keeps none of the evidence for the old one."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.errors import InputError
from iopl.policy.boxes import boxes_of
from iopl.policy.column import Column
from iopl.policy.condition import Categories, Condition, Interval, Rule, in_words
from iopl.policy.policy import Policy, Provenance, Side

EDITED = "These rules were set by hand. They have not been checked on held-out patients."


def with_rules(policy: Policy, rules: tuple[Rule, ...], inner: Side) -> Policy:
    old = policy.provenance
    provenance = Provenance(old.question, sentence=EDITED, training=old.training, outcome=old.outcome)
    return replace(policy, rules=rules, counts=(), provenance=provenance).with_inner(inner)


def finished(policy: Policy, covariates: pd.DataFrame, origin: str) -> Policy:
    """With its origin, and its largest rule first as in a fitted policy. No arm depends on the order."""
    for number, box in enumerate(boxes_of(policy)[1], 1):
        if not all(box):
            raise InputError(f"No patient can meet rule {number}. Change its conditions, or drop it.")
    order = np.argsort(-policy.match(covariates).held.sum(axis=0), kind="stable")
    rules, provenance = tuple(policy.rules[j] for j in order), replace(policy.provenance, origin=origin)
    return replace(policy, rules=rules, provenance=provenance).with_counts(covariates)


def first_condition(column: Column, values: "pd.Series[float]") -> Condition:
    """A starting point for a new condition: the upper half of the patients, or the last category."""
    if column.kind != "number":
        return Categories(column.name, column.levels[-1:])
    middle = float(values.quantile(0.5, interpolation="lower")) if values.notna().any() else 0.0
    return Interval(column.name, low=middle, includes_low=bool(middle == values.max()))


def one_sided(condition: Condition) -> list[Condition]:
    """A range becomes two conditions, so that each has one cut-off to move. `joined` undoes it."""
    if (
        not isinstance(condition, Interval)
        or condition.only_missing
        or None in (condition.low, condition.high)
    ):
        return [condition]
    return [
        replace(condition, high=None, includes_high=True),
        replace(condition, low=None, includes_low=False),
    ]


def joined(conditions: Iterable[Condition]) -> Rule:
    """A lower and an upper cut-off on the same column read better as one range."""
    kept: list[Condition] = []
    for condition in conditions:
        for k, other in enumerate(kept):
            if both := _range(other, condition) or _range(condition, other):
                kept[k] = both
                break
        else:
            kept.append(condition)
    return Rule(tuple(kept))


def _range(lower: Condition, upper: Condition) -> Interval | None:
    if not (isinstance(lower, Interval) and isinstance(upper, Interval) and lower.column == upper.column):
        return None
    if lower.low is None or upper.high is None or (lower.high, upper.low) != (None, None):
        return None
    return replace(
        lower, high=upper.high, includes_high=upper.includes_high, missing=lower.missing and upper.missing
    )


def rule_remarks(policy: Policy, covariates: pd.DataFrame) -> list[str]:
    """For each rule, what is probably not meant by it, or nothing."""
    held = policy.match(covariates).held
    alone = held[held.sum(axis=1) == 1].any(axis=0)
    remarks = []
    for j, (rule, box) in enumerate(zip(policy.rules, boxes_of(policy)[1], strict=True)):
        if not rule.conditions:
            remarks.append("With no condition, this rule holds everyone.")
        elif not all(box):
            remarks.append("No patient can meet all of these conditions.")
        elif not held[:, j].any():
            remarks.append("No patient in the trial meets this rule.")
        else:
            remarks.append("" if alone[j] else "Other rules already hold every patient that this one does.")
    return remarks


def differences(before: Policy, after: Policy) -> list[str]:
    """The edits in words. A changed rule is paired with the old rule that it most resembles."""
    edits = [f"The rules now give {after.inside.title}."] if before.inner != after.inner else []
    gone = [rule for rule in before.rules if rule not in after.rules]
    for rule in (rule for rule in after.rules if rule not in before.rules):
        old = max(gone, key=lambda other: _likeness(other, rule), default=None)
        if old is None or not _likeness(old, rule):
            edits.append(f"Added the rule: {rule.in_words(after.used)}.")
            continue
        gone.remove(old)
        edits += _condition_edits(old, rule, {**before.used, **after.used})
    return edits + [f"Dropped the rule: {rule.in_words(before.used)}." for rule in gone]


def _likeness(one: Rule, other: Rule) -> int:
    return sum((a.column == b.column) + (a == b) for a in one.conditions for b in other.conditions)


def _condition_edits(old: Rule, new: Rule, columns: dict[str, Column]) -> list[str]:
    gone = [condition for condition in old.conditions if condition not in new.conditions]
    edits = []
    for condition in (condition for condition in new.conditions if condition not in old.conditions):
        column = columns[condition.column]
        was = next((other for other in gone if other.column == column.name), None)
        if was is None:
            edits.append(f"Added the condition: {in_words(condition, column)}.")
        else:
            gone.remove(was)
            edits.append(f"{column.title}: was {was.phrase(column)}, now {condition.phrase(column)}.")
    return edits + [f"Dropped the condition: {in_words(c, columns[c.column])}." for c in gone]
