"""The one route from rewards to rules."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from iopl.learners.protocol import SearchSummary
from iopl.policy import Arm, Column, Policy
from iopl.progress import SILENT, Monitor, Update
from iopl.search.grid import RankGrid
from iopl.search.lists.box_list import BoxList, Size
from iopl.search.lists.final_fit import FinalFit
from iopl.search.lists.list_problem import Budget, ListProblem
from iopl.search.lists.quick_fit import quick_fit
from iopl.search.lists.to_policy import list_to_policy
from iopl.search.rule_space import RuleSpace
from iopl.search.solving import STAGE, warm_up
from iopl.search.stop_condition import StopCondition
from iopl.search.strategy import Options

__all__ = ["FittedRules", "RuleSearch", "Size"]


@dataclass(frozen=True, eq=False)
class FittedRules:
    assigned: NDArray[np.intp]
    """The arm of every row of the table, fitted on or not."""
    objective: float
    """The weighted mean reward over the fitted rows, less that of the first arm and the penalties."""
    rules: int
    conditions: int
    policy: Callable[[], Policy] = field(repr=False)
    """Puts the rules into words, which most fits never need. Its counts are of the fitted rows."""
    search: SearchSummary | None = None
    boxes: BoxList | None = field(default=None, repr=False)
    """The rules as the search knows them, from which it can go on."""


class RuleSearch:
    """Fits rules to any rows of one table. Rewards have a row for each patient and a column for each arm.

    Parameters
    ----------
    covariates, columns, arms
        The table, its columns (by default as their types imply), and the arms, with the control first.
    min_patients
        The fewest rows of the whole table that a rule may hold. A fit to some rows scales it down.
    penalty
        What each rule must earn.
    weights
        Sampling weights, one for each row.
    costly, max_share
        A budget: the flagged arms, by default all but the first, go to at most this weighted share of rows.
    clinical_cutoffs
        Keep cut-offs round, and rare categories out of the rules. Without it they are those of `solve`.
    rows_per_patient
        More than 1 for stacked imputations, so that a category of few patients still counts as rare.
    """

    def __init__(
        self,
        covariates: pd.DataFrame,
        columns: Sequence[Column] | None,
        arms: Sequence[Arm],
        *,
        min_patients: int = 1,
        penalty: float = 0.0,
        weights: Any = None,
        costly: tuple[bool, ...] | None = None,
        max_share: float | None = None,
        clinical_cutoffs: bool = True,
        rows_per_patient: float = 1.0,
    ) -> None:
        grid = RankGrid.of(covariates, columns)
        self._space = (
            RuleSpace.clinical(grid, rows_per_patient) if clinical_cutoffs else RuleSpace.exact(grid)
        )
        self._arms, self._min_patients, self._penalty = tuple(arms), min_patients, float(penalty)
        self._weights = np.ones(len(grid)) if weights is None else np.asarray(weights, dtype=float)
        self._costly = np.array(costly or [k > 0 for k in range(len(arms))])
        self._max_share = max_share

    def fit(
        self,
        rows: Any,
        rewards: NDArray[np.float64],
        sizes: Sequence[Size],
        *,
        seed: int,
        effort: float = 1.0,
        penalty: float | None = None,
    ) -> list[FittedRules]:
        """The best rules that annealing finds at each size, with work in proportion to `effort`.

        `rows` is a mask, or positions that may repeat, and `rewards` are theirs.
        """
        problem = self._problem(rows, rewards, self._penalty if penalty is None else penalty)
        found = quick_fit(problem, self._space, sizes, seed=seed, effort=effort)
        return [self._fitted(problem, rules) for rules in found]

    def fit_exact(
        self,
        rewards: NDArray[np.float64],
        size: Size,
        *,
        start: FittedRules | None = None,
        seed: int,
        thorough: bool = True,
        solver: str = "auto",
        time_limit: float | None = None,
        monitor: Monitor = SILENT,
    ) -> FittedRules:
        """The best rules for all rows by branch-and-price, with a bound. They are no worse than `start`.

        Smoothed rewards need no `thorough` annealing, which takes several times as long.
        """
        warm_up()
        problem = self._problem(slice(None), rewards, self._penalty)
        stop, shown = StopCondition(time_limit, monitor), None

        def report(fit: FinalFit, fraction: float) -> None:
            nonlocal shown
            if monitor is not SILENT:
                policy = None if fit.best is shown else self._fitted(problem, fit.best).policy()
                shown = fit.best
                monitor.report(Update(STAGE, fraction, problem.value(fit.best), policy, fit.bound))

        fit = FinalFit(problem, self._space, size, Options(solver=solver, seed=seed), stop, report)
        fit.run(start.boxes if start else None, thorough)
        found, margin = self._fitted(problem, fit.best), fit.bound - fit.single_arm
        certified = max(0.0, found.objective - fit.single_arm) / margin if margin > problem.tolerance else 1.0
        summary = SearchSummary(
            fit.status, found.objective, fit.bound, stop.seconds, fit.columns, fit.nodes, certified
        )
        return replace(found, search=summary)

    def _problem(self, rows: Any, rewards: NDArray[np.float64], penalty: float) -> ListProblem:
        table = len(self._weights)
        rows = np.arange(table)[rows]
        weights = self._weights[rows] / self._weights[rows].mean()
        totals = np.array([np.bincount(rows, weights * (each - rewards[:, 0]), table) for each in rewards.T])
        budget = None
        if self._max_share is not None:
            # The allowance keeps a share that is met exactly from failing by a rounding error.
            limit = self._max_share * len(rows) * (1 + 1e-12)
            budget = Budget(self._costly, np.bincount(rows, weights, table).astype(float), limit)
        return ListProblem(
            rewards=totals.astype(float),
            sizes=np.bincount(rows, minlength=table).astype(np.int64),
            min_patients=max(1, ceil(self._min_patients * len(rows) / table - 1e-9)),
            penalty=penalty,
            budget=budget,
        )

    def _fitted(self, problem: ListProblem, rules: BoxList) -> FittedRules:
        words = partial(list_to_policy, self._space, rules, self._arms, problem.sizes)
        assigned = np.arange(problem.arms) @ rules.given(problem.arms)
        return FittedRules(
            assigned, problem.value(rules) + 0.0, len(rules), rules.conditions, words, boxes=rules
        )
