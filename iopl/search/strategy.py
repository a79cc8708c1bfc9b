"""Shares the work among annealing, column generation and the proof.

Work goes in epochs. An epoch's tasks depend only on earlier epochs, and their results are taken in a fixed
order, so a seed repeats exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from iopl.search.branch_and_price.bounds import Prover
from iopl.search.branch_and_price.column_generation import generate
from iopl.search.branch_and_price.solvers import check_solver, open_solver
from iopl.search.constants import (
    AGREEING_CHAINS,
    BRIEF_PROOF,
    CLEAN,
    EPOCH_PATIENCE,
    EPOCHS,
    FINAL_PROOF,
    MILLION,
    PROOF_GROWTH,
    QUICK_EPOCHS,
)
from iopl.search.grid import Binning, Boxes
from iopl.search.heuristic.annealer import improve
from iopl.search.heuristic.chains import Chains
from iopl.search.kernels.state import CellLayout
from iopl.search.pool import Incumbent
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition


@dataclass(frozen=True)
class Options:
    solver: str = "auto"
    pricing: str = "kernel"
    node_limit: int | None = None
    seed: int = 0


class Finer(NamedTuple):
    """The cut-offs that a bound must cover, where the search itself may use only some of them."""

    layout: CellLayout
    binning: Binning
    """From that layout to the problem's."""


