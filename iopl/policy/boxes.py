"""Rules as hyperboxes. Each side is a bit mask over a few test values (probes) of one column."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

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
