"""What a list of rules is worth, and the problem with one gain for each patient that improves part of it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from iopl.search.constants import TOLERANCE, TOTAL
from iopl.search.lists.box_list import BoxList, Run, Size
from iopl.search.problem import Problem

Floats = NDArray[np.float64]


class Budget(NamedTuple):
    """The patients on the costly arms may weigh at most `limit`."""

    costly: NDArray[np.bool_]
    """A flag for each arm."""
    weights: Floats
    """One for each row."""
    limit: float


@dataclass(frozen=True, eq=False)
class ListProblem:
    """Maximise the mean reward of the arms that a list gives, less `penalty` for each rule."""

    rewards: Floats
    """By arm and row: the total over the row's patients, weighted, less that of the first arm."""
    sizes: NDArray[np.int64]
    """How many patients each row stands for. It is 0 for a row that is held out."""
    min_patients: int = 1
    penalty: float = 0.0
    budget: Budget | None = None

    @property
    def arms(self) -> int:
        return len(self.rewards)

    @cached_property
    def patients(self) -> int:
        return int(self.sizes.sum())

    @cached_property
    def tolerance(self) -> float:
        """Values this close count as equal. It covers the tolerance of each `Problem` that is derived."""
        scale = float(np.ptp(self.rewards, axis=0).sum()) / self.patients or 1.0
        return 4 * scale * (TOLERANCE + self.patients) / TOTAL

    @property
    def ceiling(self) -> float:
        """The value of giving every patient their best arm, which no list exceeds."""
        return float(self.rewards.max(axis=0).sum()) / self.patients

    @property
    def single_arm(self) -> float:
        """The value of the best arm for everyone, whatever the budget."""
        return float(self.rewards.sum(axis=1).max()) / self.patients

    def of_rows(self, rows: NDArray[np.intp]) -> "ListProblem":
        """The problem, without its budget, for a sample of the rows."""
        sizes = self.sizes[rows]
        least = ceil(self.min_patients * sizes.sum() / self.patients)
        return ListProblem(self.rewards[:, rows], sizes, least, self.penalty)

    def value(self, rules: BoxList) -> float:
        total = np.einsum("ij,ij->", self.rewards[1:], rules.given(self.arms)[1:])
        return float(total) / self.patients - self.penalty * len(rules)

    def spending(self, rules: BoxList) -> float:
        """The weight of the patients on the costly arms."""
        assert self.budget is not None
        return float(self.budget.weights @ rules.given(self.arms)[self.budget.costly].any(axis=0))

    def holds_enough(self, held: NDArray[np.bool_]) -> bool:
        return int(self.sizes @ held) >= self.min_patients

    def affordable(self, rules: BoxList) -> bool:
        return self.budget is None or self.spending(rules) <= self.budget.limit

    def best(self, lists: Iterable[BoxList]) -> BoxList:
        """The list of highest value, or among equals the shortest. The arms' order has no say."""
        valued = [(self.value(rules), rules) for rules in lists]
        least = max(value for value, _ in valued) - self.tolerance
        tied = [rules for value, rules in valued if value >= least]
        return tied[0] if len(tied) == 1 else min(tied, key=self._length)

    def _length(self, rules: BoxList) -> tuple[Any, ...]:
        inside = rules.held[:, self.sizes > 0].sum(axis=0) > 0
        return len(rules), rules.conditions, np.count_nonzero(inside), not inside[0]

    def at_stake(self, rules: BoxList, run: Run, amounts: Floats) -> Floats:
        """How each patient's amount, given by arm and row, changes if the run holds them.

        It is that of the run's arm less that of the arm they would fall through to, or 0 if an earlier rule
        takes them.
        """
        if run.stop == len(rules):
            change = amounts[run.arm] - amounts[rules.default]
        else:
            change = amounts[run.arm] - np.einsum("ij,ij->j", amounts, rules.given(self.arms, run.stop))
        if run.start:
            taken_earlier = rules.held[: run.start].any(axis=0)
            change = np.where(taken_earlier, 0, change)
        return np.asarray(change)

    def for_run(self, rules: BoxList, run: Run, size: Size) -> Problem:
        """The problem of the best `size.rules` boxes in place of the run's, with the other rules fixed."""
        return Problem.of(
            rules.layout,
            self.at_stake(rules, run, self.rewards),
            rules=size.rules,
            conditions=size.conditions,
            min_patients=self.min_patients,
            penalty=self.penalty,
            one_sided=size.one_sided,
            sizes=self.sizes,
        )

    @cached_property
    def costs(self) -> Floats:
        """By arm and row, what it takes from the budget."""
        assert self.budget is not None
        return np.outer(self.budget.costly, self.budget.weights)

    def priced(self, price: float) -> "ListProblem":
        """The Lagrangian relaxation: no budget, but the costly arms cost `price` for each unit of weight."""
        if self.budget is None:
            return self
        return replace(self, rewards=self.rewards - price * (self.costs - self.costs[0]), budget=None)

    def refund(self, price: float) -> float:
        """Added to a bound on `priced(price)`, it gives a bound on this problem."""
        if self.budget is None:
            return 0.0
        return price * (self.budget.limit - float(self.costs[0].sum())) / self.patients
