"""One patient against a policy: the answer so far, and what would change it."""

import heapq
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from itertools import count, groupby
from operator import and_, or_
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from iopl.policy.boxes import MISSING, UNSEEN, Axis, boxes_of
from iopl.policy.column import Column
from iopl.policy.condition import Condition, Interval
from iopl.policy.outlook import Options, Outlook
from iopl.policy.policy import Arm, Policy

NEAR = 0.03
"""A cut-off is near when it is within this share of the trial's range."""
_EACH_CHANGE = 0.1
"""What one more changed covariate costs, in trial ranges, so that one small change beats two tiny ones."""
_JUMP = 0.5
"""The distance to another category, or from a missing value to any."""
_MOST_STEPS = 2000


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


class Change(NamedTuple):
    column: Column
    to: Condition
    distance: float
    """In trial ranges."""


@dataclass(frozen=True)
class Answer:
    arm: Arm | None
    rules: tuple[int, ...]
    """The numbers, from 1, of the rules that hold the patient."""
    needs: tuple[str, ...]
    notes: tuple[str, ...]


class WhatIf:
    """`patient` lacks the columns not entered yet, and has None for those that were not recorded."""

    def __init__(self, policy: Policy, patient: Mapping[str, Any]) -> None:
        self.policy, self.patient = policy, patient
        self._axes, self._boxes = boxes_of(policy)
        self._every_rule = (1 << len(self._boxes)) - 1
        readings = [_read(axis, patient) for axis in self._axes]
        self._values = [value for value, _ in readings]
        self._bits = [bits for _, bits in readings]
        # For each column, the sets of rules that its possible values leave standing.
        self._options = [{self._standing(k, bit) for bit in bits} for k, bits in enumerate(self._bits)]

    @property
    def so_far(self) -> Policy:
        """The policy as it treats this patient: a value not entered yet is unknown, in any column."""
        columns = (c if c.name in self.patient else replace(c, optional=False) for c in self.policy.columns)
        return replace(self.policy, columns=tuple(columns))

    def answer(self) -> Answer:
        decision = self.so_far.explain(self.patient)
        names = enumerate(self.policy.used)
        needs = tuple(name for k, name in names if Outlook(self.policy.branch_arms, self._options).matters(k))
        return Answer(self._arm(self._options), decision.rules, needs, decision.notes)

    def strips(self) -> list[Strip]:
        return [self._strip(k) for k in range(len(self._axes))]

    def near_cut_offs(self) -> list[tuple[Column, float]]:
        """The cut-offs close to the patient's values, of those where the recommendation flips."""
        arm, near = self._arm(self._options), []
        for column, value, stretches in self.strips():
            ends = [
                end
                for condition, other, _ in stretches
                if isinstance(condition, Interval) and arm and other and other != arm
                for end in (condition.low, condition.high)
                if end is not None
            ]
            if value is not None and ends:
                cut = min((abs(end - value), end) for end in ends)[1]
                near += [(column, cut)] if abs(cut - value) <= NEAR * _range(column, cut) else []
        return near

    def smallest_changes(self, most: int = 3) -> list[tuple[Change, ...]]:
        """Ways to be sure of the other arm, the smallest first. None merely adds to an earlier one."""
        arm = self._arm(self._options)
        if arm is None:
            return []
        found: list[dict[int, Change]] = []
        for way in self._ways_out() if arm == self.policy.inside else self._ways_in():
            if not any(earlier.keys() <= way.keys() for earlier in found):
                found.append(way)
            if len(found) == most:
                break
        return [tuple(way[k] for k in sorted(way)) for way in found]

    def _standing(self, k: int, bit: int) -> int:
        return sum(1 << j for j, box in enumerate(self._boxes) if box[k] & bit) | 1 << len(self._boxes)

    def _arm(self, options: Options) -> Arm | None:
        arm = Outlook(self.policy.branch_arms, options).arm
        return None if arm is None else self.policy.arms[arm]

    def _strip(self, k: int) -> Strip:
        axis = self._axes[k]

        @cache
        def arm_with(standing: int) -> Arm | None:
            return self._arm([*self._options[:k], {standing}, *self._options[k + 1 :]])

        def arm_at(bit: int) -> Arm | None:
            return arm_with(self._standing(k, bit))

        probes = range(len(axis.probes))
        runs = [[p] for p in probes]
        if axis.column.kind == "number":
            runs = [list(run) for _, run in groupby(probes, key=lambda p: arm_at(4 << p))]
        known = self._values[k] is not None
        stretches = [
            Stretch(
                axis.condition(run), arm_at(4 << run[0]), known and self._bits[k][0] in {4 << p for p in run}
            )
            for run in runs
        ]
        if axis.column.optional:
            stretches.append(Stretch(axis.condition([]), arm_at(MISSING), self._bits[k] == [MISSING]))
        return Strip(axis.column, self._values[k], tuple(stretches))

    def _ways_in(self) -> list[dict[int, Change]]:
        ways = []
        for box in filter(all, self._boxes):
            unmet = [k for k, side in enumerate(box) if not all(side & bit for bit in self._bits[k])]
            ways.append({k: self._change(k, self._axes[k].members(box[k])) for k in unmet})
        return sorted(ways, key=_size)

    def _ways_out(self) -> Iterator[dict[int, Change]]:
        """A best-first search: some change must break the first rule that may still hold the patient."""
        moves = [self._moves(k) for k in range(len(self._axes))]
        start = [reduce(or_, options, 0) for options in self._options]
        order = count()
        queue: list[tuple[float, int, dict[int, Change], list[int]]] = [(0.0, next(order), {}, start)]
        for _ in range(_MOST_STEPS):
            if not queue:
                return
            _, _, way, standing = heapq.heappop(queue)
            left = reduce(and_, standing, self._every_rule)
            if not left:
                yield way
                continue
            first = left & -left
            for k in sorted(set(range(len(moves))) - way.keys()):
                for change, rules in moves[k]:
                    if not rules & first:
                        longer = {**way, k: change}
                        after = [*standing[:k], rules, *standing[k + 1 :]]
                        heapq.heappush(queue, (_size(longer), next(order), longer, after))

    def _moves(self, k: int) -> list[tuple[Change, int]]:
        """The changes to one column that the rules can tell apart, each with the rules it leaves standing."""
        axis = self._axes[k]
        standing = [self._standing(k, 4 << p) for p in range(len(axis.probes))]
        probes: Sequence[int] = range(len(standing))
        if axis.column.kind == "category":
            probes = sorted(probes, key=standing.__getitem__)
        return [(self._change(k, list(run)), rules) for rules, run in groupby(probes, standing.__getitem__)]

    def _change(self, k: int, members: list[int]) -> Change:
        axis, value = self._axes[k], self._values[k]
        distance = _JUMP
        if value is not None and members and axis.column.kind != "category":
            distance = float(np.abs(axis.probes[members] - value).min()) / _range(axis.column, value)
        return Change(axis.column, axis.condition(members), distance)


def _read(axis: Axis, patient: Mapping[str, Any]) -> tuple[float | None, list[int]]:
    """The patient's value if it is known, and the bit of each probe that it may be."""
    column = axis.column
    recorded = [4 << p for p in range(len(axis.probes))]
    if column.name not in patient:
        return None, [*recorded, MISSING] if column.optional else recorded
    (value,), (missing,), (foreign,) = column.read(pd.Series([patient[column.name]], dtype=object))
    if foreign:
        return None, recorded if column.kind == "number" else [UNSEEN]
    if missing:
        return None, [MISSING] if column.optional else recorded
    # No cut-off lies between a value and the next probe up, as each cut-off has a probe just below it.
    return float(value), [recorded[min(bisect_left(axis.probes, value), len(recorded) - 1)]]


def _range(column: Column, otherwise: float) -> float:
    if column.kind != "number":
        return len(column.levels)
    return (column.high or 0) - (column.low or 0) or abs(otherwise) or 1


def _size(way: dict[int, Change]) -> float:
    return sum(_EACH_CHANGE + change.distance for change in way.values())
