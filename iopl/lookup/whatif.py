"""One patient against a policy: the answer so far, and how it varies with each value."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from iopl.policy import Arm, Column, Condition, Interval, Policy
from iopl.policy.bounds import read_bound
from iopl.policy.boxes import MISSING, UNSEEN, Axis, boxes_of
from iopl.policy.outlook import Outlook

NEAR = 0.03
"""A cut-off is near when it is within this share of the trial's range."""


class Stretch(NamedTuple):
    condition: Condition
    arm: Arm | None
    here: bool
    """Whether the patient's own value lies in it."""


class Strip(NamedTuple):
    """The answer over all values of one covariate, with the others as they are."""

    column: Column
    value: float | None
    stretches: tuple[Stretch, ...]


@dataclass(frozen=True)
class PatientAnswer:
    arm: Arm | None
    rules: tuple[int, ...]
    """The numbers, from 1, of the rules that hold the patient and give that arm."""
    needs: tuple[str, ...]
    by_default: bool
    """Whether no rule can hold the patient."""


class WhatIf:
    """`patient` lacks the columns not entered yet, and has None for those that were not recorded."""

    def __init__(self, policy: Policy, patient: Mapping[str, Any]) -> None:
        self.policy, self.patient = policy, patient
        self.axes, self._boxes = boxes_of(policy)
        readings = [_read(axis, patient) for axis in self.axes]
        self.values = [value for value, _ in readings]
        """For each axis, the patient's number or the position of their category, if it is known."""
        self._bits = [bits for _, bits in readings]
        self.options = [{self.standing(k, bit) for bit in bits} for k, bits in enumerate(self._bits)]
        """For each axis, the sets of branches that the values it may have leave standing."""

    @property
    def so_far(self) -> Policy:
        """The policy as it treats this patient: a value not entered yet is unknown, in any column."""
        columns = (c if c.name in self.patient else replace(c, optional=False) for c in self.policy.columns)
        return replace(self.policy, columns=tuple(columns))

    def standing(self, k: int, bit: int) -> int:
        """The branches that one probe of axis `k` leaves standing, as a mask. The default always stands."""
        return sum(1 << j for j, box in enumerate(self._boxes) if box[k] & bit) | 1 << len(self._boxes)

    def outlook(self, changed: Mapping[int, set[int]]) -> Outlook:
        """With other options on some axes."""
        return Outlook(self.policy.branch_arms, [changed.get(k, own) for k, own in enumerate(self.options)])

    @cached_property
    def answer(self) -> PatientAnswer:
        outlook = self.outlook({})
        holding = tuple(
            j + 1
            for j, rule in enumerate(self.policy.rules)
            if rule.arm == outlook.arm and all(mask >> j & 1 for masks in self.options for mask in masks)
        )
        needs = tuple(axis.column.name for k, axis in enumerate(self.axes) if outlook.matters(k))
        return PatientAnswer(self._arm(outlook), holding, needs, outlook.branches == (len(self._boxes),))

    @cached_property
    def strips(self) -> list[Strip]:
        return [self._strip(k) for k in range(len(self.axes))]

    def near_cut_offs(self) -> list[tuple[Column, float]]:
        """The cut-offs close to the patient's values, of those where the arm changes."""
        arm, near = self.answer.arm, []
        for column, value, stretches in self.strips:
            ends = [
                end
                for condition, other, _ in stretches
                if isinstance(condition, Interval) and arm and other and other != arm
                for end in (condition.low, condition.high)
                if end is not None
            ]
            if value is not None and ends:
                cut = min((abs(end - value), end) for end in ends)[1]
                near += [(column, cut)] if abs(cut - value) <= NEAR * trial_range(column, cut) else []
        return near

    def _arm(self, outlook: Outlook) -> Arm | None:
        return None if outlook.arm is None else self.policy.arms[outlook.arm]

    def _strip(self, k: int) -> Strip:
        axis = self.axes[k]

        @cache
        def arm_with(standing: int) -> Arm | None:
            return self._arm(self.outlook({k: {standing}}))

        def arm_at(bit: int) -> Arm | None:
            return arm_with(self.standing(k, bit))

        probes = range(len(axis.probes))
        runs = [[p] for p in probes]
        if axis.column.kind == "number":
            runs = [list(run) for _, run in groupby(probes, key=lambda p: arm_at(4 << p))]
        known = self.values[k] is not None
        stretches = [
            Stretch(
                axis.condition(run), arm_at(4 << run[0]), known and self._bits[k][0] in {4 << p for p in run}
            )
            for run in runs
        ]
        if axis.column.optional:
            stretches.append(Stretch(axis.condition([]), arm_at(MISSING), self._bits[k] == [MISSING]))
        return Strip(axis.column, self.values[k], tuple(stretches))


def trial_range(column: Column, otherwise: float) -> float:
    """The scale of distances along a column: its range in the trial, or else the size of `otherwise`."""
    if column.kind != "number":
        return len(column.levels)
    return (column.high or 0) - (column.low or 0) or abs(otherwise) or 1


def _read(axis: Axis, patient: Mapping[str, Any]) -> tuple[float | None, list[int]]:
    """The patient's value if it is known, and the bit of each probe that it may be."""
    column = axis.column
    recorded = [4 << p for p in range(len(axis.probes))] or [UNSEEN]

    def bit(value: float) -> int:
        # No cut-off lies between a value and the next probe up, as each cut-off has a probe just below it.
        return recorded[min(bisect_left(axis.probes, value), len(recorded) - 1)]

    if column.name not in patient:
        return None, [*recorded, MISSING] if column.optional else recorded
    (value,), (missing,), (foreign,) = column.read(pd.Series([patient[column.name]], dtype=object))
    if foreign and column.kind == "number":
        bound = read_bound(column.name, patient[column.name])
        return None, sorted(set(map(bit, axis.within(bound))))
    if foreign:
        return None, [UNSEEN]
    if missing:
        return None, [MISSING] if column.optional else recorded
    return float(value), [bit(value)]
