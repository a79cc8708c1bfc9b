"""The master problem: choose among known hyperboxes, which are its columns.

A patient who gains has a row, and counts once however many boxes hold them. One who loses has no row:
each box that holds them pays their `weight`.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from iopl.search.branch_and_price.solvers import Solver
from iopl.search.stop_condition import StopCondition


class LPSolution(NamedTuple):
    primal: NDArray[np.float64]
    """How much of each box the linear program takes."""
    duals: NDArray[np.int64]
    """What holding each patient is worth to a new box: a dual between 0 and their weight, or what it pays."""
    threshold: int
    """A box improves the linear program if its duals add up to more."""


class Master:
    def __init__(self, solver: Solver, weights: NDArray[np.int64], rules: int, penalty: int) -> None:
        self._weights, self._penalty = weights, penalty
        self._gains = np.flatnonzero(weights > 0)
        self._losses = np.minimum(weights, 0)
        rows = len(self._gains)
        # Solvers' tolerances assume numbers near 1.
        self._unit = float(weights[self._gains].mean())
        self._model = solver.model(np.append(np.zeros(rows), rules))
        own_rows = csc_array((np.ones(rows), np.arange(rows), np.arange(rows + 1)), shape=(rows + 1, rows))
        self._model.add(weights[self._gains] / self._unit, own_rows, np.ones(rows))

    def add(self, held: NDArray[np.bool_], integer: bool = False) -> None:
        """Add a box for each row of `held`."""
        if len(held):
            columns = np.column_stack([-1.0 * held[:, self._gains], np.ones(len(held))])
            profits = (held @ self._losses.astype(float) - self._penalty) / self._unit
            upper = np.full(len(held), 1.0 if integer else np.inf)
            self._model.add(profits, csc_array(columns.T), upper, integer)

    def relax(self, stop: StopCondition) -> LPSolution | None:
        """None if the solver had to stop."""
        answer = self._model.solve(stop)
        if not answer.finished or answer.values is None:
            return None
        row_duals = np.rint(np.clip(answer.duals * self._unit, 0, 2.0**60)).astype(np.int64)
        duals = self._losses.copy()
        duals[self._gains] = np.minimum(row_duals[:-1], self._weights[self._gains])
        return LPSolution(answer.values[len(self._gains) :], duals, int(row_duals[-1]) + self._penalty)

    def pick(self, stop: StopCondition, nodes: int) -> NDArray[np.intp]:
        """The best choice of whole boxes found within `nodes`."""
        values = self._model.solve(stop, nodes).values
        return np.flatnonzero([] if values is None else values[len(self._gains) :] > 0.5)


class GroupedMaster:
    """The same linear program for many patients: those who lie in the same boxes share a row.

    New boxes split the groups, so it is built anew for each solve.
    """

    def __init__(self, solver: Solver, weights: NDArray[np.int64], rules: int, penalty: int) -> None:
        self._weights, self._build = weights, partial(Master, solver, rules=rules, penalty=penalty)
        self._held = np.zeros((0, len(weights)), dtype=bool)
        self._group = (weights > 0).astype(np.intp)

    def add(self, held: NDArray[np.bool_]) -> None:
        self._held = np.concatenate([self._held, held])
        for inside in held:
            split = 2 * self._group + inside
            self._group = (np.bincount(split) > 0).cumsum()[split] - 1

    def relax(self, stop: StopCondition) -> LPSolution | None:
        """A group's dual is shared among its patients in proportion to their weights."""
        weights, group = self._weights, self._group
        totals = np.bincount(group, weights).astype(np.int64)
        examples = np.zeros(len(totals), dtype=np.intp)
        examples[group] = np.arange(len(group))
        master = self._build(totals)
        master.add(self._held[:, examples])
        if (solution := master.relax(stop)) is None:
            return None
        shares = (solution.duals.clip(0) / totals.clip(1))[group]
        return solution._replace(duals=np.where(weights > 0, (weights * shares).astype(np.int64), weights))
