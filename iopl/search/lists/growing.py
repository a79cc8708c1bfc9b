"""Grows lists by annealing one run of rules at a time. With two arms the whole list is one run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import (
    DEFAULT_ARMS_KEPT,
    PAIR_ROUNDS,
    QUICK_ROUNDS,
    QUICK_SWEEPS,
    SAMPLE_AGREEMENT,
    SAMPLE_ROOTS,
)
from iopl.search.grid import select_rows
from iopl.search.heuristic.annealer import improve
from iopl.search.kernels.state import CellLayout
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
        self, layout: CellLayout, sizes: Sequence[Size], defaults: int = DEFAULT_ARMS_KEPT
    ) -> dict[Size, list[BoxList]]:
        """For each size, the best lists found with up to `defaults` different default arms.

        Smooth rewards need only a sample of a large table. Noisy ones show themselves, as the sample's lists
        then do less well on all rows.
        """
        problem, rows = self.problem, np.flatnonzero(self.problem.sizes)
        if problem.ceiling <= problem.single_arm + problem.tolerance:
            return {size: _single_arms(problem, layout) for size in (NO_RULE, *sizes)}
        if (wanted := int(SAMPLE_ROOTS * len(rows) ** 0.5)) < len(rows) / 3:
            rows = np.sort(self.rng.choice(rows, wanted, replace=False))
            sample = replace(self, problem=problem.of_rows(rows))
            tried = sample._climb(select_rows(layout, rows), sizes, defaults)
            found = {size: [self._on_all(layout, rules) for rules in lists] for size, lists in tried.items()}
            if _captured(problem, found) > SAMPLE_AGREEMENT * _captured(sample.problem, tried) > 0:
                return found
        return self._climb(layout, sizes, defaults)

    def _on_all(self, layout: CellLayout, rules: BoxList) -> BoxList:
        """A sample's list on all rows, without any rule that holds too few of them."""
        rules = BoxList.of(layout, rules.boxes, rules.arms, rules.default)
        large = [k for k, held in enumerate(rules.held) if self.problem.holds_enough(held)]
        return rules.reordered(large)

    def _climb(self, layout: CellLayout, sizes: Sequence[Size], defaults: int) -> dict[Size, list[BoxList]]:
        """Each size starts from the best lists of smaller ones. All defaults are tried with one cut-off."""
        # By value, so that the order in which the user named the arms has no say in the random draws.
        arms = np.argsort(-self.problem.rewards.sum(axis=1), kind="stable").tolist()
        found = {NO_RULE: _single_arms(self.problem, layout)}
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
        """A list at least as good, of up to `size.rules` rules."""
        if len(places := self._places(rules)) == 1:
            return self.annealed(rules, places[0][1]._replace(start=0), size, self._rounds(size))
        if len(rules) == size.rules:
            rules = self.problem.best(
                [rules, self._extended(rules.without(int(self.rng.integers(len(rules)))), size)]
            )
        for _ in range(size.rules - len(rules)):
            longer = self._extended(rules, size)
            if len(longer) == len(rules):
                break
            rules = longer
        return self.polished(rules, size)

    def polished(self, rules: BoxList, size: Size) -> BoxList:
        """Anneal each run in turn, and then try neighbouring rules of different arms the other way round."""
        for run in reversed(rules.runs()):
            rounds = 1 + (self._rounds(size) - 1) * run.length // size.rules
            rules = self.annealed(rules, run, size._replace(rules=run.length), rounds)
        for k in range(1, len(rules)):
            if rules.arms[k - 1] != rules.arms[k]:
                swapped = rules.reordered([*range(k - 1), k, k - 1, *range(k + 1, len(rules))])
                rules = self.problem.best([rules, swapped])
        return rules

    def _places(self, rules: BoxList) -> list[tuple[BoxList, Run]]:
        """Where a new rule may go. With two arms there is one place, so the list stays the paper's union.

        With more it may go last, or first, or keep some patients on the default arm while another takes over.
        """
        end, arms = len(rules), range(self.problem.arms)
        others = [arm for arm in arms if arm != rules.default]
        places = [(rules, Run(arm, end, end)) for arm in others]
        if len(others) > 1 and rules:
            places += [(rules, Run(arm, 0, 0)) for arm in arms if set(rules.arms) != {arm}]
            places += [(replace(rules, default=arm), Run(rules.default, end, end)) for arm in others]
        return places

    def _extended(self, rules: BoxList, size: Size) -> BoxList:
        one, rounds = size._replace(rules=1), max(1, round(self.effort))
        return self.problem.best(self.annealed(base, run, one, rounds) for base, run in self._places(rules))

    def annealed(self, rules: BoxList, run: Run, size: Size, rounds: int) -> BoxList:
        """With up to `size.rules` boxes in place of the run's, which are no worse."""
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


def _single_arms(problem: ListProblem, layout: CellLayout) -> list[BoxList]:
    return [BoxList.single_arm(layout, arm) for arm in range(problem.arms)]


def _captured(problem: ListProblem, found: dict[Size, list[BoxList]]) -> float:
    """The share of the gap from the best single arm to the ceiling that the last size's best list closes."""
    gain = max(map(problem.value, next(reversed(found.values())))) - problem.single_arm
    return gain / (problem.ceiling - problem.single_arm + problem.tolerance)
