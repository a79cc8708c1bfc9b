"""Matches a policy's columns and arms to those of another trial."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from iopl.cohort.cohort import Cohort
from iopl.cohort.variable import Variable
from iopl.cohort.variables import Variables
from iopl.errors import InputError
from iopl.phrases import quoted
from iopl.policy import Arm, Column, Policy, as_text
from iopl.policy.column import fold


def find_columns(policy: Policy, variables: Variables, match: Mapping[str, str]) -> dict[str, str]:
    """The table's name for each of the policy's columns that it has: as in `match`, or by name or label."""
    known = {fold(name): column.name for column in policy.columns for name in (column.title, column.name)}
    if strangers := [name for name in match if fold(name) not in known]:
        names = quoted([column.name for column in policy.columns], most=30)
        raise InputError(f"The policy has no column {quoted(strangers, 'or')}. It has {names}.", "match")
    labels = variables.table.attrs.get("labels", {})
    theirs = {fold(labels[name]): name for name in variables.names if labels.get(name)}
    theirs |= {fold(name): name for name in variables.names}
    found = {}
    for column in policy.columns:
        if name := theirs.get(fold(column.name)) or theirs.get(fold(column.title)):
            found[column.name] = name
    return found | {known[fold(ours)]: variables.name_of(name, "match") for ours, name in match.items()}


def require_columns(policy: Policy, sources: Mapping[str, str]) -> None:
    if absent := [name for name in policy.used if name not in sources]:
        raise InputError(
            f"The rules need {quoted(absent)}, which this table lacks. If it is there under another name, "
            f"match the two, as in “{absent[0]}=its name here”.",
            "match",
        )


def find_arm(arm: Arm, column: Variable) -> str | None:
    """The value that stands for a policy's arm here: the arm's name if it occurs, or else its code."""
    for wanted in (arm.name, as_text(arm.value)):
        try:
            [position] = column.positions((wanted,), "arms")
        except (InputError, ValueError):
            continue
        return column.text(position)
    return None


def default_arms(policy: Policy, column: Variable) -> tuple[str, ...]:
    found = [find_arm(arm, column) for arm in policy.arms]
    if absent := [arm.name for arm, value in zip(policy.arms, found, strict=True) if value is None]:
        option = "“treated” and “control”" if len(found) == 2 else "“arms”, in the policy's order"
        raise InputError(
            f"Column “{column.name}” has no arm {quoted(absent, 'or')}; it has {column.listing()}. "
            f"Say which stand for the policy's arms, with {option}.",
            "treatment",
        )
    return tuple(filter(None, found))


def arm_order(policy: Policy, arms: Sequence[Arm]) -> tuple[int, ...]:
    """For each arm of the policy, a position in `arms`: by name if both have the same, and else in order.

    Bare codes are no names: trials differ in what they mean by 0 and 1.
    """
    ours, theirs = ([fold(arm.name) for arm in each] for each in (policy.arms, arms))
    if len(ours) != len(theirs):
        names = quoted([arm.name for arm in policy.arms])
        raise InputError(
            f"The policy has {len(ours)} arms, {names}; {len(theirs)} were given. Name one for each.", "arms"
        )
    if sorted(ours) == sorted(theirs) and all(arm.title == arm.name for arm in policy.arms):
        return tuple(theirs.index(name) for name in ours)
    return tuple(range(len(ours)))


def with_policy_arms(cohort: Cohort, policy: Policy, order: Sequence[int]) -> tuple[Cohort, list[str]]:
    """The cohort under the policy's names for the arms, with a warning if this trial's names differ."""
    pairs = [
        f"“{cohort.arms[k].name}” for the policy's “{arm.name}”"
        for arm, k in zip(policy.arms, order, strict=True)
        if fold(cohort.arms[k].name) != fold(arm.name)
    ]
    exclusions = tuple(
        replace(each, by_arm=tuple(each.by_arm[k] for k in order)) for each in cohort.exclusions
    )
    design = cohort.design
    if design.unrecorded:
        design = replace(design, unrecorded=tuple(design.unrecorded[k] for k in order))
    arm = np.argsort(order)[cohort.arm]
    matched = replace(cohort, arms=policy.arms, arm=arm, exclusions=exclusions, design=design)
    if not pairs:
        return matched, []
    return matched, [f"This trial's arms were taken as follows: {'; '.join(pairs)}."]


def policy_cells(
    policy: Policy, cohort: Cohort, cells: pd.DataFrame, sources: Mapping[str, str]
) -> pd.DataFrame:
    """The cohort's values under the policy's names. `cells` serves for a column that is no covariate."""
    theirs = {column.name: column for column in (*cohort.columns, *cohort.adjust_columns)}
    frame = pd.DataFrame(index=cohort.covariates.index)
    for column in policy.columns:
        if (source := sources.get(column.name)) in theirs:
            frame[column.name] = _by_label(column, theirs[source], cohort.covariates[source])
        elif source is not None:
            frame[column.name] = cells[source].to_numpy()
    return frame


def _by_label(ours: Column, theirs: Column, values: "pd.Series[str]") -> "pd.Series[str]":
    """Two trials may code the same categories differently, so labels count for more than codes."""
    if ours.kind == "number" or not theirs.level_labels:
        return values
    labelled = values.astype(object).map(theirs.level_title, na_action="ignore")
    return labelled if ours.read(labelled).foreign.sum() <= ours.read(values).foreign.sum() else values


def value_warnings(policy: Policy, frame: pd.DataFrame, sources: Mapping[str, str]) -> Iterator[str]:
    """Signs that a column of the rules means something else here. It is an error if no value fits."""
    for name, column in policy.used.items():
        cells, source = column.read(frame[name]), sources[name]
        if cells.foreign.any():
            seen = quoted([as_text(value) for value in frame[name][cells.foreign].unique()])
            known = (
                "numbers"
                if column.kind == "number"
                else quoted([column.level_title(v) for v in column.levels])
            )
            problem = f"“{source}” holds {seen}, where the policy knows {known}."
            remedy = "If they mean the same, replace the values so that they match."
            if np.isnan(cells.values).all():
                raise InputError(f"{problem} {remedy}", "match")
            yield f"{problem} That concerns {cells.foreign.mean():.0%} of the patients. {remedy}"
        if column.kind == "number" and column.low is not None and column.high is not None:
            outside = np.mean((cells.values < column.low) | (cells.values > column.high))
            if outside > 0.1:
                span = f"{as_text(column.low)} to {as_text(column.high)} {column.unit}".strip()
                yield (
                    f"For {outside:.0%} of the patients, “{source}” lies outside the range that the "
                    f"rules were made on ({span}). Check that it is in the same unit."
                )
