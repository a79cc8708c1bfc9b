"""The master problem: choose among known boxes.

A patient who gains has a row, and counts once however many boxes hold them. One who loses has no row:
each box that holds them pays their `weight`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from iopl.search.branch_and_price.solvers import Solver
from iopl.search.stop_condition import StopCondition


class LPSolution(NamedTuple):
    shares: NDArray[np.float64]
    """How much of each box the linear program takes."""
    prices: NDArray[np.int64]
    """What holding each patient is worth to a new box: a dual between 0 and their weight, or what it pays."""
    threshold: int
    """A box improves the linear program if its prices add up to more."""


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

    def relax(self, watch: StopCondition) -> LPSolution | None:
        """None if the solver had to stop."""
        answer = self._model.solve(watch)
        if not answer.finished or answer.values is None:
            return None
        duals = np.rint(np.clip(answer.duals * self._unit, 0, 2.0**60)).astype(np.int64)
        prices = self._losses.copy()
        prices[self._gains] = np.minimum(duals[:-1], self._weights[self._gains])
        return LPSolution(answer.values[len(self._gains) :], prices, int(duals[-1]) + self._penalty)

    def pick(self, watch: StopCondition, nodes: int) -> NDArray[np.intp]:
        """The best choice of whole boxes found within `nodes`."""
        values = self._model.solve(watch, nodes).values
        return np.flatnonzero([] if values is None else values[len(self._gains) :] > 0.5)
