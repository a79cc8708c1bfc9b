"""Branch-and-price on a valid relaxation, best bound first.

With m rules left to choose, a patient who loses is charged 1/m of the loss by each box that holds them, which
is never more than the truth. A node is bounded by Lagrange's formula, which holds for any duals, so the bound
owes nothing to the linear solver's accuracy. Annealing prices first, and exact pricing when it finds nothing.
"""

import heapq
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import numpy as np
from numpy.typing import NDArray

from iopl.search.branch_and_price.column_generation import annealed_columns
from iopl.search.branch_and_price.master import GroupedMaster, LPSolution, Master
from iopl.search.branch_and_price.pricing import FORBIDDEN, Pricing
from iopl.search.branch_and_price.solvers import Solver
from iopl.search.constants import (
    ANNEALED_TURNS,
    ANNEALING_WORK,
    COLUMNS_PER_ROUND,
    MASTER_ROWS,
    PRICING_BINS,
    PRICING_SLICE,
    SMALL_PROBLEM,
)
from iopl.search.grid import Binning, Boxes, coarsen, holds
from iopl.search.pool import Incumbent, Pool
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition

Flags = NDArray[np.bool_]
MakePricing = Callable[[Problem, NDArray[np.int64], Flags, int], Pricing]


@dataclass(frozen=True, eq=False)
class Node:
    chosen: tuple[int, ...]
    """Places in the pool of the boxes that are taken."""
    paid: Flags
    """Patients who count as held: by a chosen box, or because their loss is already charged."""
    forbidden: Flags
    required: Flags
    """A row for each box that was refused: every other box must hold a patient flagged in it."""


