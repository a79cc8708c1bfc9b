"""Exact pricing: the heaviest box under given weights, or failing that a proven limit on its weight."""

import math
from abc import ABC, abstractmethod
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import MOST_COLUMN_SETS, TOTAL
from iopl.search.kernels.exact import Tree, Wanted, heaviest_box
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition

FORBIDDEN = -2 * TOTAL
"""The weight of a patient whom no box may hold."""


class Pricing(ABC):
    """Looks for a box heavier than `floor` that holds a flagged patient from each row of `required`."""

    def __init__(
        self, problem: Problem, weights: NDArray[np.int64], required: NDArray[np.bool_], floor: int
    ) -> None:
        self.problem, self.weights, self.required = problem, weights, required
        self.floor = floor
        """Rises to the weight of `box`. The caller may raise it too."""
        self.box: NDArray[np.bool_] | None = None
        self._limit = int(weights[weights > 0].sum())

    @property
    def bound(self) -> int:
        """No box is heavier."""
        return max(self.floor, self._limit)

    @property
    def finished(self) -> bool:
        return self._limit <= self.floor

    @abstractmethod
    def advance(self, budget: int, stop: StopCondition) -> int:
        """Work on for up to `budget` visits to a patient, and return how many were made."""


class KernelPricing(Pricing):
    """Aims to prove the floor. When that is too dear it proves a higher target first, and works downwards."""

    _stride = TOTAL
    _done = 0
    """How many sets of columns are known to have no box above the target."""

    def advance(self, budget: int, stop: StopCondition) -> int:
        problem, layout, left = self.problem, self.problem.layout, budget
        sets = _column_sets(tuple(np.diff(layout.first).tolist()), problem.conditions)
        wanted = Wanted(
            self.weights, problem.sizes, problem.min_patients, problem.one_sided, self.required, stop.halt
        )
        while left and len(sets) and not self.finished:
            target, tree = max(self.floor, self._limit - self._stride), Tree.blank(layout)
            weight, done, left = heaviest_box(layout, wanted, tree, sets[self._done :], target, left)
            if weight > target:
                self.floor, self.box = weight, tree.box
            self._done += done
            if self._done == len(sets):
                self._limit, self._done, self._stride = weight, 0, 2 * self._stride
            elif done * 8 < len(sets) - self._done:
                self._stride = max(1, (self._limit - target) // 3)
        return budget - left if len(sets) else budget


@lru_cache(maxsize=4)
def _column_sets(cells: tuple[int, ...], conditions: int) -> NDArray[np.int64]:
    """In each set the column with the most cells comes last, where it costs the kernel least."""
    if math.comb(len(cells), conditions) > MOST_COLUMN_SETS:
        return np.zeros((0, conditions), dtype=np.int64)
    return np.array(list(combinations(np.argsort(cells, kind="stable").tolist(), conditions)), dtype=np.int64)
