"""Grows lists by annealing one run of rules at a time. With two arms the whole list is one run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import DEFAULT_ARMS_KEPT, PAIR_ROUNDS, QUICK_ROUNDS, QUICK_SWEEPS
from iopl.search.heuristic.annealer import improve
from iopl.search.kernels.state import Layout
from iopl.search.lists.box_list import BoxList, Run, Size
from iopl.search.lists.list_problem import ListProblem

NO_RULE, ONE_CUT = Size(0, None), Size(1, 1, one_sided=True)


@dataclass(frozen=True)
class ListAnnealer:
    problem: ListProblem
    rng: np.random.Generator
    effort: float
    """The work is in proportion to it."""
    halt: NDArray[np.uint8]

    def ladder(
        self, layout: Layout, sizes: Sequence[Size], defaults: int = DEFAULT_ARMS_KEPT
    ) -> dict[Size, list[BoxList]]:
        """For each size, the best lists found with up to `defaults` different default arms.

        Each size starts from the best lists of the smaller ones. Every default arm is tried with one cut-off.
        """
        arms = range(self.problem.arms)
        found = {NO_RULE: [BoxList.single_arm(layout, arm) for arm in arms]}
        first = [ONE_CUT] if len(arms) > defaults and any(size.rules for size in sizes) else []
        for size in sorted(
            {*first, *sizes}, key=lambda s: (s.rules, s.conditions or np.inf, not s.one_sided)
        ):
            below = [each for each in found if size.allows(each)]
            nearest = [each for each in below if not any(o != each and o.allows(each) for o in below)]
            earlier = [rules for each in nearest or below for rules in found[each]]
            by_default = ([rules for rules in earlier if rules.default == arm] for arm in arms)
            starts = [self.problem.best(lists) for lists in by_default if lists]
            if size.rules and size != ONE_CUT and len(starts) > defaults:
                starts = sorted(starts, key=self.problem.value, reverse=True)[:defaults]
            found[size] = [self.grown(start, size) for start in starts] if size.rules else starts
        return found

    def grown(self, rules: BoxList, size: Size) -> BoxList:
        """A list at least as good, with the same default arm and up to `size.rules` rules."""
        if len(places := self._places(rules)) == 1:
            return self._annealed(rules, places[0]._replace(start=0), size, self._rounds(size))
        if len(rules) == size.rules:
            rules = self.problem.best([rules, self.regrown(rules, size)])
        for _ in range(size.rules - len(rules)):
            longer = self._extended(rules, size)
            if len(longer) == len(rules):
                break
            rules = longer
        return self.polished(rules, size)

    def regrown(self, rules: BoxList, size: Size) -> BoxList:
        """With a rule chosen at random replaced by the best new one, of any arm. It may be worse."""
        return self._extended(rules.without(int(self.rng.integers(len(rules)))) if rules else rules, size)

    def polished(self, rules: BoxList, size: Size) -> BoxList:
        """Anneal each run in turn, and then try neighbouring rules of different arms the other way round."""
        for run in reversed(rules.runs()):
            rounds = 1 + (self._rounds(size) - 1) * run.length // size.rules
            rules = self._annealed(rules, run, size._replace(rules=run.length), rounds)
        for k in range(1, len(rules)):
            if rules.arms[k - 1] != rules.arms[k]:
                swapped = rules.reordered([*range(k - 1), k, k - 1, *range(k + 1, len(rules))])
                rules = self.problem.best([rules, swapped])
        return rules

    def _places(self, rules: BoxList) -> list[Run]:
        """Where a new rule may go: last, or first. With two arms none names the default, as in the paper."""
        arms = range(self.problem.arms)
        last = [Run(arm, len(rules), len(rules)) for arm in arms if arm != rules.default]
        first = [Run(arm, 0, 0) for arm in arms if len(arms) > 2 and set(rules.arms) - {arm}]
        return last + first

    def _extended(self, rules: BoxList, size: Size) -> BoxList:
        one, rounds = size._replace(rules=1), max(1, round(self.effort))
        return self.problem.best(self._annealed(rules, run, one, rounds) for run in self._places(rules))

    def _annealed(self, rules: BoxList, run: Run, size: Size, rounds: int) -> BoxList:
        problem, seed = self.problem.for_run(rules, run, size), int(self.rng.integers(2**62))
        start = rules.boxes[run.rules]
        return rules.with_run(
            run, improve(problem, start, rounds=rounds, sweeps=QUICK_SWEEPS, seed=seed, halt=self.halt)
        )

    def _rounds(self, size: Size) -> int:
        if size.rules == size.conditions == 1:
            return 1
        is_pair = (size.rules, size.conditions) == (1, 2)
        return 1 + round(self.effort * (PAIR_ROUNDS if is_pair else QUICK_ROUNDS / size.rules))

    def at_price(self, price: float) -> "ListAnnealer":
        return replace(self, problem=self.problem.priced(price))