class Search:
    """The best union of hyperboxes, and a bound. Unions worth less than `cutoff` are not worth a proof."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        stop: StopCondition,
        report: Callable[["Search", float], None],
        *,
        finer: Finer | None = None,
        cutoff: int = 0,
    ) -> None:
        self._problem, self._options, self._stop, self._report = problem.merged(), options, stop, report
        self._rng, self._finer = np.random.default_rng(options.seed), finer
        self._to_prove = self._problem if finer is None else replace(problem, layout=finer.layout).merged()
        self.prover = Prover(
            self._to_prove,
            stop,
            solver=options.solver,
            pricing=options.pricing,
            node_limit=options.node_limit,
            cutoff=cutoff,
        )
        check_solver(options.solver, len(self._to_prove.weights))
        self._chains = Chains(self._problem, self._rng, stop)
        self.best = Incumbent(self._problem)
        if self._problem.rules:
            self.best.offer(np.ones((1, problem.layout.first[-1]), dtype=bool))
        self._single_arm = self.best.value

    @property
    def bound(self) -> float:
        """No union within the limits has a higher objective. With a proof, it is that of the best one."""
        known = max(self.best.value, self.prover.best.value)
        return (known if self.proved else self.prover.bound + self._problem.tolerance) * self._problem.unit

    @property
    def proved(self) -> bool:
        return self.prover.closed or self.prover.bound <= self.best.value + self._problem.tolerance

    @property
    def status(self) -> str:
        if self.proved:
            return "optimal"
        return self._stop.reason or ("node_limit" if self.prover.out_of_nodes else "work_limit")

    def run(self) -> None:
        """The default work: annealing chains, beside as much of the proof as is within reach."""
        self._work()
        self._finish()

    def run_thoroughly(self, start: Boxes) -> None:
        """The default work, and then branch-and-price from its best union or from `start`."""
        self._work()
        self.best.offer(start)
        self._branch_and_price(_tree_budget(self._to_prove))
        self._finish()

    def run_briefly(self, start: Boxes, share: float) -> None:
        """For a good start on smooth gains: no chains, and no fixed duals, which then prove next to nothing.

        The bound gets `share` of the usual work.
        """
        self.best.offer(start)
        budget = int(share * BRIEF_PROOF * _tree_budget(self._to_prove))
        if self._going:
            pricing = [self._proving(self.prover.advance, budget)] if self._problem.rules == 1 else []
            self._offer(self._stop.run([*pricing, self._refining(1)]))
            self._tell(0.3)
        self._branch_and_price(budget)
        self._finish()

    def run_quickly(self) -> None:
        """One short chain on one core, and no attempt at a proof."""
        if self._going:
            chains, rounds = self._chains, max(2, round(QUICK_EPOCHS * self._chains.rounds))
            [boxes] = self._stop.run([self._annealing(chains.problem, None, rounds)])
            self.best.offer(chains.binning.unbinned(boxes))

    def _branch_and_price(self, budget: int) -> None:
        if self._problem.rules > 1 and not self._stop.halted:
            self._offer(self._stop.run([self._proving(self.prover.branch_and_price, budget)]))

    def _finish(self) -> None:
        """With a time limit, ever longer epochs until it is reached."""
        epoch = 0
        while self._stop.limit < np.inf and self._going and not self.prover.out_of_nodes:
            self._extend(epoch)
            epoch += 1
        if self.proved:
            self._shorten()

    def _offer(self, results: list[Boxes]) -> None:
        for boxes in results:
            self.best.offer(boxes)

    @property
    def _going(self) -> bool:
        return not (self.proved or self._stop.halted)

    def _work(self) -> None:
        mark, idle, least = self.best.value, 0, 2 if self._problem.rules == 1 else 5
        # A large problem's epochs are dear, however few their rounds.
        epochs = min(EPOCHS, max(4, round(2 * self._chains.rounds)))
        for epoch in range(epochs):
            if (
                not self._going
                or idle == EPOCH_PATIENCE
                or (epoch >= least and self._chains.agreeing >= AGREEING_CHAINS)
            ):
                break
            self._epoch(1.0, self._side_tasks(epoch))
            progress = self.best.value - mark > (self.best.value - self._single_arm) / 500
            mark, idle = (self.best.value, 0) if progress else (mark, idle + 1)
            self._tell((epoch + 1) / (epochs + 1))
        if self._going and self._binned:
            self.best.offer(*self._stop.run([self._refining(1)]))

    def _side_tasks(self, epoch: int) -> list[Callable[[], Boxes]]:
        if epoch == 0:
            return []
        budget = _proof_budget(self._to_prove) if epoch == 1 else 4 * MILLION
        tasks = [self._proving(self.prover.advance, budget)]
        if self._binned and epoch > 1:
            tasks.append(self._refining(1))
        # A small problem is about to be proved, which leaves nothing for column generation to find.
        if epoch == 1 and self._clean and len(self._problem.weights) > 32:
            tasks += self._generating()
        return tasks

    def _extend(self, epoch: int) -> None:
        growth = 1.1 ** min(epoch, 100)
        budget = int(20 * MILLION * growth)
        tasks = [self._proving(self.prover.advance, budget), self._refining(growth)]
        if epoch % (4 if self._clean else 16) == 3:
            tasks += self._generating()
        self._epoch(growth, tasks)
        self._tell(0.0)

    def _epoch(self, growth: float, side_tasks: list[Callable[[], Boxes]]) -> None:
        results = self._stop.run([*side_tasks, *self._chains.tasks(growth)])
        self._chains.update(results[len(side_tasks) :])
        self._offer([*results[: len(side_tasks)], self._chains.binning.unbinned(self._chains.best.boxes)])

    @property
    def _binned(self) -> bool:
        return self._chains.problem.layout is not self._problem.layout

    @property
    def _clean(self) -> bool:
        return self.best.value - self._single_arm > CLEAN * (self._problem.ceiling - self._single_arm)

    def _proving(self, step: Callable[[Boxes, int], Boxes], budget: int) -> Callable[[], Boxes]:
        if self._finer is None:
            return partial(step, self.best.boxes, budget)
        binning, start, seed = self._finer.binning, self.best.boxes, self._seed()

        def task() -> Boxes:
            nearest = self._problem.large_enough(binning.binned(step(binning.unbinned(start), budget)))
            return improve(self._problem, nearest, rounds=1, seed=seed, halt=self._stop.halt)

        return task

    def _generating(self) -> list[Callable[[], Boxes]]:
        chains, seeds, seed = self._chains, self._chains.boxes, self._seed()

        def task() -> Boxes:
            chosen = generate(chains.problem, seeds, open_solver(self._options.solver), seed, self._stop)
            rounds = max(1, round(chains.rounds / 2))
            polished = improve(chains.problem, chosen, rounds=rounds, seed=seed, halt=self._stop.halt)
            return chains.binning.unbinned(polished)

        return [task] if self._problem.rules > 1 else []

    def _refining(self, growth: float) -> Callable[[], Boxes]:
        """Anneal the best policy with every cut-off allowed."""
        return self._annealing(
            self._problem, self.best.boxes, max(1, round(self._chains.rounds * growth / 2))
        )

    def _annealing(self, problem: Problem, start: Boxes | None, rounds: int) -> Callable[[], Boxes]:
        return partial(improve, problem, start, rounds=rounds, seed=self._seed(), halt=self._stop.halt)

    def _shorten(self) -> None:
        """An optimum is often one of many. Look for one as good with a rule less, while that succeeds."""
        while (rules := len(self.best.boxes)) > 1 and not self._stop.halted:
            boxes, rounds = self.best.boxes, max(2, round(2 * self._chains.rounds))
            problem = replace(self._problem, rules=rules - 1)
            starts = [np.delete(boxes, k, axis=0) for k in range(rules)]
            starts.sort(key=problem.value, reverse=True)
            self._offer(self._stop.run([self._annealing(problem, start, rounds) for start in starts[:4]]))
            if len(self.best.boxes) == rules:
                return

    def _tell(self, fraction: float) -> None:
        stop = self._stop
        self._report(self, min(1.0, stop.seconds / stop.limit) if stop.limit < np.inf else fraction)

    def _seed(self) -> int:
        return int(self._rng.integers(2**62))


def _tree_budget(problem: Problem) -> int:
    return int(FINAL_PROOF * max(1.0, len(problem.weights) / 1000) ** PROOF_GROWTH)


def _proof_budget(problem: Problem) -> int:
    """The default work for the proof: generous where it is within reach, and otherwise next to none."""
    rows = len(problem.weights)
    if rows <= 20:
        return 5000 * MILLION
    if rows <= 32 or (problem.rules == 1 and problem.conditions <= 2):
        return 400 * MILLION
    within_reach = rows <= 100 or (problem.rules == 1 and (problem.conditions == 3 or rows <= 300))
    return (60 if within_reach else 12) * MILLION
