"""The paper's pricing problem as an integer program, with the limits on conditions and patients added."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csc_array

from iopl.search.branch_and_price.pricing import FORBIDDEN, Pricing
from iopl.search.branch_and_price.solvers import Solver
from iopl.search.constants import MILP_WORK_PER_ENTRY
from iopl.search.grid import holds, span
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition


class MilpPricing(Pricing):
    """Its proofs hold to the solver's tolerances, whereas the kernel's are exact."""

    def __init__(
        self,
        solver: Solver,
        problem: Problem,
        weights: NDArray[np.int64],
        required: NDArray[np.bool_],
        floor: int,
    ) -> None:
        super().__init__(problem, weights, required, floor)
        self._solver = solver
        self._nodes = 0

    def advance(self, budget: int, stop: StopCondition) -> int:
        if self.finished:
            return 0
        layout, patients = self.problem.layout, len(self.weights)
        matrix, limits = _formulate(self.problem, self.weights, self.required)
        profits, upper = np.zeros(matrix.shape[1]), np.ones(matrix.shape[1])
        allowed, unit = self.weights > FORBIDDEN, float(self.weights[self.weights > 0].mean())
        profits[:patients], upper[:patients] = self.weights * allowed / unit, allowed
        model = self._solver.model(limits)
        model.add(profits, matrix, upper, integer=True)
        # A solver cannot resume, so each attempt gets at least twice the nodes of the last.
        self._nodes = max(2 * self._nodes, 1, budget // (MILP_WORK_PER_ENTRY * matrix.nnz))
        answer = model.solve(stop, self._nodes)
        if answer.values is not None:
            box = answer.values[patients : patients + layout.first[-1]] > 0.5
            weight = int(self.weights @ holds(layout, box[None])[0]) if answer.values[-1] > 0.5 else 0
            if weight > self.floor:
                self.floor, self.box = weight, box
        if answer.finished:
            self._limit = self.floor
            return min(budget, 10 * MILP_WORK_PER_ENTRY * matrix.nnz)
        if 0 < answer.bound * unit < self._limit:
            self._limit = int((answer.bound + 1e-6) * unit) + 1
        return budget


class _Rows:
    """Collects constraints of the form `sum(coefficient * variable) <= limit`."""

    def __init__(self) -> None:
        self._entries: list[tuple[Any, ...]] = []
        self._limits: list[float] = []

    def each(self, limit: float, *terms: tuple[float, Any]) -> None:
        """A row for each position in the terms' arrays of variables."""
        rows = len(self._limits) + np.arange(len(terms[0][1]))
        self._entries += [np.broadcast_arrays(float(factor), rows, variables) for factor, variables in terms]
        self._limits += [limit] * len(rows)

    def one(self, limit: float, factors: Any, variables: Any) -> None:
        self._entries.append(np.broadcast_arrays(np.asarray(factors, float), len(self._limits), variables))
        self._limits.append(limit)

    def build(self, variables: int) -> tuple[csc_array, NDArray[np.float64]]:
        factors, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = coo_array((factors, (rows, columns)), shape=(len(self._limits), variables))
        return matrix.tocsc(), np.array(self._limits, dtype=float)


def _formulate(
    problem: Problem, weights: NDArray[np.int64], required: NDArray[np.bool_]
) -> tuple[csc_array, NDArray[np.float64]]:
    """The variables are the paper's δ (a patient is held), γ (a cell passes) and p (the range has begun).

    Its q is p − γ. Then comes one for each column that has a condition, and last one for taking a box at all,
    which keeps the program feasible.
    """
    layout, rows = problem.layout, _Rows()
    width, patients = layout.codes.shape
    cells = int(layout.first[-1])
    variables = np.arange(patients + 2 * cells + width + 1)
    held, passes, begun, used, taken = np.split(variables, np.cumsum([patients, cells, cells, width]))
    own = [passes[span(layout, j)][layout.codes[j]] for j in range(width)]
    losers = weights < 0
    rows.each(width - 1, (-1, held[losers]), *((1, cell[losers]) for cell in own))
    for j in range(width):
        gamma, p = passes[span(layout, j)], begun[span(layout, j)][:-1]
        rows.each(0, (1, held), (-1, own[j]))
        rows.each(-1, (-1, gamma), (-1, used[j]))
        if layout.ordered[j]:
            gamma = gamma[:-1]
            rows.each(0, (1, gamma), (-1, p))
            rows.each(0, (1, p[:-1]), (-1, p[1:]))
            rows.each(0, (1, p[:-1]), (-1, gamma[:-1]), (-1, p[1:]), (1, gamma[1:]))
            if problem.one_sided:
                rows.each(0, (1, gamma[1:-1]), (-1, gamma[0]), (-1, gamma[-1]))
    rows.one(problem.conditions, 1, used)
    rows.each(0, (1, held), (-1, taken))
    rows.one(0, np.append(-problem.sizes, problem.min_patients), np.append(held, taken))
    for flags in required:
        rows.one(0, np.append(np.full(flags.sum(), -1), 1), np.append(held[flags], taken))
    return rows.build(len(variables))
