"""The final fit: more annealing, then branch-and-price, which also gives the bound.

A list of two arms, or of one rule, is a union of hyperboxes for some pair of a default arm and another arm.
Searching every pair therefore bounds every list. Longer lists of more arms are searched a run at a time, and
their bound is only the value of giving each patient their best arm.
"""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np

from iopl.search.constants import FINAL_EFFORT
from iopl.search.grid import Boxes
from iopl.search.lists.box_list import BoxList, Run, Size
from iopl.search.lists.budget import adjusted, shadow_price
from iopl.search.lists.exploring import explore
from iopl.search.lists.growing import ListAnnealer
from iopl.search.lists.list_problem import ListProblem
from iopl.search.lists.quick_fit import refined
from iopl.search.lists.rounding import rounded
from iopl.search.rule_space import RuleSpace
from iopl.search.stop_condition import StopCondition
from iopl.search.strategy import Finer, Options, Search


class _Pair(NamedTuple):
    default: int
    arm: int


class FinalFit:
    """After `run`, `best` is the list to use, on `space.fine`. `report` gets the share of the work done."""

    def __init__(
        self,
        problem: ListProblem,
        space: RuleSpace,
        size: Size,
        options: Options,
        stop: StopCondition,
        report: Callable[["FinalFit", float], None],
    ) -> None:
        self._problem, self._space, self._size = problem, space, size
        self._options, self._stop, self._report = options, stop, report
        self._rng = np.random.default_rng(options.seed)
        self._price = shadow_price(problem)
        self._priced, self._refund = problem.priced(self._price), problem.refund(self._price)
        self._singles = [BoxList.single_arm(space.fine.layout, arm) for arm in range(problem.arms)]
        self.best = self._unrounded = problem.best(filter(problem.affordable, self._singles))
        self.single_arm = problem.value(self.best)
        """The value of the best single arm within the budget."""
        self._by_pairs = problem.arms == 2 or size.rules == 1
        pairs = permutations(range(problem.arms), 2) if size.rules else ()
        ceiling = self._priced.ceiling + self._refund - problem.penalty
        self._bounds = {_Pair(*pair): ceiling for pair in pairs}
        self._proved: set[_Pair] = set()
        self.columns = self.nodes = 0

    @property
    def bound(self) -> float:
        """No list within the limits is worth more, whatever its cut-offs."""
        value = self._problem.value(self.best)
        bound = max([self._problem.value(self._unrounded), *self._bounds.values()])
        return value if bound <= value + self._problem.tolerance else bound

    @property
    def status(self) -> str:
        if self.bound == self._problem.value(self.best):
            return "optimal"
        return "rounded" if self._settled else self._stop.reason or "work_limit"

    @property
    def _settled(self) -> bool:
        """Whether the best list with free cut-offs is known."""
        if self._problem.budget is None and len(self._proved) == len(self._bounds):
            return True
        return self.bound <= self._problem.value(self._unrounded) + self._problem.tolerance

    def run(self, start: BoxList | None, thorough: bool) -> None:
        """With `thorough`, the annealing chains of `solve` run too. Noisy gains need them."""
        if start is not None:
            self.best = self._unrounded = self._problem.best([self.best, start])
        self._report(self, 0.0)
        if self._size.rules:
            lists = self._anneal()
            if self._by_pairs:
                self._search_pairs(lists, thorough)
            else:
                self._search_runs(thorough)
            while self._stop.limit < np.inf and not (self._stop.halted or self._settled):
                self._anneal()
                self._report(self, min(1.0, self._stop.seconds / self._stop.limit))
        self._drop_covered_rules()
        self._report(self, 1.0)

    def _drop_covered_rules(self) -> None:
        """Wording may widen a rule until it covers another, which then need not pay its penalty."""
        for run in reversed([] if self._space.fine.boundaries else self.best.runs()):
            boxes, _ = self._space.worded(self.best.boxes[run.rules])
            if len(boxes) < run.length:
                self.best = self.best.with_run(run, boxes)

    def _anneal(self) -> list[BoxList]:
        """Lists with every default arm, from the coarse columns."""
        annealer = ListAnnealer(self._problem, self._rng, FINAL_EFFORT, self._stop.halt)
        [found] = self._stop.run([partial(explore, annealer, self._space.coarse.layout, self._size)])
        lists = [refined(self._space, rules) for rules in found]
        self._offer(self._problem.best(lists))
        return lists

    def _search_pairs(self, lists: list[BoxList], thorough: bool) -> None:
        """The most promising pair comes first, as its value is the cutoff for the others.

        With a time limit it comes last, and gets the time that they leave.
        """
        starts = {pair: self._singles[pair.default] for pair in self._bounds}
        for rules in sorted([*lists, self._unrounded], key=self._problem.value):
            if rules:
                starts[_Pair(rules.default, rules.arms[0])] = rules
        pairs = sorted(starts, key=lambda pair: -self._priced.value(starts[pair]))
        for turn, pair in enumerate(pairs if self._stop.limit == np.inf else reversed(pairs)):
            run = Run(pair.arm, 0, len(starts[pair]))
            self._search(starts[pair], run, self._size, turn, len(pairs), thorough and pair in pairs[:2])

    def _search_runs(self, thorough: bool) -> None:
        turns = len(self._unrounded.runs())
        for turn in range(turns):
            rules = self._unrounded
            for run in rules.runs()[turn : turn + 1]:
                size = self._size._replace(rules=self._size.rules - len(rules) + run.length)
                self._search(rules, run, size, turn, turns, thorough)

    def _search(self, rules: BoxList, run: Run, size: Size, turn: int, turns: int, thorough: bool) -> None:
        """Replace the run by the best union that the search finds. It is this `turn` of so many."""
        if self._stop.halted:
            return
        start, pair = rules.boxes[run.rules], _Pair(rules.default, run.arm)
        problem = self._priced.for_run(rules, run, size)
        offset = self._priced.value(rules.with_run(run, start[:0])) + self._refund
        # Ties are still searched for, as they may be shorter.
        to_beat = (self._problem.value(self._unrounded) - offset) / problem.unit - 3 * problem.tolerance
        seen: list[Boxes] = [start]

        def follow(search: Search, fraction: float) -> None:
            if search.best.boxes is not seen[0]:
                seen[0] = search.best.boxes
                self._offer(rules.with_run(run, seen[0]))
            if self._by_pairs:
                self._bounds[pair] = min(self._bounds[pair], offset + search.bound)
            self._report(self, (turn + fraction) / turns)

        stop, space = self._stop.share(1 / (turns - turn)), self._space
        finer = Finer(space.grid.layout, space.to_fine) if space.fine.boundaries else None
        search = Search(problem, self._options, stop, follow, finer=finer, cutoff=max(0, int(to_beat)))
        if thorough:
            search.run_thoroughly(start)
        else:
            search.run_briefly(start, share=min(1.0, 2 / turns))
        if self._problem.budget is not None:
            for found in (rules.with_run(run, search.best.boxes), rules):
                self._offer(adjusted(self._problem, found, self._size, self._rng))
        follow(search, 1.0)
        self._stop.look()
        self.columns += search.prover.columns
        self.nodes += search.prover.nodes
        if self._by_pairs and search.proved:
            self._proved.add(pair)

    def _offer(self, rules: BoxList) -> None:
        problem, rules = self._problem, rules.simplified()
        if problem.affordable(rules) and problem.best([self._unrounded, rules]) is rules:
            self._unrounded = rules
            self.best = problem.best([self.best, rounded(problem, self._space.fine, rules, self.single_arm)])
