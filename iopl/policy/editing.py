"""Changing a policy by hand. The new policy keeps none of the evidence for the old one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.errors import InputError
from iopl.policy.boxes import boxes_of
from iopl.policy.column import Column
from iopl.policy.condition import Categories, Condition, Interval, Rule, in_words
from iopl.policy.policy import Policy
from iopl.policy.provenance import Provenance
from iopl.policy.verdict import Finding

EDITED = "These rules were set by hand. They have not been checked on held-out patients."


def with_rules(policy: Policy, rules: tuple[Rule, ...], default: int) -> Policy:
    """A copy with other rules, marked as not checked. It still says what the analysis found."""
    old = policy.provenance
    sentence = old.sentence if old.sentence.startswith(EDITED) else f"{EDITED} {finding(policy)}".strip()
    provenance = Provenance(old.question, sentence=sentence, training=old.training, outcome=old.outcome)
    return replace(policy, rules=rules, default=default, counts=(), provenance=provenance)


def finding(policy: Policy) -> str:
    """What the evidence said of a policy that is being edited. Empty if there was none."""
    stance = policy.stance
    if stance.state is Finding.UNCHECKED:
        return ""
    return f"Before any edit, the finding was: “{stance.headline}”."


def finished(policy: Policy, covariates: pd.DataFrame, origin: str) -> Policy:
    """Add the origin and the patient counts to an edit. A rule that nobody can meet is refused."""
    for number, box in enumerate(boxes_of(policy)[1], 1):
        if not all(box):
            raise InputError(f"No patient can meet rule {number}. Change its conditions, or drop it.")
    return replace(policy, provenance=replace(policy.provenance, origin=origin)).with_counts(covariates)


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


def joined(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """A lower and an upper cut-off on the same column read better as one range."""
    kept: list[Condition] = []
    for condition in conditions:
        for k, other in enumerate(kept):
            if both := _range(other, condition) or _range(condition, other):
                kept[k] = both
                break
        else:
            kept.append(condition)
    return tuple(kept)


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
    held = np.column_stack([policy.match(covariates).held, np.ones(len(covariates), dtype=bool)])
    branch, arms = held.argmax(axis=1), np.array(policy.branch_arms)
    remarks = []
    for j, (rule, box) in enumerate(zip(policy.rules, boxes_of(policy)[1], strict=True)):
        taken = held[branch == j]
        if not rule.conditions:
            remarks.append("With no condition, this rule holds everyone.")
        elif not all(box):
            remarks.append("No patient can meet all of these conditions.")
        elif not held[:, j].any():
            remarks.append("No patient in the trial meets this rule.")
        elif not len(taken):
            remarks.append("The rules above take every patient who meets this one.")
        elif (arms[j + 1 + taken[:, j + 1 :].argmax(axis=1)] == rule.arm).all():
            remarks.append(f"Without this rule, its patients would still get {policy.arms[rule.arm].title}.")
        else:
            remarks.append("")
    return remarks


def differences(before: Policy, after: Policy) -> list[str]:
    """The edits in words. A changed rule is paired with the old rule that it most resembles."""
    titles, columns = [arm.title for arm in after.arms], {**before.used, **after.used}
    pairs, edits = _pairs(before.rules, after.rules), []
    for j, rule in enumerate(after.rules):
        if j not in pairs:
            edits.append(f"Added the rule: {titles[rule.arm]} if {rule.in_words(columns)}.")
            continue
        old = before.rules[pairs[j]]
        edits += _condition_edits(old, rule, columns)
        if old.arm != rule.arm:
            edits.append(f"Rule {j + 1}: gave {titles[old.arm]}, now gives {titles[rule.arm]}.")
    dropped = [rule for i, rule in enumerate(before.rules) if i not in pairs.values()]
    edits += [f"Dropped the rule: {titles[rule.arm]} if {rule.in_words(columns)}." for rule in dropped]
    if (order := [pairs[j] + 1 for j in sorted(pairs)]) != sorted(order):
        edits.append(f"The former rules now come in the order {', '.join(map(str, order))}.")
    if before.default != after.default:
        edits.append(f"Everyone else: got {titles[before.default]}, now gets {titles[after.default]}.")
    return edits


def _pairs(before: Sequence[Rule], after: Sequence[Rule]) -> dict[int, int]:
    """For each new rule that resembles an old one, that one's position. The closest pairs are made first."""
    candidates = [
        (old != new, old.conditions != new.conditions, -_likeness(old, new), j, i)
        for j, new in enumerate(after)
        for i, old in enumerate(before)
        if old == new or _likeness(old, new)
    ]
    pairs: dict[int, int] = {}
    for *_, j, i in sorted(candidates):
        if j not in pairs and i not in pairs.values():
            pairs[j] = i
    return pairs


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
