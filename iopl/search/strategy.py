"""Shares the work among annealing, column generation and the proof.

Work goes in epochs. An epoch's tasks depend only on earlier epochs, and their results are taken in a fixed
order, so a seed repeats exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from iopl.search.branch_and_price.bounds import Prover
from iopl.search.branch_and_price.column_generation import generate
from iopl.search.branch_and_price.solvers import open_solver
from iopl.search.grid import Boxes
from iopl.search.heuristic.annealer import improve
from iopl.search.heuristic.chains import Chains
from iopl.search.pool import Incumbent
from iopl.search.problem import Problem
from iopl.search.stop_condition import StopCondition

EPOCHS = 20
PATIENCE = 7
"""The default work ends after this many epochs without real progress, or once enough chains agree."""
AGREEING = 4
QUICK = 2.5
"""The quick setting's work, in epochs of one chain."""
CLEAN = 0.5
"""Gains are clean if the policy closes this share of the gap from one arm for all to the ceiling."""
MILLION = 1_000_000
"""Proofs are budgeted in visits to a patient, of which a million take some milliseconds."""


@dataclass(frozen=True)
class Options:
    solver: str = "auto"
    pricing: str = "kernel"
    node_limit: int | None = None
    seed: int = 0


class Search:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        watch: StopCondition,
        report: Callable[[Incumbent, float], None],
    ) -> None:
        self._problem, self._options, self._watch, self._report = problem, options, watch, report
        self._rng = np.random.default_rng(options.seed)
        self._prover = Prover(problem, options.solver, options.pricing, options.node_limit, watch)
        self._chains = Chains(problem, self._rng, watch)
        self.best = Incumbent(problem)
        if problem.rules:
            self.best.offer(np.ones((1, problem.layout.first[-1]), dtype=bool))
        self._single_arm = self.best.value

    @property
    def bound(self) -> int:
        return self._prover.bound

    @property
    def proved(self) -> bool:
        return self.bound <= self.best.value + self._problem.tolerance

    @property
    def status(self) -> str:
        if self.proved:
            return "optimal"
        return self._watch.reason or ("node_limit" if self._prover.out_of_nodes else "work_limit")

    def run(self) -> None:
        """The default work, and with a time limit ever longer epochs until it is reached."""
        self._work()
        epoch = 0
        while self._watch.limit < np.inf and self._going and not self._prover.out_of_nodes:
            self._extend(epoch)
            epoch += 1
        if self.proved:
            self._shorten()

    def run_quickly(self) -> None:
        """One short chain on one core, and no attempt at a proof."""
        if self._going:
            chains, rounds = self._chains, max(2, round(QUICK * self._chains.rounds))
            task = partial(improve, chains.problem, None, rounds, 3, self._seed(), self._watch.halt)
            self.best.offer(chains.unbinned(*self._watch.run([task])))

    @property
    def _going(self) -> bool:
        return not (self.proved or self._watch.halted)

    def _work(self) -> None:
        mark, idle, least = self.best.value, 0, 2 if self._problem.rules == 1 else 5
        # A large problem's epochs are dear, however few their rounds.
        epochs = min(EPOCHS, max(4, round(2 * self._chains.rounds)))
        for epoch in range(epochs):
            if not self._going or idle == PATIENCE or (epoch >= least and self._chains.agreeing >= AGREEING):
                break
            self._epoch(1.0, self._side_tasks(epoch))
            progress = self.best.value - mark > (self.best.value - self._single_arm) / 500
            mark, idle = (self.best.value, 0) if progress else (mark, idle + 1)
            self._tell((epoch + 1) / (epochs + 1))
        if self._going and self._binned:
            self.best.offer(*self._watch.run([self._refining(1)]))

    def _side_tasks(self, epoch: int) -> list[Callable[[], Boxes]]:
        if epoch == 0:
            return []
        budget = _proof_budget(self._problem) if epoch == 1 else 4 * MILLION
        tasks = [self._proving(budget)]
        if self._binned and epoch > 1:
            tasks.append(self._refining(1))
        # A small problem is about to be proved, which leaves nothing for column generation to find.
        if epoch == 1 and self._clean and len(self._problem.weights) > 32:
            tasks += self._generating()
        return tasks

    def _extend(self, epoch: int) -> None:
        growth = 1.1 ** min(epoch, 100)
        budget = int(20 * MILLION * growth)
        tasks = [self._proving(budget), self._refining(growth)]
        if epoch % (4 if self._clean else 16) == 3:
            tasks += self._generating()
        self._epoch(growth, tasks)
        self._tell(0.0)

    def _epoch(self, growth: float, side_tasks: list[Callable[[], Boxes]]) -> None:
        results = self._watch.run([*side_tasks, *self._chains.tasks(growth)])
        self._chains.update(results[len(side_tasks) :])
        for boxes in [*results[: len(side_tasks)], self._chains.unbinned(self._chains.best.boxes)]:
            self.best.offer(boxes)

    @property
    def _binned(self) -> bool:
        return self._chains.problem.layout is not self._problem.layout

    @property
    def _clean(self) -> bool:
        return self.best.value - self._single_arm > CLEAN * (self._problem.ceiling - self._single_arm)

    def _proving(self, budget: int) -> Callable[[], Boxes]:
        return partial(self._prover.advance, self.best.boxes, budget)

    def _generating(self) -> list[Callable[[], Boxes]]:
        chains, seeds, seed = self._chains, self._chains.boxes, self._seed()

        def task() -> Boxes:
            chosen = generate(chains.problem, seeds, open_solver(self._options.solver), seed, self._watch)
            rounds = max(1, round(chains.rounds / 2))
            return chains.unbinned(improve(chains.problem, chosen, rounds, 3, seed, self._watch.halt))

        return [task] if self._problem.rules > 1 else []

    def _refining(self, growth: float) -> Callable[[], Boxes]:
        """Anneal the best policy with every cut-off allowed."""
        rounds = max(1, round(self._chains.rounds * growth / 2))
        return partial(improve, self._problem, self.best.boxes, rounds, 3, self._seed(), self._watch.halt)

    def _shorten(self) -> None:
        """An optimum is often one of many. Look for one as good with a rule less, while that succeeds."""
        while (rules := len(self.best.boxes)) > 1 and not self._watch.halted:
            boxes, rounds = self.best.boxes, max(2, round(2 * self._chains.rounds))
            problem = replace(self._problem, rules=rules - 1)
            starts = [np.delete(boxes, k, axis=0) for k in range(rules)]
            starts.sort(key=problem.value, reverse=True)
            tasks = [
                partial(improve, problem, s, rounds, 3, self._seed(), self._watch.halt) for s in starts[:4]
            ]
            for found in self._watch.run(tasks):
                self.best.offer(found)
            if len(self.best.boxes) == rules:
                return

    def _tell(self, fraction: float) -> None:
        watch = self._watch
        self._report(self.best, min(1.0, watch.seconds / watch.limit) if watch.limit < np.inf else fraction)

    def _seed(self) -> int:
        return int(self._rng.integers(2**62))


def _proof_budget(problem: Problem) -> int:
    """The default work for the proof: generous where it is within reach, and otherwise next to none."""
    rows = len(problem.weights)
    if rows <= 20:
        return 5000 * MILLION
    if rows <= 32 or (problem.rules == 1 and problem.conditions <= 2):
        return 400 * MILLION
    within_reach = rows <= 100 or (problem.rules == 1 and (problem.conditions == 3 or rows <= 300))
    return (60 if within_reach else 12) * MILLION
