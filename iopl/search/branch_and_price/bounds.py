"""The upper bound: first from a few fixed choices of duals, then from branch-and-price."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from iopl.search.branch_and_price.branching import BranchAndPrice
from iopl.search.branch_and_price.milp_pricing import MilpPricing
from iopl.search.branch_and_price.pricing import KernelPricing, Pricing
from iopl.search.branch_and_price.solvers import Solver, open_solver
from iopl.search.constants import DUAL_DISCOUNTS, PRICING_SLICE, SMALL_PROBLEM, TREE_WORK
from iopl.search.grid import Boxes
from iopl.search.pool import Incumbent
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition


class Prover:
    """Lowers the bound, a given amount of work at a time. It proves nothing below `cutoff`.

    It has an incumbent of its own, so that it can work beside the annealer and still repeat exactly.
    """

    def __init__(
        self,
        problem: Problem,
        stop: StopCondition,
        *,
        solver: str,
        pricing: str = "kernel",
        node_limit: int | None = None,
        cutoff: int = 0,
    ) -> None:
        self._problem, self._stop = problem, stop
        self._solver_name, self._pricing = solver, pricing
        self._node_limit = math.inf if node_limit is None else node_limit
        weights, nothing = problem.weights, np.zeros((0, len(problem.weights)), dtype=bool)
        discounts: tuple[int, ...] = DUAL_DISCOUNTS if len(weights) > SMALL_PROBLEM else ()
        if problem.rules == 1:
            discounts = DUAL_DISCOUNTS[:1]
        self._screens = [
            self._make_pricing(problem, np.where(weights > 0, weights // discount, weights), nothing, 0)
            for discount in discounts
        ]
        self._began = False
        self._tree: BranchAndPrice | None = None
        self._steps: Iterator[int] = iter(())
        self.best = Incumbent(problem, cutoff)

    @property
    def bound(self) -> int:
        bounds = [self._problem.ceiling, *map(self._bound_from, self._screens)]
        return min(bounds if self._tree is None else [*bounds, self._tree.bound])

    @property
    def out_of_nodes(self) -> bool:
        return self._tree is not None and self._tree.finished and self.nodes >= self._node_limit

    @property
    def nodes(self) -> int:
        """For one rule, exact pricing with the gains as duals is the root."""
        return self._tree.nodes if self._tree else int(self._problem.rules == 1 and self._began)

    @property
    def columns(self) -> int:
        return len(self._tree.pool) if self._tree else self.nodes * len(self.best.boxes)

    @property
    def closed(self) -> bool:
        """Whether the bound has met the incumbent."""
        return self.bound <= self.best.value + self._problem.tolerance

    def advance(self, boxes: Boxes, budget: int) -> Boxes:
        """Tighten the bound, given the best policy known, and return the best policy known afterwards."""
        self.best.offer(boxes)
        self._began = True
        unfinished = [screen for screen in self._screens if not screen.finished]
        for screen in unfinished:
            self._screen(screen, budget // len(unfinished))
        affordable = budget >= TREE_WORK * len(self._problem.weights)
        if affordable and not unfinished and not self.closed:
            self._branch(budget, PRICING_SLICE)
        return self.best.boxes

    def branch_and_price(self, boxes: Boxes, budget: int) -> Boxes:
        """As `advance`, but the work all goes into the tree, however large the problem."""
        self.best.offer(boxes)
        self._branch(budget, min(PRICING_SLICE, budget // 4))
        return self.best.boxes

    def _bound_from(self, screen: Pricing) -> int:
        """Lagrange's bound for k rules, with duals of 1/k of the discounted gains. Exact for one rule."""
        problem = self._problem
        gains, discounted = (int(w[w > 0].sum()) for w in (problem.weights, screen.weights))
        rules = range(1, problem.rules + 1)
        return max([0, *(gains - discounted // k + screen.bound - k * problem.penalty for k in rules)])

    def _screen(self, screen: Pricing, budget: int) -> None:
        if self._problem.rules == 1:
            screen.floor = max(screen.floor, self.best.value + self._problem.penalty)
        screen.advance(budget, self._stop)
        if screen.box is not None:
            self.best.offer(screen.box[None])

    def _branch(self, budget: int, pricing_slice: int) -> None:
        if self._tree is None:
            self._tree = BranchAndPrice(
                self._problem, self.best, self._solver, self._make_pricing, self._stop
            )
            self._steps = self._tree.steps(self._node_limit)
        self._tree.pricing_slice = pricing_slice
        for work in self._steps:
            budget -= work
            if budget <= 0 or self._stop.halted or self.closed:
                break

    @cached_property
    def _solver(self) -> Solver:
        return open_solver(self._solver_name)

    def _make_pricing(
        self, problem: Problem, weights: NDArray[np.int64], required: NDArray[np.bool_], floor: int
    ) -> Pricing:
        if self._pricing == "milp":
            return MilpPricing(self._solver, problem, weights, required, floor)
        return KernelPricing(problem, weights, required, floor)
