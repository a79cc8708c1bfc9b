"""Branch-and-price on a valid relaxation, best bound first.

With m rules left to choose, a patient who loses is charged 1/m of the loss by each box that holds them, which
is never more than the truth. A node is bounded by Lagrange's formula, which holds for any duals, so the bound
owes nothing to the linear solver's accuracy.
"""

import heapq
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import NDArray

from iopl.search.branch_and_price.master import LPSolution, Master
from iopl.search.branch_and_price.pricing import FORBIDDEN, Pricing
from iopl.search.branch_and_price.solvers import Solver
from iopl.search.pool import Incumbent, Pool
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition

Flags = NDArray[np.bool_]
MakePricing = Callable[[Problem, NDArray[np.int64], Flags, int], Pricing]

PRICING_SLICE = 30_000_000
"""The work after which pricing settles for a box that improves the master, without being the best."""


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
        watch: StopCondition,
    ) -> None:
        self._problem, self._best, self._solver = problem, best, solver
        self._make_pricing, self._watch = make_pricing, watch
        self._pool = Pool(problem)
        self._pool.add(best.boxes)
        self._order = count()
        self._open: list[tuple[int, int, Node]] = []
        self._current = problem.ceiling
        """The bound of the node being worked on."""
        self.nodes = 0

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
            if not self._beaten():
                for child in (yield from self._process(node)):
                    self._push(child)
                self.nodes += 1
            self._current = 0

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (-self._current, -next(self._order), node))

    def _beaten(self) -> bool:
        return self._current <= self._best.value + self._problem.tolerance

    def _process(self, node: Node) -> Generator[int, None, tuple[Node, ...]]:
        """Generate columns until the node is beaten or its relaxation is solved, and return its children."""
        problem, pool = self._problem, self._pool
        left = problem.rules - len(node.chosen)
        settled = int(problem.weights @ node.paid) - problem.penalty * len(node.chosen)
        weights = np.where(node.paid, 0, problem.weights)
        self._best.offer(pool.boxes[list(node.chosen)])
        self._current = min(self._current, settled + int(weights[weights > 0].sum()) if left else settled)
        if self._beaten():
            return ()
        weights = np.where(weights < 0, -(-weights // left), weights)
        master = Master(self._solver, weights, left, problem.penalty)
        places = new = np.flatnonzero(_allowed(node, pool.held))
        while True:
            master.add(pool.held[new])
            while (relaxed := master.relax(self._watch)) is None:
                yield PRICING_SLICE
            yield 200_000 + 20 * len(weights) * len(places)
            base = settled + int((weights - relaxed.prices).sum())
            new = yield from self._price(node, relaxed, base, left)
            if self._beaten():
                return ()
            if len(new) == 0:
                break
            places = np.append(places, new)
        used = np.flatnonzero(relaxed.shares > 1e-9)
        used = used[np.argsort(-relaxed.shares[used], kind="stable")]
        self._best.offer(pool.boxes[[*node.chosen, *places[used[:left]]]])
        return () if self._beaten() else self._branch(node, places[used], relaxed.shares[used], left)

    def _price(
        self, node: Node, relaxed: LPSolution, base: int, left: int
    ) -> Generator[int, None, NDArray[np.intp]]:
        """Tighten the node's bound, and return the place of a new box that improves the master, if any."""
        problem = self._problem
        # A box no heavier than this could not lift the node above the best policy.
        harmless = problem.penalty + (self._best.value + problem.tolerance - base) // left
        prices = np.where(node.forbidden, FORBIDDEN, relaxed.prices)
        pricing = self._make_pricing(problem, prices, node.required, max(relaxed.threshold, harmless))
        for attempt in count(1):
            work = pricing.advance(attempt * PRICING_SLICE, self._watch)
            self._current = min(self._current, base + left * (pricing.bound - problem.penalty))
            yield work
            if pricing.box is not None or pricing.finished or self._beaten():
                break
        return self._pool.add(problem.no_boxes() if pricing.box is None else pricing.box[None])

    def _branch(
        self, node: Node, places: NDArray[np.intp], shares: NDArray[np.float64], left: int
    ) -> tuple[Node, ...]:
        """First on the patient whose loss is most undercharged, then on the box of largest volume."""
        weights, held = self._problem.weights, self._pool.held[places]
        cover = shares @ held
        unsettled = (weights < 0) & ~node.paid & held.any(axis=0)
        if unsettled.any():
            shortfall = -weights * (np.minimum(cover, 1) - cover / left + 1e-6)
            patient = np.arange(len(weights)) == np.where(unsettled, shortfall, -1).argmax()
            return replace(node, paid=node.paid | patient), replace(node, forbidden=node.forbidden | patient)
        fractional = np.abs(shares - shares.round()) > 1e-6
        k = np.lexsort((self._problem.volumes(self._pool.boxes[places]), fractional))[-1]
        # This box costs nothing more, so it can stand in for any box that holds no gain beyond it.
        beyond = (weights > 0) & ~node.paid & ~held[k]
        return (
            replace(node, required=np.vstack([node.required, beyond])),
            replace(node, chosen=(*node.chosen, int(places[k])), paid=node.paid | held[k]),
        )


def _allowed(node: Node, held: Flags) -> Flags:
    return np.asarray(~(held @ node.forbidden) & (held @ node.required.T).all(axis=1))
