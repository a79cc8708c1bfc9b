"""Clinical cut-offs: 60 in place of 58.31, where that costs a negligible share of the gain."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import PRUNING_LOSS, ROUNDING_STEPS
from iopl.search.grid import conditions_of, span
from iopl.search.lists.box_list import BoxList
from iopl.search.lists.list_problem import ListProblem
from iopl.search.rule_space import Level, edges_of

Box = NDArray[np.bool_]


def rounded(problem: ListProblem, level: Level, rules: BoxList, single_arm: float) -> BoxList:
    """The list with rounder cut-offs, and without parts that earn next to nothing. It keeps to every limit.

    `single_arm` is the value of the best single arm, from which the gain is measured.
    """
    if not level.boundaries or not rules:
        return rules
    rounder = _Rounder(problem, level, rules)
    value, gain = rounder.value, max(0.0, rounder.value - single_arm)
    for step in ROUNDING_STEPS:
        rounder.round(step.spacing, value - step.loss * gain)
    least = rounder.value - PRUNING_LOSS * gain
    rounder.drop_rules(least)
    rounder.prune(least)
    return rounder.rules.simplified()


class _Rounder:
    """Each change is kept only if the list is then still worth `least`."""

    def __init__(self, problem: ListProblem, level: Level, rules: BoxList) -> None:
        self._problem, self._level, self._layout = problem, level, level.layout
        self.rules, self.value = rules, problem.value(rules)

    def prune(self, least: float) -> None:
        """Drop conditions, ends of ranges and rules."""
        for position, column in self._conditions():
            opened = self.rules.boxes[position].copy()
            opened[span(self._layout, column)] = True
            wider = self.rules.with_box(position, opened)
            if self._moves_only_rare(wider, column):
                before = self.value
                self._take_best([wider], -np.inf)
                least -= before - self.value
            else:
                self._take_best([wider], least)
            edges = edges_of(self._layout, self.rules.boxes[position], column)
            if len(edges) == 2:
                ends = (-1, len(self._level.boundaries[column]))
                moves = [self._moved(position, column, side, ends[side]) for side, _ in edges]
                self._take_best([self.rules.with_box(position, box) for box in moves], least)
        self.drop_rules(least)

    def drop_rules(self, least: float) -> None:
        for position in reversed(range(len(self.rules))):
            self._take_best([self.rules.without(position)], least)

    def _moves_only_rare(self, wider: BoxList, column: int) -> bool:
        """Rules on the common categories can combine to single out the rare ones. That is undone."""
        rare, arms = self._layout.rare[span(self._layout, column)], self._problem.arms
        if not rare.any():
            return False
        moved = (wider.given(arms) != self.rules.given(arms)).any(axis=0) & (self._problem.sizes > 0)
        return bool(rare[self._layout.codes[column][moved]].all())

    def round(self, spacing: float, least: float) -> None:
        """Move each cut-off that is less round than `spacing` to the better of its two round neighbours."""
        for position, column in self._conditions():
            boundaries = self._level.boundaries[column]
            for side, at in edges_of(self._layout, self.rules.boxes[position], column):
                if boundaries[at].roundness < spacing:
                    targets = [k for k, boundary in enumerate(boundaries) if boundary.roundness >= spacing]
                    nearest = [k for k in targets if k < at][-1:] + [k for k in targets if k > at][:1]
                    moves = (self._moved(position, column, side, k) for k in nearest)
                    lists = (self.rules.with_box(position, box) for box in moves)
                    large = [rules for rules in lists if self._problem.holds_enough(rules.held[position])]
                    self._take_best(large, least)

    def _conditions(self) -> Iterator[tuple[int, int]]:
        for position in range(len(self.rules)):
            for column in conditions_of(self._layout, self.rules.boxes[position]).tolist():
                yield position, column

    def _moved(self, position: int, column: int, side: int, boundary: int) -> Box:
        """The rule's box with one end of its range on another boundary."""
        box, cells = self.rules.boxes[position].copy(), span(self._layout, column)
        mask = box[cells][:-1]
        ends = [-1, len(mask) - 1]
        for each, at in edges_of(self._layout, box, column):
            ends[each] = at
        ends[side] = boundary
        mask[:] = False
        mask[ends[0] + 1 : ends[1] + 1] = True
        return box

    def _take_best(self, lists: list[BoxList], least: float) -> None:
        least -= self._problem.tolerance
        for rules in lists:
            if (value := self._problem.value(rules)) >= least and self._problem.affordable(rules):
                self.rules, self.value, least = rules, value, value