class BranchAndPrice:
    def __init__(
        self,
        problem: Problem,
        best: Incumbent,
        solver: Solver,
        make_pricing: MakePricing,
        stop: StopCondition,
    ) -> None:
        self._problem, self._best, self._solver = problem, best, solver
        self._make_pricing, self._stop = make_pricing, stop
        self.pool = Pool(problem)
        self.pool.add(best.boxes)
        self.pricing_slice = PRICING_SLICE
        self._order = count()
        self._open: list[tuple[int, int, Node]] = []
        self._current = problem.ceiling
        """The bound of the node being worked on."""
        self.nodes = 0
        """How many have been taken up, counting the root and the one being worked on."""
        self.finished = False
        """Whether no node is left, or the limit on them is reached."""

    @property
    def bound(self) -> int:
        return max(self._best.value, self._current, -self._open[0][0] if self._open else 0)

    def steps(self, node_limit: float) -> Iterator[int]:
        """Search the tree, yielding the work done after each small piece of it."""
        nobody = np.zeros(len(self._problem.weights), dtype=bool)
        self._push(Node((), nobody, nobody, np.zeros((0, len(nobody)), dtype=bool)))
        while self._open and self.nodes < node_limit:
            negated, _, node = heapq.heappop(self._open)
            self._current = -negated
            if not (self.nodes and self._beaten()):
                self.nodes += 1
                for child in (yield from self._process(node)):
                    self._push(child)
            self._current = 0
        self.finished = True

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (-self._current, -next(self._order), node))

    def _beaten(self) -> bool:
        return self._current <= self._best.value + self._problem.tolerance

    def _process(self, node: Node) -> Generator[int, None, tuple[Node, ...]]:
        """Generate columns until the node is beaten or its relaxation is solved, and return its children."""
        problem, pool = self._problem, self.pool
        left = problem.rules - len(node.chosen)
        settled = int(problem.weights @ node.paid) - problem.penalty * len(node.chosen)
        weights = np.where(node.paid, 0, problem.weights)
        self._best.offer(pool.boxes[list(node.chosen)])
        self._current = min(self._current, settled + int(weights[weights > 0].sum()) if left else settled)
        if self._beaten():
            return ()
        weights = np.where(weights < 0, -(-weights // left), weights)
        kind = GroupedMaster if np.count_nonzero(weights > 0) > MASTER_ROWS else Master
        master = kind(self._solver, weights, left, problem.penalty)
        places = new = np.flatnonzero(_allowed(node, pool.held))
        for turn in count(1):
            master.add(pool.held[new])
            solution = yield from self._relax(master)
            yield 200_000 + 20 * len(weights) * len(places)
            used = np.flatnonzero(solution.primal > 1e-9)
            used = used[np.argsort(-solution.primal[used], kind="stable")]
            new = places[:0]
            if len(weights) > SMALL_PROBLEM:
                self._best.offer(pool.boxes[[*node.chosen, *places[used[:left]]]])
                new = yield from self._price_by_annealing(node, solution, pool.boxes[places[used]])
            if len(new) == 0 or turn % ANNEALED_TURNS == 0:
                base = settled + int((weights - solution.duals).sum())
                new = np.append(new, (yield from self._price_exactly(node, solution, base, left)))
            if self._beaten():
                return ()
            if len(new) == 0:
                break
            places = np.append(places, new)
        self._best.offer(pool.boxes[[*node.chosen, *places[used[:left]]]])
        return () if self._beaten() else self._branch(node, places[used], solution.primal[used], left)

    def _relax(self, master: Master | GroupedMaster) -> Generator[int, None, LPSolution]:
        while (solution := master.relax(self._stop)) is None:
            yield PRICING_SLICE
        return solution

    @cached_property
    def _binning(self) -> Binning:
        return coarsen(self._problem.layout, PRICING_BINS)

    def _price_by_annealing(
        self, node: Node, solution: LPSolution, used: Boxes
    ) -> Generator[int, None, NDArray[np.intp]]:
        """The places of new boxes that improve the master and obey the node's branches."""
        problem, duals = replace(self._problem, layout=self._binning.layout), solution.duals
        # The annealer's temperature follows the weights, so a forbidden patient's is kept moderate.
        deterred = solution._replace(duals=np.where(node.forbidden, -solution.threshold - duals.max(), duals))
        starts = problem.large_enough(self._binning.binned(used[:COLUMNS_PER_ROUND]))
        found = annealed_columns(problem, deterred, starts, len(self.pool), self._stop)
        yield ANNEALING_WORK * problem.layout.codes.size * (len(starts) + COLUMNS_PER_ROUND)
        return self.pool.add(self._binning.unbinned(found[_allowed(node, holds(problem.layout, found))]))

    def _price_exactly(
        self, node: Node, solution: LPSolution, base: int, left: int
    ) -> Generator[int, None, NDArray[np.intp]]:
        """Tighten the node's bound, and return the place of a new box that improves the master, if any."""
        problem = self._problem
        # A box no heavier than this could not lift the node above the best policy.
        harmless = problem.penalty + (self._best.value + problem.tolerance - base) // left
        prices = np.where(node.forbidden, FORBIDDEN, solution.duals)
        pricing = self._make_pricing(problem, prices, node.required, max(solution.threshold, harmless))
        for attempt in count(1):
            work = pricing.advance(attempt * self.pricing_slice, self._stop)
            self._current = min(self._current, base + left * (pricing.bound - problem.penalty))
            yield work
            if pricing.box is not None or pricing.finished or self._beaten():
                break
        return self.pool.add(problem.no_boxes() if pricing.box is None else pricing.box[None])

    def _branch(
        self, node: Node, places: NDArray[np.intp], shares: NDArray[np.float64], left: int
    ) -> tuple[Node, ...]:
        """Branching: first on the patient whose loss is most undercharged, then on the largest hyperbox."""
        weights, held = self._problem.weights, self.pool.held[places]
        cover = shares @ held
        unsettled = (weights < 0) & ~node.paid & held.any(axis=0)
        if unsettled.any():
            shortfall = -weights * (np.minimum(cover, 1) - cover / left + 1e-6)
            patient = np.arange(len(weights)) == np.where(unsettled, shortfall, -1).argmax()
            return replace(node, paid=node.paid | patient), replace(node, forbidden=node.forbidden | patient)
        fractional = np.abs(shares - shares.round()) > 1e-6
        k = np.lexsort((self._problem.volumes(self.pool.boxes[places]), fractional))[-1]
        # This box costs nothing more, so it can stand in for any box that holds no gain beyond it.
        beyond = (weights > 0) & ~node.paid & ~held[k]
        return (
            replace(node, required=np.vstack([node.required, beyond])),
            replace(node, chosen=(*node.chosen, int(places[k])), paid=node.paid | held[k]),
        )


def _allowed(node: Node, held: Flags) -> Flags:
    return np.asarray(~(held @ node.forbidden) & (held @ node.required.T).all(axis=1))
