"""What an ordered list of rules can still come to while some of a patient's values are unknown.

A value of a column is reduced to the branches that it leaves standing, as a bit mask: one bit for each rule,
and a last one, always set, for the default. The patient takes the first branch that survives every column.
Listing all combinations of values would take exponential time, so each question is a backtracking search.
"""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import permutations
from operator import and_, or_

Options = Sequence[Set[int]]
"""For each column, the masks of the values that it may have."""


@dataclass(frozen=True)
class Outlook:
    branch_arms: Sequence[int]
    options: Options

    @cached_property
    def arms(self) -> set[int]:
        """The arms that some values would give."""
        found: set[int] = set()
        for j in self._standing:
            if self.branch_arms[j] not in found and _can(self.options, 1 << j, self.rivals(j)):
                found.add(self.branch_arms[j])
        return found

    @property
    def arm(self) -> int | None:
        """The arm, if all values would give the same one."""
        return min(self.arms) if len(self.arms) == 1 else None

    @cached_property
    def branches(self) -> tuple[int, ...]:
        """The branches on which some values would end."""
        return tuple(j for j in self._standing if _can(self.options, 1 << j, (1 << j) - 1))

    def matters(self, k: int) -> bool:
        """Whether column `k` changes the arm, for some values of the others."""
        if len(self.arms) < 2:
            return False
        others = [*self.options[:k], *self.options[k + 1 :]]
        # One value keeps branch i. The other breaks it, and ends on a later branch j with another arm.
        return any(
            _can(others, 1 << i | 1 << j, self.rivals(i) & keeps | self.rivals(j) & breaks)
            for keeps, breaks in permutations(self.options[k], 2)
            for i in self.branches
            if (keeps & ~breaks) >> i & 1
            for j in self.branches
            if j > i and breaks >> j & 1 and self.branch_arms[j] != self.branch_arms[i]
        )

    def rivals(self, j: int) -> int:
        """The rules above branch `j` that give another arm, as a mask."""
        return sum(1 << i for i in range(j) if self.branch_arms[i] != self.branch_arms[j])

    @cached_property
    def _standing(self) -> list[int]:
        return _bits(possible(self.options, (1 << len(self.branch_arms)) - 1))


def _can(options: Options, meet: int, avoid: int) -> bool:
    """Whether some values would meet all the rules of one mask, and none of the other."""
    return _escapable([{mask for mask in masks if mask & meet == meet} for masks in options], avoid)


def possible(options: Options, rules: int) -> int:
    """Those of `rules` that some values would meet."""
    return reduce(and_, (reduce(or_, masks, 0) for masks in options), rules)


def _escapable(options: Options, rules: int) -> bool:
    """Whether some values would meet none of `rules`."""
    if not all(options):
        return False
    rules = possible(options, rules)
    if not rules:
        return True
    breakers = [
        [(k, mask) for k, masks in enumerate(options) for mask in masks if not mask >> j & 1]
        for j in _bits(rules)
    ]
    untried = list(options)
    for k, mask in min(breakers, key=len):
        if _escapable([*untried[:k], *untried[k + 1 :]], rules & mask):
            return True
        untried[k] = untried[k] - {mask}
    return False


def _bits(mask: int) -> list[int]:
    return [j for j in range(mask.bit_length()) if mask >> j & 1]
