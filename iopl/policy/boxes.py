"""Rules as hyperboxes. Each side is a bit mask over a few test values (probes) of one column."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from iopl.policy.column import Column
from iopl.policy.condition import Categories, Condition, Interval, Rule
from iopl.policy.rule_list import RuleList

MISSING, UNSEEN = 1, 2
"""The two lowest bits of a mask. The bits above them are the probes of its axis."""

Box = tuple[int, ...]
"""For each axis, a mask of the values that surely pass."""


def cut_offs(rules: Sequence[Rule], name: str) -> list[float]:
    intervals = [c for rule in rules for c in rule.conditions if c.column == name and isinstance(c, Interval)]
    return sorted({float(end) for c in intervals for end in (c.low, c.high) if end is not None})


def _with_neighbours(numbers: Sequence[float]) -> NDArray[np.float64]:
    at = np.array(numbers, dtype=float)
    return np.unique([at, np.nextafter(at, -np.inf), np.nextafter(at, np.inf)])


@dataclass(frozen=True, eq=False)
class Axis:
    """A column reduced to the few values that the rules can tell apart."""

    column: Column
    cuts: list[float]
    probes: NDArray[np.float64]
    """Each cut-off with its two neighbours, or the position of each category."""

    @staticmethod
    def of(column: Column, rules: Sequence[Rule]) -> "Axis":
        if column.kind != "number":
            return Axis(column, [], np.arange(len(column.levels), dtype=float))
        cuts = cut_offs(rules, column.name)
        return Axis(column, cuts, _with_neighbours(cuts or [0.0]))

    def within(self, bound: Interval | None) -> NDArray[np.float64]:
        """Probes that cover every case of an unknown value within `bound`. There is at least one."""
        if bound is None:
            return self.probes if len(self.probes) else np.array([np.nan])
        probes = _with_neighbours([*self.cuts, *(end for end in (bound.low, bound.high) if end is not None)])
        return probes[bound.admits(probes, self.column)]

    @property
    def recorded(self) -> int:
        return ((1 << len(self.probes)) - 1) << 2

    @property
    def anything(self) -> int:
        return self.recorded | MISSING | (UNSEEN if self.column.kind != "number" else 0)

    def mask(self, condition: Condition) -> int:
        mask = sum(4 << int(k) for k in np.flatnonzero(condition.admits(self.probes, self.column)))
        if self.column.optional:
            return mask | (MISSING if condition.missing else 0)
        return self.anything if self.column.kind == "number" and mask == self.recorded else mask

    def members(self, mask: int) -> list[int]:
        """The positions of the probes in a mask."""
        return [k for k in range(len(self.probes)) if mask & 4 << k]

    def condition(self, members: Sequence[int]) -> Condition:
        """The condition that just these probes meet. A number's must be adjacent; none is "not recorded"."""
        name = self.column.name
        if self.column.kind != "number":
            return Categories(name, tuple(self.column.levels[k] for k in members), missing=not members)
        if not members:
            return Interval(name, missing=True, only_missing=True)
        low, includes_low = self._end(members[0], members[0] - 1)
        high, includes_high = self._end(members[-1], members[-1] + 1)
        return Interval(name, low, high, False, includes_low, includes_high)

    def _end(self, inner: int, outer: int) -> tuple[float | None, bool]:
        if not 0 <= outer < len(self.probes):
            return None, outer > inner
        included = self.probes[inner] in self.cuts
        return float(self.probes[inner if included else outer]), included


def boxes_of(policy: RuleList) -> tuple[list[Axis], list[Box]]:
    axes = [Axis.of(column, policy.rules) for column in policy.used.values()]

    def side(axis: Axis, rule: Rule) -> int:
        masks = [axis.mask(c) for c in rule.conditions if c.column == axis.column.name]
        return reduce(int.__and__, masks, axis.anything)

    return axes, [tuple(side(axis, rule) for axis in axes) for rule in policy.rules]


def joint_covers(axes: Sequence[Axis], boxes: Sequence[Box], most: int) -> tuple[list[Box], bool]:
    """The patients with unknown values whom no one rule surely holds, but one rule or another must.

    These are the consensus terms, found by eliminating one column at a time. Their number can grow
    exponentially, so at most `most` are kept; the flag says whether that was all of them.
    """
    found: list[Box] = []
    complete = True
    for k, axis in enumerate(axes):
        if axis.column.optional:
            continue
        known = [box for box in (*boxes, *found) if all(box)]
        partial = [box for box in known if not box[k] & MISSING]
        if reduce(or_, (box[k] for box in partial), 0) & axis.recorded != axis.recorded:
            continue
        terms = [tuple(MISSING if j == k else other.anything for j, other in enumerate(axes))]
        choices = {tuple(box for box in partial if box[k] & 4 << p) for p in range(len(axis.probes))}
        for choice in sorted(choices, key=lambda boxes: (len(boxes), boxes)):
            freed = [(*box[:k], MISSING, *box[k + 1 :]) for box in choice]
            met = (tuple(map(int.__and__, term, box)) for term in terms for box in freed)
            terms = _widest(met, known, most + 1)
            complete &= len(terms) <= most
        found += terms
        if len(found) > most:
            return found[:most], False
    return found, complete


def _widest(boxes: Iterable[Box], known: Sequence[Box], most: int) -> list[Box]:
    """The boxes that are not empty and lie within no other, nor within a known one."""
    kept: list[Box] = []
    for box in sorted({box for box in boxes if all(box)}, key=lambda b: (-sum(map(int.bit_count, b)), b)):
        if not any(_within(box, other) for other in (*known, *kept)):
            kept.append(box)
        if len(kept) == most:
            break
    return kept


def _within(box: Box, other: Box) -> bool:
    return all(side & wider == side for side, wider in zip(box, other, strict=True))
